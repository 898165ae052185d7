import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from scipy.sparse import csr_array

from kernels.workloads.pagerank import pagerank
from tests.kernels.helpers import graphs, large, same_at_any_thread_count, to_networkx


@given(graphs(min_vertices=1))
def test_normalised_it_equals_networkx(graph):
    # Redistributing dangling rank evenly, as NetworkX does, only scales the scores.
    scores = pagerank(graph, tolerance=0, max_iterations=150).scores
    expected = nx.pagerank(to_networkx(graph), tol=1e-10, max_iter=1000)
    assert scores / scores.sum() == pytest.approx(list(expected.values()), rel=1e-4)


@pytest.mark.parametrize(("kind", "directed"), [("rmat", True), ("rmat", False), ("road", False)])
def test_a_large_graph_equals_power_iteration_at_any_thread_count(kind, directed):
    graph = large(kind, directed)
    scores, iterations = same_at_any_thread_count(lambda t: pagerank(graph, threads=t))
    n = graph.n_vertices
    matrix = csr_array((np.ones(graph.n_arcs), graph.indices, graph.indptr), (n, n))
    expected, changes = np.full(n, 1 / n), []
    for _ in range(iterations):
        updated = 0.15 / n + 0.85 * matrix.T @ (expected / np.maximum(graph.degrees(), 1))
        changes.append(np.abs(updated - expected).sum())
        expected = updated
    np.testing.assert_allclose(scores, expected, rtol=1e-4)
    assert changes[-2] >= 1e-4
    assert iterations == 20 or changes[-1] < 1e-4
