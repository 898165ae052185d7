"""Orderings whose work is one compiled kernel."""

from functools import partial

from kernels import progress
from kernels.dtypes import Int32s
from kernels.graph import Graph
from kernels.reorder import _gorder, _rabbit, _rcm, options
from kernels.reorder.context import Context, Orderer

GORDER_WINDOW = 7


def rabbit(graph: Graph, context: Context) -> Int32s:
    return _rabbit.rabbit_forest(context.symmetric(graph), context.threads)[0]


def rcm(graph: Graph, context: Context) -> Int32s:
    return _rcm.rcm_order(context.symmetric(graph), context.threads)


def gorder(graph: Graph, context: Context, window: int = GORDER_WINDOW) -> Int32s:
    """Starting from RCM's order both breaks ties well and keeps the counters in cache."""
    with progress.phase(None, 0, 0.1):
        start = rcm(graph, context)
    banded = graph.structure().relabelled(start, context.threads)
    with progress.phase(None, 0.1, 1):
        return start[_gorder.gorder(banded, banded.reversed(context.threads), window)]


def configure_gorder(words: list[str]) -> Orderer:
    (window,) = options.padded(words, 1)
    size = options.whole_number(window, "the window", GORDER_WINDOW, highest=100)
    return partial(gorder, window=size)
