import math

from hypothesis import given
from hypothesis import strategies as st

from kernels.reorder import find_order
from tests.kernels.helpers import arcs, graphs


@given(graphs(min_vertices=1, max_vertices=40), st.integers(1, 7))
def test_each_step_takes_a_vertex_with_the_best_score(graph, window):
    limit = math.isqrt(graph.n_vertices)
    expanded = {(u, v) for u, v in arcs(graph) if graph.degrees()[u] <= limit}
    parents = [{u for u, head in expanded if head == v} for v in range(graph.n_vertices)]

    def score(u, v):
        return ((u, v) in expanded) + ((v, u) in expanded) + len(parents[u] & parents[v])

    connected = {vertex for arc in arcs(graph) for vertex in arc}
    order = find_order(graph, f"9:{window}").tolist()[: len(connected)]
    assert set(order) == connected
    in_degrees = graph.reversed().degrees()
    assert not order or in_degrees[order[0]] == in_degrees.max()
    for step in range(1, len(order)):
        recent = order[max(0, step - window) : step]
        scores = [sum(score(u, v) for u in recent) for v in order[step:]]
        assert scores[0] == max(scores)
