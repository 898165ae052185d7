import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from kernels.locality import adjacency_density, measure_locality
from tests.kernels.helpers import arcs, graphs, large, same_at_any_thread_count


@given(graphs())
def test_it_equals_the_definitions(graph):
    edges, gaps = list(arcs(graph)), []
    for vertex in range(graph.n_vertices):
        row = [vertex, *graph.neighbours(vertex).tolist()]
        gaps += [math.log2(1 + abs(gap)) for gap in np.diff(row)]
    reach = [
        max([0] + [abs(u - v) for u, v in edges if max(u, v) == vertex])
        for vertex in range(graph.n_vertices)
    ]
    expected = (max(reach, default=0), sum(reach), sum(gaps) / max(1, len(gaps)))
    assert measure_locality(graph) == pytest.approx(expected)


@given(graphs(min_vertices=1, max_vertices=60), st.integers(1, 70))
def test_every_arc_falls_in_its_bin(graph, size):
    n, bins = graph.n_vertices, min(size, graph.n_vertices)
    expected = np.zeros((bins, bins), int)
    for u, v in arcs(graph):
        expected[u * bins // n, v * bins // n] += 1
    np.testing.assert_equal(adjacency_density(graph, size), expected)


def test_threads_change_nothing():
    graph = large("rmat")
    same_at_any_thread_count(lambda threads: measure_locality(graph, threads))
    counts = same_at_any_thread_count(lambda threads: adjacency_density(graph, 64, threads))
    assert counts.sum() == graph.n_arcs
