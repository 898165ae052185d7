"""What only large graphs get, on graphs that are made to count as large."""

import numpy as np
import pytest

from kernels.generate import generate_graph
from kernels.graph import Graph
from kernels.multilevel.level import Level
from kernels.multilevel.matching import match_vertices
from kernels.partition import lean, multilevel, partition
from kernels.partition.quality import score_partition


def weighted(graph):
    ends = graph.arc_sources(), graph.indices
    return graph.with_fields(weights=0.1 + (ends[0] ^ ends[1]) % 7 / 3)


GRAPHS = {
    "communities": lambda: generate_graph("communities", 20_000, degree=20),
    "grid": lambda: generate_graph("grid3d", 64_000),
    "rmat": lambda: generate_graph("rmat", 1 << 14, degree=24),
    "weighted rmat": lambda: weighted(generate_graph("rmat", 1 << 14, degree=24)),
}


@pytest.mark.parametrize("name", GRAPHS)
def test_a_lean_partition_is_as_good_and_the_same_at_any_thread_count(name, monkeypatch):
    graph = GRAPHS[name]()
    full = partition(graph, 16, threads=1)
    monkeypatch.setattr(multilevel, "LEAST_LEAN_ARCS", 0)
    monkeypatch.setattr(multilevel, "LEAST_LEAN_NETWORK_ARCS", 0)
    monkeypatch.setattr(lean, "_ALWAYS_ALLOWED", 1 << 14)
    monkeypatch.setattr(lean, "_LEAST_MATCHED", 1 << 10)
    found = partition(graph, 16, threads=1)
    cut = score_partition(graph, found.parts).edgecut
    assert found.is_balanced
    assert len(found.levels) < len(full.levels)
    assert found.levels[-1][1] == pytest.approx(cut, rel=1e-4)
    assert cut < 1.05 * full.levels[-1][1]
    assert np.array_equal(partition(graph, 16, threads=5).parts, found.parts)


@pytest.mark.parametrize(("name", "is_lean"), [("rmat", True), ("grid", False)])
def test_only_a_network_is_lean_from_the_lower_size(name, is_lean, monkeypatch):
    graph = GRAPHS[name]()
    full = partition(graph, 16)
    monkeypatch.setattr(multilevel, "LEAST_LEAN_NETWORK_ARCS", 0)
    monkeypatch.setattr(lean, "_ALWAYS_ALLOWED", 1 << 14)
    assert (len(partition(graph, 16).levels) < len(full.levels)) == is_lean


def test_matching_makes_small_clusters_within_the_size_limit():
    graph = generate_graph("rmat", 20_000, degree=6)
    sizes = np.random.default_rng(0).integers(0, 5, (1, graph.n_vertices)).astype(float)
    level = Level(graph.indptr, graph.indices, None, sizes)
    clusters, count = match_vertices(level, 7, True, 0, 3)
    members = np.bincount(clusters)
    assert len(members) == count < 0.6 * graph.n_vertices
    assert set(members) <= {1, 2, 3}
    assert np.bincount(clusters, sizes[0]).max() == 7


def test_matching_gathers_the_leaves_of_a_star_only_with_two_hops():
    star = Graph.from_edges(np.zeros(1000, int), np.arange(1, 1001))
    level = Level(star.indptr, star.indices, None, np.ones((1, 1001)))
    assert match_vertices(level, 9, True, 0, 2)[1] == 500
    assert match_vertices(level, 9, False, 0, 2)[1] == 999
