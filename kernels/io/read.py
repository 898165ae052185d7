"""Tell a file's format and read it."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from itertools import islice
from os import PathLike
from pathlib import Path
from typing import Any

from kernels import progress
from kernels.errors import InputError
from kernels.graph import Graph
from kernels.io import matrix_market, metis
from kernels.io.assemble import Reading
from kernels.io.edge_list import read_edge_list, read_gap
from kernels.io.metis_mesh import read_mesh
from kernels.io.source import TextSource
from kernels.io.split_ids import read_split_ids
from kernels.threads import resolve_threads


@dataclass(frozen=True)
class Format:
    name: str
    title: str
    suffixes: tuple[str, ...]
    read: Callable[[Reading], Graph]


FORMATS = {
    entry.name: entry
    for entry in (
        Format("edgelist", "Edge list", (".txt", ".edges", ".csv", ".tsv"), read_edge_list),
        Format("el", "GAP edge list", (".el", ".wel"), read_gap),
        Format("metis", "METIS", (".graph", ".metis", ".mgraph"), metis.read_metis),
        Format("mesh", "METIS mesh", (".mesh",), read_mesh),
        Format("mtx", "Matrix Market", (".mtx",), matrix_market.read_matrix_market),
    )
}
EDGE_LISTS = ("edgelist", "el")
# Read as edge lists, these would give a wrong graph or a puzzling error.
_UNREAD_FORMATS = {
    ".gr": "DIMACS",
    ".net": "Pajek",
    ".gml": "GML",
    ".graphml": "GraphML",
    ".sg": "serialised GAP",
    ".wsg": "serialised GAP",
    ".npz": "SciPy",
    ".xlsx": "Excel",
    ".zip": "zip",
    ".tar": "tar",
    ".json": "JSON",
}
_SAMPLED_LINES = 200


@dataclass(frozen=True)
class LoadedGraph:
    """A graph with an account of how it was read."""

    graph: Graph
    format: str
    notices: tuple[str, ...] = ()
    seconds: float = 0.0


def load_graph(
    path: str | PathLike[str],
    *,
    format: str | None = None,
    directed: bool | None = None,
    bipartite: bool = False,
    gtype: str | None = None,
    ncommon: int | None = None,
    left_size: int | None = None,
    prefer_two_sides: bool = False,
    threads: int | None = None,
    name: str | None = None,
) -> LoadedGraph:
    """Read a graph file, plain or compressed. `name` stands in for the path in hints and errors."""
    started = time.perf_counter()
    source = TextSource(Path(path), name)
    reading = Reading(
        source, resolve_threads(threads), directed, bipartite, gtype, ncommon, prefer_two_sides
    )
    with progress.watch(None):
        chosen = find_format(format or _detect(source))
    if gtype not in (None, "dual", "nodal") or (ncommon is not None and ncommon < 1):
        raise InputError("gtype must be dual or nodal, and ncommon at least 1")
    if left_size and chosen.name not in EDGE_LISTS:
        raise source.error(f"a left size is for edge lists, not for {chosen.title}")
    if (gtype or ncommon) and chosen.name != "mesh":
        reading.notices.append("The file is not a mesh, so gtype and ncommon have no meaning.")
    with progress.phase("Reading the file"):
        graph = read_split_ids(reading, left_size) if left_size else chosen.read(reading)
    return LoadedGraph(graph, chosen.name, tuple(reading.notices), time.perf_counter() - started)


def read_graph(path: str | PathLike[str], **options: Any) -> Graph:
    """`load_graph` without the account."""
    return load_graph(path, **options).graph


def find_format(name: str) -> Format:
    """The format with this name or extension."""
    for entry in FORMATS.values():
        if name.lower() == entry.name or f".{name.lower().lstrip('.')}" in entry.suffixes:
            return entry
    raise InputError(f"unknown format {name!r}; choose from {', '.join(FORMATS)}")


def _detect(source: TextSource) -> str:
    if title := _UNREAD_FORMATS.get(source.suffix):
        known = ", ".join(entry.title for entry in FORMATS.values())
        raise source.error(f"{title} files are not supported; the formats are: {known}")
    head = [line.strip() for _, line in islice(source.lines(), _SAMPLED_LINES)]
    if matrix_market.BANNER.match(next(filter(None, head), "")):
        return "mtx"
    for entry in FORMATS.values():
        if source.suffix in entry.suffixes and entry.name != "edgelist":
            return entry.name
    return "metis" if _looks_like_metis(head) else "edgelist"


def _looks_like_metis(head: list[str]) -> bool:
    """A fitting header above lines of integers that differ in length as an edge list's never do."""
    lines = [line for line in head if not line.startswith(("%", "#"))]
    header = metis.HEADER.fullmatch(lines[0]) if lines else None
    rows = [line.split() for line in lines[1:]]
    if header is None or not all(field.isdecimal() for row in rows for field in row):
        return False
    widths = {len(row) for row in rows if row}
    if len(head) < _SAMPLED_LINES:
        is_complete = len(rows) == int(header[1]) and sum(map(len, rows)) >= 2 * int(header[2])
        return is_complete and len(widths) > 1
    return len(widths) > 2
