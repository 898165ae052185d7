"""MAP: the order that a mapping file gives."""

from functools import partial

from kernels.dtypes import Int32s
from kernels.errors import InputError
from kernels.graph import Graph
from kernels.io.mapping import SUFFIXES, read_mapping
from kernels.io.source import format_suffix
from kernels.permutation import invert
from kernels.reorder.context import Context, Orderer


def file_named(words: list[str]) -> str:
    return ":".join(words) or "mapping.lo"


def configure(words: list[str]) -> Orderer:
    if format_suffix(file_named(words)) not in SUFFIXES:
        raise InputError(f"{file_named(words)!r} does not end in .lo or .so")
    return partial(_apply, file_named(words))


def _apply(name: str, graph: Graph, context: Context) -> Int32s:
    """The file speaks of the user's ids, whatever has renumbered the graph since."""
    file_ids = read_mapping(context.locate(name), graph.n_vertices, name=name)
    return file_ids if context.file_ids is None else invert(context.file_ids)[file_ids]
