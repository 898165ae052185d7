import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from kernels.reorder import find_order
from tests.kernels.helpers import graph_of, graphs, large


@given(graphs(min_vertices=1))
def test_the_stable_orderings_equal_their_definitions(graph):
    degree, mean = graph.degrees().tolist(), graph.n_arcs / graph.n_vertices
    keys = {
        "sort": lambda v: -degree[v],
        "hubsortdbg": lambda v: -degree[v] if degree[v] > mean else 0,
        "hubclusterdbg": lambda v: degree[v] <= mean,
        "dbg": lambda v: -sum(degree[v] > mean * 2**power for power in range(-1, 6)),
    }
    for name, key in keys.items():
        assert find_order(graph, name).tolist() == sorted(range(graph.n_vertices), key=key), name


@given(graphs(min_vertices=1))
def test_hubsort_and_hubcluster_move_only_what_they_must(graph):
    is_hub = graph.degrees() > graph.n_arcs / graph.n_vertices
    n_hubs = is_hub.sum()
    for name in ("hubsort", "hubcluster"):
        order = find_order(graph, name).tolist()
        assert order[:n_hubs] == find_order(graph, f"{name}dbg").tolist()[:n_hubs]
        assert all(order[v] == v for v in range(n_hubs, graph.n_vertices) if not is_hub[v])


def test_the_dbg_forms_differ_from_the_plain_ones():
    star = graph_of((3, leaf) for leaf in (0, 1, 2, 4))
    assert find_order(star, 3).tolist() == [3, 1, 2, 0, 4]
    assert find_order(star, 6).tolist() == [3, 0, 1, 2, 4]


@given(graphs(directed=True), st.sampled_from([2, 3, 4, 5, 6, 7, 10]))
def test_in_degree_is_out_degree_with_the_arcs_reversed(graph, ordering):
    by_in_degree = find_order(graph, ordering, in_degree=True)
    assert by_in_degree.tolist() == find_order(graph.reversed(), ordering).tolist()


def test_corder_gives_each_segment_its_share_of_hot_vertices():
    graph = large("rmat")
    is_hot = graph.degrees() > graph.n_edges // graph.n_vertices
    order, share = find_order(graph, "corder"), -(-is_hot.sum() // 59)
    segments = is_hot[order][: 58 * 1024].reshape(58, 1024)
    assert (segments == (np.arange(1024) < share)).all()
    for kind in (is_hot, ~is_hot):
        assert order[kind[order]].tolist() == np.flatnonzero(kind).tolist()
