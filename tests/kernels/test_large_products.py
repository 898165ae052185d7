"""What the iterative measures do only on graphs that outgrow the cache."""

from functools import cache

import numpy as np
import pytest
from scipy.sparse import csr_array

from kernels import analytics
from kernels.analytics._tiles import SEGMENT, Tiles
from kernels.analytics.adjacency import gains_from_tiles
from kernels.generate import generate_graph
from kernels.graph import Graph
from tests.kernels.helpers import graph_of, same_at_any_thread_count

VERTICES = 2 * SEGMENT + 12_345


@cache
def scattered(directed):
    """Random edges, and a hub whose row fills tiles of its own."""
    random = np.random.default_rng(0)
    tails, heads = random.integers(0, VERTICES, (2, 2 * VERTICES))
    tails[:50_000] = 7
    return Graph.from_edges(tails, heads, VERTICES, directed=directed)


@pytest.fixture(scope="module", autouse=True)
def _free_the_graphs():
    yield
    scattered.cache_clear()


def matrix_of(graph):
    arrays = np.ones(graph.n_arcs), graph.indices, graph.indptr
    return csr_array(arrays, (graph.n_vertices, graph.n_vertices))


@pytest.mark.parametrize("has_diagonal", [False, True])
@pytest.mark.parametrize("is_large", [False, True])
def test_a_product_by_tiles_equals_scipys(is_large, has_diagonal):
    graph = scattered(True) if is_large else graph_of([(0, 1), (1, 2)], 5)
    vector, diagonal = np.random.default_rng(1).random((2, graph.n_vertices))
    expected = -0.5 * (matrix_of(graph) @ vector)
    if has_diagonal:
        expected += diagonal * vector

    def product(threads):
        result = np.full(graph.n_vertices, np.nan)
        own = diagonal if has_diagonal else None
        return result, Tiles(graph, threads).multiply(vector, -0.5, own, result)

    result, dot = same_at_any_thread_count(product)
    np.testing.assert_allclose(result, expected, atol=1e-9)
    assert dot == pytest.approx(expected @ vector)


def test_only_large_scattered_graphs_without_weights_get_tiles():
    graph = scattered(False)
    assert gains_from_tiles(graph)
    assert not gains_from_tiles(graph.with_fields(weights=np.full(graph.n_arcs, 2.0)))
    assert not gains_from_tiles(generate_graph("grid", VERTICES + 10_000))
    assert not gains_from_tiles(generate_graph("uniform", 50_000))


@pytest.mark.parametrize("directed", [False, True])
def test_pagerank_by_tiles_is_a_fixed_point(directed):
    graph = scattered(directed)
    ranks = analytics.pagerank(graph, 0.5, tolerance=1e-7).values
    degrees = graph.degrees()
    received = matrix_of(graph).T @ (ranks / np.maximum(degrees, 1))
    expected = 0.5 * received + (0.5 + 0.5 * ranks[degrees == 0].sum()) / VERTICES
    assert np.abs(ranks - expected).sum() < 1e-6
