"""Graphs to and from SciPy and NetworkX."""

from pathlib import Path
from typing import Any

import numpy as np

from kernels.errors import InputError
from kernels.graph import Graph
from kernels.io.assemble import Reading, ReadOptions
from kernels.io.labels import as_labels
from kernels.io.matrix import Matrix, edges_once, graph_of_matrix, matrix_of, with_mirror_image
from kernels.io.source import Source
from kernels.io.table import Edges
from kernels.threads import resolve_threads


def from_scipy(matrix: Any, *, directed: bool | None = None, bipartite: bool = False) -> Graph:
    """By default a symmetric matrix is undirected, and a rectangular one is bipartite."""
    options = ReadOptions(directed=directed, bipartite=bipartite)
    reading = Reading(Source(Path(), "the matrix"), options, resolve_threads(None), Path())
    return read_sparse(reading, matrix)


def read_sparse(reading: Reading, matrix: Any) -> Graph:
    from scipy.sparse import coo_array

    if len(matrix.shape) != 2 or matrix.dtype.kind not in "biufc":
        raise reading.source.error("it is not a two-dimensional array of numbers")
    reading.source.check_count(max(matrix.shape), "vertices")
    listed = coo_array(matrix, copy=True)
    if not getattr(matrix, "has_canonical_format", True):
        listed.sum_duplicates()  # in SciPy, that is what repeats mean
    kind = listed.dtype.kind
    if kind == "c":
        reading.notices.append("The values are complex, so only the pattern is kept.")
    values = None if kind in "bc" else listed.data.astype(np.float64)
    if values is not None and not np.isfinite(values).all():
        raise reading.source.error("one of its values is not a finite number")
    entries = Edges(listed.row.astype(np.int32), listed.col.astype(np.int32), values)
    return graph_of_matrix(reading, Matrix(entries, matrix.shape, False, kind == "f"), 0)


def to_scipy(graph: Graph) -> Any:
    """A CSR array, with any diagonal. A bipartite graph gives its left side by its right."""
    from scipy.sparse import csr_array

    matrix = matrix_of(graph)
    entries = with_mirror_image(matrix.entries) if matrix.is_symmetric else matrix.entries
    values = np.ones(len(entries.sources)) if entries.weights is None else entries.weights
    if not matrix.has_values and are_whole(values):  # or they would come back as values
        values = values.astype(np.int64)
    return csr_array((values, (entries.sources, entries.targets)), shape=matrix.shape)


def are_whole(weights: Any) -> bool:
    return bool(((weights == np.rint(weights)) & (np.abs(weights) < 2**53)).all())


def from_networkx(network: Any, weight: str | None = "weight") -> Graph:
    """Vertices keep the network's order. Its `bipartite` node attribute gives the sides."""
    ids = {node: number for number, node in enumerate(network)}
    listed = [
        (ids[tail], ids[head], data.get(weight, 1)) for tail, head, data in network.edges(data=True)
    ]
    try:
        table = np.array(listed, np.float64).reshape(-1, 3)
    except (TypeError, ValueError):
        raise InputError(f"every edge's {weight!r} must be a number") from None
    tails, heads = table[:, :2].T.astype(np.int32)
    graph = Graph.from_edges(
        tails, heads, len(ids), directed=network.is_directed(), weights=table[:, 2]
    )
    sides = [side for _, side in network.nodes(data="bipartite")]
    is_left = np.array([side == 0 for side in sides], bool)
    has_sides = set(sides) == {0, 1} and (is_left[tails] != is_left[heads]).all()
    return graph.with_fields(
        labels=as_labels([str(node) for node in ids]),
        is_left=is_left if has_sides and not graph.directed else None,
    )


def to_networkx(graph: Graph) -> Any:
    """Nodes are the labels. Where two sides share labels, they are ("left", label) and so on."""
    import networkx

    nodes, network = (
        graph.vertex_labels().tolist(),
        networkx.DiGraph() if graph.directed else networkx.Graph(),
    )
    if graph.is_left is None:
        network.add_nodes_from(nodes)
    else:
        sides = (~graph.is_left).astype(int).tolist()
        if len(set(nodes)) < len(nodes):
            nodes = [(("left", "right")[s], node) for s, node in zip(sides, nodes, strict=True)]
        network.add_nodes_from((n, {"bipartite": s}) for n, s in zip(nodes, sides, strict=True))
    sources, targets, weights = edges_once(graph)
    ends = [[nodes[vertex] for vertex in ids.tolist()] for ids in (sources, targets)]
    if weights is None:
        network.add_edges_from(zip(*ends, strict=True))
    else:
        network.add_weighted_edges_from(zip(*ends, weights.tolist(), strict=True))
    return network
