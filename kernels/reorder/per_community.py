"""Order each community on its own and join them, largest first."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from kernels import progress
from kernels.community import features_of
from kernels.dtypes import Int32s
from kernels.graph import Graph
from kernels.groups import Groups
from kernels.reorder import degree
from kernels.reorder.context import Context, Orderer

_TASKS_PER_THREAD = 16


def smallest_ordered_alone(n_vertices: int, n_communities: int) -> int:
    """GraphBrew's dynamic threshold; smaller communities are pooled."""
    typical = min(n_vertices / max(1, n_communities) / 4, math.sqrt(n_vertices))
    return 2 * int(min(2000, max(50, typical)))


def order_pool(pool: Graph, context: Context) -> Int32s:
    """GraphBrew's rules for the pooled small communities, which arrive one after another."""
    features = features_of(pool)
    if pool.n_vertices < 100:
        return degree.sort(pool, context)
    if features.hub_concentration > 0.5 and features.degree_variation > 1.5:
        return degree.hub_cluster_dbg(pool, context)
    if features.hub_concentration > 0.4:
        return degree.hub_sort(pool, context)
    return (degree.dbg if features.density > 0.05 else degree.hub_sort_dbg)(pool, context)


def order_by_community(
    graph: Graph, membership: Int32s, min_size: int, inside: Orderer, context: Context
) -> Int32s:
    """`membership` numbers the communities from the largest. The pool goes last."""
    groups = Groups(membership, context.threads)
    n_large = int(np.count_nonzero(groups.sizes >= min_size))
    new_to_old = groups.order.copy()

    def order(first: int, end: int, orderer: Orderer, threads: int) -> None:
        subgraph = groups.subgraph(graph, first, end)
        if subgraph.n_arcs:  # without edges, any order is as good as the current one
            own = replace(context, threads=threads, seed=context.seed + first, file_ids=None)
            places = slice(groups.starts[first], groups.starts[end])
            new_to_old[places] = groups.members(first, end)[orderer(subgraph, own)]

    # A community too large to share the threads fairly gets them all.
    n_huge = int(np.count_nonzero(groups.sizes[:n_large] * context.threads > 0.8 * len(membership)))
    with progress.watch(None):
        for community in range(n_huge):
            order(community, community + 1, inside, context.threads)
    _in_parallel(
        lambda community: order(community, community + 1, inside, 1),
        range(n_huge, n_large),
        context.threads,
    )
    order(n_large, len(groups), order_pool, context.threads)
    return new_to_old


def _in_parallel(work: Callable[[int], None], items: range, threads: int) -> None:
    """The kernels release the GIL, so Python's threads are enough."""
    n_tasks = min(len(items), _TASKS_PER_THREAD * threads)
    if n_tasks == 0:
        return

    def task(first: int) -> None:
        for item in items[first::n_tasks]:
            work(item)

    pool = ThreadPoolExecutor(threads)
    try:
        for done, _ in enumerate(pool.map(task, range(n_tasks)), start=1):
            progress.advance(done / n_tasks)
    finally:
        pool.shutdown(cancel_futures=True)
