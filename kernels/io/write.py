"""Write a graph as text, in the format that the file's extension names."""

import csv
import io
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kernels.errors import InputError
from kernels.graph import Graph
from kernels.io._formatter import format_rows
from kernels.io.output import write_atomically
from kernels.io.read import find_format
from kernels.io.source import format_suffix

_ROWS_PER_BLOCK = 1 << 18


def write_graph(graph: Graph, path: str | PathLike[str], format: str | None = None) -> None:
    """Write `graph`, compressed if the name ends in .gz, .bz2 or .xz."""
    write_atomically(Path(path), choose_writer(path, format)(graph))


def choose_writer(
    path: str | PathLike[str], format: str | None = None
) -> Callable[[Graph], Iterable[bytes]]:
    suffix = format_suffix(Path(path).name)
    try:
        name = find_format(format or suffix).name
    except InputError:
        if format:
            raise
        raise InputError(f"{path}: end the name in .txt, .csv, .el, .graph or .mtx") from None
    if name == "mesh":
        raise InputError(f"{path}: a graph cannot be written as a mesh")
    if name == "edgelist":
        return partial(_edge_list, separator="," if suffix == ".csv" else "\t")
    return {"el": _gap, "metis": _metis, "mtx": _matrix_market}[name]


def format_table(columns: list[NDArray[Any]], separator: str = " ") -> Iterator[bytes]:
    """Lines of text from columns of equal length."""
    all_integers = all(column.dtype.kind == "i" for column in columns)
    for start in range(0, len(columns[0]), _ROWS_PER_BLOCK):
        parts = [column[start : start + _ROWS_PER_BLOCK] for column in columns]
        if all_integers:
            values = np.stack(parts, axis=1, dtype=np.int64).ravel()
            yield format_rows(values, np.full(len(parts[0]), len(parts)), separator)
            continue
        text = io.StringIO()
        writer = csv.writer(
            text, delimiter=separator, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC
        )
        writer.writerows(zip(*(part.tolist() for part in parts), strict=True))
        yield text.getvalue().encode()


def _edge_columns(graph: Graph) -> list[NDArray[Any]]:
    """Source, target and any weight of each edge once; a bipartite graph's left side first."""
    sources, targets = graph.arc_sources(), graph.indices
    keep = graph.is_left[sources] if graph.is_left is not None else sources < targets
    chosen = slice(None) if graph.directed else keep
    columns: list[NDArray[Any]] = [sources[chosen], targets[chosen]]
    if graph.weights is not None:
        weights = graph.weights[chosen]
        columns.append(weights.astype(np.int64) if _are_whole(weights) else weights)
    return columns


def _are_whole(weights: NDArray[Any]) -> bool:
    return bool(((weights == np.rint(weights)) & (np.abs(weights) < 2**53)).all())


def _edge_list(graph: Graph, separator: str) -> Iterator[bytes]:
    sources, targets, *weights = _edge_columns(graph)
    kind = "bip" if graph.bipartite else "asym" if graph.directed else "sym"
    if separator != "," or kind != "sym":
        yield f"% {kind} {'weighted' if weights else 'unweighted'}\n".encode()
    if separator == ",":
        yield b"source,target,weight\n" if weights else b"source,target\n"
    labels = graph.vertex_labels()
    yield from format_table([labels[sources], labels[targets], *weights], separator)


def _gap(graph: Graph) -> Iterator[bytes]:
    return format_table(_edge_columns(graph))


def _matrix_market(graph: Graph) -> Iterator[bytes]:
    sources, targets, *weights = _edge_columns(graph)
    n_rows = n_columns = graph.n_vertices
    if graph.is_left is not None:
        rows, columns = np.cumsum(graph.is_left)[sources], np.cumsum(~graph.is_left)[targets]
        n_rows = int(graph.is_left.sum())
        n_columns -= n_rows
    else:  # a symmetric matrix lists its lower triangle
        rows, columns = (sources + 1, targets + 1) if graph.directed else (targets + 1, sources + 1)
    field = "pattern"
    if weights:
        field = "real" if graph.weights_are_values or weights[0].dtype.kind == "f" else "integer"
    symmetry = "general" if graph.directed or graph.bipartite else "symmetric"
    yield f"%%MatrixMarket matrix coordinate {field} {symmetry}\n".encode()
    yield f"{n_rows} {n_columns} {len(rows)}\n".encode()
    yield from format_table([rows, columns, *weights])


def _metis(graph: Graph) -> Iterator[bytes]:
    if graph.directed:
        raise InputError("a METIS file holds an undirected graph; write graph.undirected()")
    weights = graph.weights
    if weights is not None and not (_are_whole(weights) and (weights >= 0).all()):
        raise InputError("a METIS file holds only whole, non-negative weights; write .mtx instead")
    optional = (graph.vertex_sizes, graph.vertex_weights, weights)
    header = [str(graph.n_vertices), str(graph.n_edges)]
    if any(array is not None for array in optional):
        header.append("".join(str(int(array is not None)) for array in optional))
    if graph.vertex_weights is not None:
        header.append(str(graph.vertex_weights.shape[1]))
    yield (" ".join(header) + "\n").encode()
    nothing = np.empty((graph.n_vertices, 0), np.int64)
    leading = np.column_stack([nothing, *(array for array in optional[:2] if array is not None)])
    for start in range(0, graph.n_vertices, _ROWS_PER_BLOCK):
        indptr = graph.indptr[start : start + _ROWS_PER_BLOCK + 1]
        arcs = slice(indptr[0], indptr[-1])
        fields = [graph.indices[arcs] + 1] + ([] if weights is None else [weights[arcs]])
        values = np.stack(fields, axis=1).astype(np.int64).ravel()
        offsets = (indptr - indptr[0]) * len(fields)
        before = leading[start : start + _ROWS_PER_BLOCK]
        values = np.insert(values, np.repeat(offsets[:-1], before.shape[1]), before.ravel())
        yield format_rows(values, np.diff(offsets) + before.shape[1], " ")
