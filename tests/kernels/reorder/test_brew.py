import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from kernels.generate import generate_graph
from kernels.permutation import identity, invert
from kernels.primitives._search_order import breadth_first_order
from kernels.reorder import _brew, find_order, reorder_graph
from kernels.reorder.brew import (
    COMMUNITY_WINDOW,
    HUB_DEGREE,
    LONG_ROW,
    SEARCH_WINDOW,
    sort_in_windows,
)
from kernels.reorder.context import Context
from tests.kernels.helpers import graph_of, graphs, large, same_at_any_thread_count, to_networkx


def miss_rate(graph, order):
    return _brew.miss_rate(graph, order, invert(order), graph.degrees()[order])


def searched(graph):
    seeds = np.argsort(graph.degrees(), kind="stable").astype(np.int32)
    return breadth_first_order(graph, seeds)


def windows_of(order, size):
    return [set(order[start : start + size].tolist()) for start in range(0, len(order), size)]


def changes_of_length(graph, order):
    return np.count_nonzero(np.diff(graph.degrees()[order]))


@given(graphs(directed=False))
def test_the_search_is_networkxs_from_each_components_least_degree(graph):
    oracle = to_networkx(graph)
    expected = []
    for seed in sorted(oracle, key=oracle.degree):
        if seed not in expected:
            edges = nx.bfs_edges(oracle, seed, sort_neighbors=sorted)
            expected += [seed, *(head for _, head in edges)]
    assert searched(graph).tolist() == expected


@given(graphs(), st.integers(1, 12), st.booleans(), st.randoms())
def test_sorting_in_windows_follows_its_definition(graph, window, has_ties, random):
    n = graph.n_vertices
    base, ties = (np.array(random.sample(range(n), n), np.int32) for _ in range(2))
    oracle = to_networkx(graph).to_directed()

    def hub_class(vertex):
        return (oracle.out_degree(vertex) // (HUB_DEGREE * graph.n_arcs // n + 1)).bit_length()

    def key(vertex):
        return -oracle.in_degree(vertex), ties.tolist().index(vertex) if has_ties else 0

    hubs_first = sorted(base.tolist(), key=hub_class, reverse=True)
    expected = [
        vertex
        for start in range(0, n, window)
        for vertex in sorted(hubs_first[start : start + window], key=key)
    ]
    before = base.copy()
    order = sort_in_windows(graph, base, Context(1), window, ties if has_ties else None)
    assert order.tolist() == expected
    assert base.tolist() == before.tolist()


def test_hubs_go_first_by_class_and_keep_their_order_within_one():
    leaves = iter(range(4, 1000))
    sizes = {0: 9, 1: 12, 2: 40, 3: 20}  # four mean degrees are 7.6
    stars = graph_of((hub, next(leaves)) for hub, size in sizes.items() for _ in range(size))
    order = sort_in_windows(stars, identity(stars.n_vertices), Context(1), window=1)
    assert order.tolist() == [2, 3, 0, 1, *range(4, stars.n_vertices)]


@pytest.mark.parametrize(("kind", "vertices"), [("road", 300), ("rmat", 4000), ("rmat", 60_000)])
def test_the_miss_rate_counts_the_lines_of_evenly_spaced_stretches(kind, vertices):
    graph = generate_graph(kind, vertices, seed=2)
    order = find_order(graph, "random")
    line_of = invert(order) // 16
    overhead = np.full(4, -1)
    sweep = np.concatenate(
        [part for v in order for part in (line_of[graph.neighbours(v)], overhead)]
    )
    spacing = max(4096, len(sweep) // 64)
    stretches = [sweep[start : start + 4096] for start in range(0, len(sweep), spacing)]
    lines = sum(len(set(stretch.tolist()) - {-1}) for stretch in stretches)
    assert miss_rate(graph, order) == lines / sum(map(len, stretches))


@pytest.mark.parametrize("kind", ["grid3d", "road"])
def test_meshes_and_roads_keep_the_windows_of_the_search(kind):
    graph = large(kind)
    order = find_order(graph, "brew")
    assert windows_of(order, SEARCH_WINDOW) == windows_of(searched(graph), SEARCH_WINDOW)


def test_communities_keep_rabbit_orders_windows_and_lose_most_changes_of_length():
    graph = large("communities")
    order = same_at_any_thread_count(lambda threads: find_order(graph, "brew", threads=threads))
    rabbit = find_order(graph, "rabbit")
    assert windows_of(order, COMMUNITY_WINDOW) == windows_of(rabbit, COMMUNITY_WINDOW)
    assert changes_of_length(graph, order) < 0.1 * changes_of_length(graph, rabbit)


def test_a_graphs_own_order_is_kept_where_it_is_the_best():
    graph = generate_graph("communities", 30_000, seed=1, mixing=0.3)
    own = windows_of(identity(graph.n_vertices), COMMUNITY_WINDOW)
    assert windows_of(find_order(graph, "brew"), COMMUNITY_WINDOW) == own


def test_on_a_directed_graph_the_rows_that_pagerank_reads_are_sorted():
    graph = reorder_graph(large("grid3d", directed=True), 18).graph
    lengths = graph.reversed().degrees()[:SEARCH_WINDOW]
    assert lengths[0] > lengths[-1]
    assert (np.diff(lengths) <= 0).all()


def test_long_rows_keep_their_order():
    leaves = iter(range(3, 1000))
    sizes = {0: LONG_ROW - 1, 1: LONG_ROW, 2: LONG_ROW + 1}
    stars = graph_of((hub, next(leaves)) for hub, size in sizes.items() for _ in range(size))
    base = identity(stars.n_vertices)
    assert sort_in_windows(stars, base, Context(1), ties=base)[:3].tolist() == [1, 2, 0]
