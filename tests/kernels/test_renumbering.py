"""Kernels that renumber a large, scattered mesh for themselves answer in its own ids."""

import numpy as np
import pytest

from kernels import analytics
from kernels.community import leiden, modularity
from kernels.community.quality import count_connected_pieces
from kernels.generate import generate_graph
from kernels.locality import measure_locality
from kernels.primitives import renumbering
from kernels.primitives.renumbering import renumbered_locally
from tests.kernels.helpers import large, same_at_any_thread_count


@pytest.fixture
def make_all_large(monkeypatch):
    def lower_the_limits():
        monkeypatch.setattr(renumbering, "_FEWEST_VERTICES", 0)
        monkeypatch.setattr(renumbering, "_REACH", 2000)

    return lower_the_limits


def weighted_mesh():
    graph = large("grid3d")
    return graph.with_fields(weights=1.0 + (graph.arc_sources() + graph.indices) % 5)


def test_only_a_large_scattered_mesh_is_renumbered(make_all_large):
    mesh = large("grid3d")
    assert renumbered_locally(mesh, 2) is None
    make_all_large()
    local = renumbered_locally(mesh, 2)
    assert measure_locality(local.graph).bandwidth < mesh.n_vertices / 10
    np.testing.assert_equal(local.restored(local.graph.degrees()), mesh.degrees())
    assert renumbered_locally(generate_graph("grid3d", 60_000), 2) is None
    assert renumbered_locally(large("rmat"), 2) is None
    assert renumbered_locally(large("communities"), 2) is None
    assert renumbered_locally(large("grid3d", directed=True), 2) is None


@pytest.mark.parametrize("measure", [analytics.pagerank, analytics.katz, analytics.eigenvector])
def test_scores_are_the_same(make_all_large, measure):
    graph = weighted_mesh()
    expected = measure(graph, weighted=True).values
    make_all_large()
    found = measure(graph, weighted=True).values
    np.testing.assert_allclose(found, expected, atol=1e-6 * expected.max())


def test_communities_are_as_good_and_their_hierarchy_leads_to_them(make_all_large):
    graph = weighted_mesh()
    expected = modularity(graph, leiden(graph, 1.0).membership)
    make_all_large()
    membership = same_at_any_thread_count(lambda t: leiden(graph, 1.0, threads=t).membership)
    assert modularity(graph, membership) == pytest.approx(expected, abs=0.005)
    assert count_connected_pieces(graph, membership) == membership.max() + 1
    roots = np.arange(graph.n_vertices)
    for parents in leiden(graph, 1.0).hierarchy:
        roots = parents[roots]
    assert len(set(zip(roots, membership, strict=True))) == membership.max() + 1
