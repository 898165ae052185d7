import networkx as nx
import numpy as np
from hypothesis import given

from kernels.locality import measure_locality
from kernels.reorder import find_order, reorder_graph
from tests.kernels.helpers import from_networkx, graph_of, graphs, large, to_networkx


def test_it_keeps_cliques_together():
    shuffled = reorder_graph(from_networkx(nx.ring_of_cliques(40, 8)), "random").graph
    clique = reorder_graph(shuffled, "rabbit").graph.labels // 8
    # A vertex that links two cliques may be visited only after they have merged.
    assert np.count_nonzero(np.diff(clique)) < 1.5 * 40


def test_trees_are_numbered_newest_child_first_and_loners_last():
    star = graph_of([(4, 1), (4, 2), (4, 3)])
    assert find_order(star, "rabbit").tolist() == [3, 2, 1, 4, 0]


@given(graphs(directed=False))
def test_isolated_vertices_never_come_between_connected_ones(graph):
    oracle = to_networkx(graph)
    order = find_order(graph, "rabbit").tolist()
    has_edges = [oracle.degree(vertex) > 0 for vertex in order]
    assert has_edges == sorted(has_edges, reverse=True)


def test_it_recovers_planted_communities_from_a_shuffle():
    graph = large("communities")
    after = measure_locality(reorder_graph(graph, "rabbit").graph)
    assert after.mean_log_gap < 0.65 * measure_locality(graph).mean_log_gap
