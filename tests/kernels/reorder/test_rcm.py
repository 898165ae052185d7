import networkx as nx
from hypothesis import given

from kernels.locality import measure_locality
from kernels.reorder import find_order, reorder_graph
from tests.kernels.helpers import from_networkx, graph_of, graphs, large, to_networkx


def cuthill_mckee(graph, start):
    order, seen = [start], {start}
    for vertex in order:
        found = sorted(set(graph[vertex]) - seen, key=lambda v: (graph.degree(v), v))
        order += found
        seen.update(found)
    return order


def assert_is_reversed_cuthill_mckee(graph):
    oracle, order = to_networkx(graph.undirected()), find_order(graph, "rcm").tolist()[::-1]
    while order:
        component = cuthill_mckee(oracle, order[0])
        assert order[: len(component)] == component
        order = order[len(component) :]


@given(graphs())
def test_each_component_is_in_cuthill_mckee_order_from_its_start(graph):
    assert_is_reversed_cuthill_mckee(graph)


def test_also_where_hubs_have_many_neighbours_to_sort():
    assert_is_reversed_cuthill_mckee(from_networkx(nx.barabasi_albert_graph(3000, 2, seed=0)))


def test_a_scrambled_path_gets_bandwidth_one():
    path = graph_of(nx.utils.pairwise([3, 0, 4, 1, 5, 2]))
    assert measure_locality(reorder_graph(path, "rcm").graph).bandwidth == 1


def test_it_starts_at_the_periphery_not_at_the_least_degree():
    # The only vertex of degree one hangs from the middle of a ladder.
    ladder = nx.ladder_graph(41)
    ladder.add_edge(20, 82)
    start = find_order(graph_of(ladder.edges), "rcm")[-1]
    assert nx.eccentricity(ladder, start) == nx.diameter(ladder)


def test_a_shuffled_grid_gets_the_bandwidth_of_its_side():
    assert measure_locality(reorder_graph(large("grid"), "rcm").graph).bandwidth <= 246
