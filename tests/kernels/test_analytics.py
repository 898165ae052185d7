import math

import networkx as nx
import numpy as np
import pytest
from hypothesis import given

from kernels import analytics
from kernels.analytics.spectral import DisconnectedError
from kernels.errors import InputError
from kernels.generate import generate_graph
from kernels.graph import Graph
from tests.kernels.helpers import THREAD_COUNTS, from_networkx, graph_of, graphs, large, to_networkx

some_graphs = graphs(min_vertices=1, max_vertices=40)


def assert_equal(ours, theirs, tolerance=1e-9):
    np.testing.assert_allclose(
        ours, [theirs[v] for v in sorted(theirs)], rtol=tolerance, atol=tolerance
    )


@given(some_graphs)
def test_path_measures_equal_networkx(graph):
    oracle = to_networkx(graph)
    assert_equal(analytics.betweenness(graph), nx.betweenness_centrality(oracle, normalized=False))
    assert_equal(analytics.closeness(graph), nx.closeness_centrality(oracle))
    assert_equal(analytics.harmonic(graph), nx.harmonic_centrality(oracle))


@given(some_graphs)
def test_the_diameter_equals_networkx(graph):
    largest = analytics.largest_component(graph)
    expected = nx.diameter(to_networkx(largest))
    assert analytics.diameter(largest) == expected
    assert analytics.diameter(graph) == (
        expected if largest.n_vertices == graph.n_vertices else None
    )


@pytest.mark.parametrize("seed", range(6))
def test_sparse_graphs_of_several_batches_equal_networkx(seed):
    oracle = nx.gnm_random_graph(300, 330 + 330 * (seed % 2), seed, directed=seed % 2)
    graph = from_networkx(oracle)
    assert_equal(analytics.betweenness(graph), nx.betweenness_centrality(oracle, normalized=False))
    assert_equal(analytics.closeness(graph), nx.closeness_centrality(oracle))
    largest = analytics.largest_component(graph)
    assert analytics.diameter(largest) == nx.diameter(to_networkx(largest))


@given(some_graphs)
@pytest.mark.filterwarnings("ignore:invalid value")
def test_statistics_equal_networkx(graph):
    oracle, (local, transitivity) = to_networkx(graph), analytics.clustering(graph)
    assert_equal(analytics.degree(graph), dict(oracle.degree))
    assert_equal(local, nx.clustering(oracle))
    assert transitivity == pytest.approx(nx.transitivity(oracle))
    assert analytics.density(graph) == pytest.approx(nx.density(oracle))
    assert analytics.components(graph).max() + 1 == nx.number_connected_components(
        oracle.to_undirected()
    )
    ends = np.array(
        [(oracle.out_degree(u), oracle.in_degree(v)) for u, v in oracle.edges]
        if graph.directed
        else [(oracle.degree(u), oracle.degree(v)) for u, v in oracle.to_directed().edges]
    )
    if len(ends) and np.ptp(ends, axis=0).all():
        assert analytics.assortativity(graph) == pytest.approx(
            nx.degree_assortativity_coefficient(oracle), abs=1e-9
        )
    else:
        assert analytics.assortativity(graph) is None


@given(some_graphs)
def test_spectral_measures_equal_networkx(graph):
    oracle = to_networkx(graph)
    ranks = analytics.pagerank(graph).values
    assert_equal(ranks, nx.pagerank(oracle, tol=1e-13, max_iter=1000), 1e-8)
    assert abs(math.fsum(ranks) - 1) < 1e-12
    alpha = 0.5 / max(1, analytics.degree(graph).max())
    assert_equal(
        analytics.katz(graph, alpha, 2).values,
        nx.katz_centrality(oracle, alpha, 2, tol=1e-12, normalized=False),
        1e-7,
    )
    largest = analytics.largest_component(graph)
    found, matrix = analytics.eigenvector(largest), nx.to_numpy_array(to_networkx(largest))
    assert found.converged
    assert_equal(
        found.values, nx.eigenvector_centrality(to_networkx(largest), 100_000, 1e-13), 1e-6
    )
    assert analytics.spectral_radius(largest) == pytest.approx(
        np.linalg.eigvals(matrix).real.max(), abs=1e-4
    )


def test_betweenness_on_a_grid_whose_path_counts_pass_64_bits():
    grid = nx.convert_node_labels_to_integers(nx.grid_2d_graph(40, 40))
    assert_equal(
        analytics.betweenness(from_networkx(grid)),
        nx.betweenness_centrality(grid, normalized=False),
    )


def test_sampled_betweenness_survives_path_counts_beyond_a_double():
    scores = analytics.betweenness(generate_graph("grid", 1100**2), samples=2)
    assert np.isfinite(scores).all()
    assert scores.max() > 0


def test_pagerank_of_a_single_arc():
    assert analytics.pagerank(graph_of([(0, 1)], directed=True)).values == pytest.approx(
        [0.35088, 0.64912], abs=1e-5
    )


@pytest.mark.parametrize(
    "graph", [nx.star_graph(50), nx.grid_2d_graph(30, 7), nx.path_graph(400)], ids=str
)
def test_the_eigenvector_converges_on_bipartite_graphs(graph):
    found = analytics.eigenvector(from_networkx(graph))
    assert found.converged
    assert found.values == pytest.approx(
        np.abs(np.linalg.eigh(nx.to_numpy_array(graph))[1][:, -1]), abs=1e-5
    )


def test_a_disconnected_graph_is_offered_its_largest_component():
    with pytest.raises(DisconnectedError, match="there are 2; choose the largest, of 3 vertices"):
        analytics.eigenvector(graph_of([(0, 1), (1, 2), (3, 4)]))


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("alpha", [0.25, 0.3, 50])
def test_too_large_an_alpha_is_refused_with_the_limit(directed, alpha):
    clique = nx.complete_graph(5, nx.DiGraph if directed else nx.Graph)
    clique.add_edge(0, 5) if directed else clique.add_node(5)
    with pytest.raises(InputError, match=r"below 1 / λ = 0\.25 "):
        analytics.katz(from_networkx(clique), alpha)


def test_an_iteration_that_is_cut_short_says_so():
    graph = analytics.largest_component(large("road"))
    for measure in (analytics.pagerank, analytics.eigenvector, analytics.katz):
        assert measure(graph, max_iterations=2)[1:] == (2, False)


@pytest.mark.parametrize("measure", ["betweenness", "harmonic"])
def test_a_sample_stays_within_its_stated_error(measure):
    graph, compute = generate_graph("rmat", 2000, degree=6), getattr(analytics, measure)
    scale = 1999 * (1998 / 2 if measure == "betweenness" else 1)
    exact, sampled = compute(graph), compute(graph, samples=400)
    assert 0 < np.abs(exact - sampled).max() / scale < analytics.sampling_error(2000, 400)
    assert sampled.sum() == pytest.approx(exact.sum(), rel=0.1)


@pytest.mark.parametrize("directed", [False, True])
def test_threads_change_nothing_beyond_rounding(directed):
    graph = analytics.largest_component(large("rmat", directed))

    def measure(threads):
        sampled = [
            f(graph, samples=count, threads=threads)
            for f, count in ((analytics.betweenness, 40), (analytics.harmonic, 1300))
        ]
        iterated = [
            f(graph, threads=threads).values
            for f in (analytics.pagerank, analytics.eigenvector, analytics.katz)
        ]
        return [*sampled, *iterated, analytics.clustering(graph, threads=threads)[0]]

    first, *others = map(measure, THREAD_COUNTS)
    for other in others:
        np.testing.assert_allclose(other, first, rtol=1e-12)
    assert Graph(graph.indptr, graph.indices, directed=directed).n_vertices > 20_000
