"""Brew: an order that spares both cache misses and branch misses.

A sweep over a graph loses time when it reads a neighbour's value from afar, and when it mispredicts
where a row ends. Brew takes a base order that keeps neighbours near, and then puts rows of one
length together without moving any far.

The base is the order of a breadth-first search from a vertex of least degree, which suits meshes,
roads and searches. If a sample of a sweep in that order misses the cache often, RabbitOrder and the
graph's own order are sampled too, and the better takes over if it is clearly better. Hubs are read
from everywhere, so they go first, in classes of doubling degree. Lastly each window of consecutive
ids is sorted by descending degree, with ties in the order of the search. Long rows all tie.

The windows are sized for the smallest L1 cache in common use. Speed hardly changes from half to
twice that, so they are not fitted to the host's, and the order is the same on every host.
"""

from dataclasses import replace

import numpy as np

from kernels import progress
from kernels.dtypes import Int32s
from kernels.graph import Graph
from kernels.native.sorting import order_by_key
from kernels.permutation import identity
from kernels.primitives._search_order import breadth_first_order
from kernels.reorder import _brew
from kernels.reorder.context import Context
from kernels.reorder.structural import rabbit

# In vertices. Smaller windows leave shorter runs of equal rows. Larger ones scatter a community, or
# mix the levels of a search. At 16 bytes a vertex, the larger fills an L1 cache of 32 KiB.
COMMUNITY_WINDOW = 1024
SEARCH_WINDOW = 2048
HUB_DEGREE = 4  # mean degrees; 2 tears up an even graph, and 16 slows large skewed ones by 5%
LONG_ROW = 128  # arcs; beside so many reads, a mispredicted end costs less than a scattered start
_FEW_MISSES = 0.06  # lines for each arc's worth of work; below it no base was measurably faster
_CLEARLY_FEWER = 0.85  # at equal misses, the search's order is the faster for other searches


def brew(graph: Graph, context: Context) -> Int32s:
    symmetric = context.symmetric(graph)
    with progress.phase(None, 0, 0.2):
        searched = breadth_first_order(
            symmetric, order_by_key(symmetric.degrees(), context.threads)
        )
    with progress.phase(None, 0.2, 1):
        base = _better_base(symmetric, searched, context)
    if base is None:
        return sort_in_windows(graph, searched, context, SEARCH_WINDOW)
    return sort_in_windows(graph, base, context, ties=searched)


def sort_in_windows(
    graph: Graph,
    new_to_old: Int32s,
    context: Context,
    window: int = COMMUNITY_WINDOW,
    ties: Int32s | None = None,
) -> Int32s:
    """Improve any order of the graph: hubs first, then each window by descending degree.

    Vertices of equal degree keep their order, or that of `ties`, another order. With direction, a
    hub is one that many read, and degree is the length of the row that it reads: its in-degree.
    """
    order = _hubs_first(graph, new_to_old, context.threads)
    if ties is not None:
        _brew.sort_windows(order, _brew.places_in(ties, context.threads), window, context.threads)
    lengths = np.minimum(replace(context, in_degree=True).degrees(graph), LONG_ROW)
    _brew.sort_windows(order, lengths.max(initial=0) - lengths, window, context.threads)
    return order


def _better_base(graph: Graph, searched: Int32s, context: Context) -> Int32s | None:
    """An order with clearly fewer misses than the search's, if there is one."""
    degrees = graph.degrees()

    def miss_rate(new_to_old: Int32s) -> float:
        old_to_new = _brew.places_in(new_to_old, context.threads)
        return _brew.miss_rate(graph, new_to_old, old_to_new, degrees.take(new_to_old))

    to_beat = miss_rate(searched)
    if to_beat <= _FEW_MISSES:
        return None
    bases = rabbit(graph, context), identity(graph.n_vertices)
    rates = [miss_rate(base) for base in bases]
    return bases[rates.index(min(rates))] if min(rates) < _CLEARLY_FEWER * to_beat else None


def _hubs_first(graph: Graph, new_to_old: Int32s, threads: int) -> Int32s:
    """A new array, in which each class of hubs, and the rest, keep their order."""
    degrees = graph.degrees()
    highest = degrees.max(initial=0)
    lowest_hub = HUB_DEGREE * graph.n_arcs // max(1, graph.n_vertices) + 1
    if highest < lowest_hub:
        return new_to_old.copy()
    _, class_of_degree = np.frexp(np.arange(highest + 1) // lowest_hub)
    turn_of_degree = (class_of_degree[-1] - class_of_degree).astype(np.int32)
    return new_to_old.take(order_by_key(turn_of_degree.take(degrees.take(new_to_old)), threads))
