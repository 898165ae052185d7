"""Orderings by degree alone (Faldu, Diamond and Grot, 2019). A hub is above the mean degree.

Each is a stable counting sort on some key, so ties keep their current order.
"""

import numpy as np

from kernels.dtypes import Int32s
from kernels.graph import Graph
from kernels.native.sorting import order_by_key
from kernels.permutation import identity
from kernels.reorder.context import Context

_DBG_BOUNDS = np.array([0.5, 1, 2, 4, 8, 16, 32])  # inclusive, in mean degrees


def sort(graph: Graph, context: Context) -> Int32s:
    return _descending(context.degrees(graph), context)


def hub_sort_dbg(graph: Graph, context: Context) -> Int32s:
    """Hubs by descending degree, then the others in their order."""
    return _descending(np.maximum(context.degrees(graph), _highest_non_hub_degree(graph)), context)


def hub_cluster_dbg(graph: Graph, context: Context) -> Int32s:
    """Hubs in their order, then the others in theirs."""
    is_hub = context.degrees(graph) > _highest_non_hub_degree(graph)
    return _descending(is_hub.astype(np.int32), context)


def hub_sort(graph: Graph, context: Context) -> Int32s:
    degrees = context.degrees(graph)
    hubs = np.flatnonzero(degrees > _highest_non_hub_degree(graph))
    return _swap_to_front(hubs[_descending(degrees[hubs], context)], hubs, graph.n_vertices)


def hub_cluster(graph: Graph, context: Context) -> Int32s:
    hubs = np.flatnonzero(context.degrees(graph) > _highest_non_hub_degree(graph))
    return _swap_to_front(hubs, hubs, graph.n_vertices)


def dbg(graph: Graph, context: Context) -> Int32s:
    """Eight groups of doubling degree, highest first."""
    degrees = context.degrees(graph)
    bounds = _DBG_BOUNDS * graph.n_arcs / max(1, graph.n_vertices)
    group_of_degree = np.searchsorted(bounds, np.arange(degrees.max(initial=0) + 1))
    return _descending(group_of_degree.astype(np.int32).take(degrees), context)


def _highest_non_hub_degree(graph: Graph) -> int:
    return graph.n_arcs // max(1, graph.n_vertices)


def _descending(keys: Int32s, context: Context) -> Int32s:
    return order_by_key(keys.max(initial=0) - keys, context.threads)


def _swap_to_front(front: np.ndarray, hubs_ascending: np.ndarray, n_vertices: int) -> Int32s:
    """Number `front` first. Only the vertices in its way move, into the places that it left."""
    n_staying = np.searchsorted(hubs_ascending, len(front))
    new_to_old = identity(n_vertices)
    in_the_way = np.delete(new_to_old[: len(front)], hubs_ascending[:n_staying])
    new_to_old[hubs_ascending[n_staying:]] = in_the_way
    new_to_old[: len(front)] = front
    return new_to_old
