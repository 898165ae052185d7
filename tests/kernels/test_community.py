import math

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from kernels.community import automatic_resolution, features_of, leiden, modularity
from kernels.community.quality import count_connected_pieces
from kernels.errors import InputError
from kernels.generate import generate_graph
from kernels.groups import Groups
from tests.kernels.helpers import (
    arcs,
    from_networkx,
    graph_of,
    graphs,
    large,
    same_at_any_thread_count,
    to_networkx,
)


def as_sets(membership):
    return [set(np.flatnonzero(membership == c).tolist()) for c in np.unique(membership)]


@given(
    graphs(weighted=True, max_vertices=60), st.floats(0.05, 3), st.integers(1, 3), st.integers(1, 3)
)
def test_every_community_is_connected_whatever_the_limits(graph, resolution, iterations, passes):
    found = leiden(graph, resolution, max_iterations=iterations, max_passes=passes)
    oracle, sizes = to_networkx(graph.undirected()), np.bincount(found.membership).tolist()
    assert all(nx.is_connected(oracle.subgraph(members)) for members in as_sets(found.membership))
    assert sizes == sorted(sizes, reverse=True)
    assert 0 not in sizes


@pytest.mark.parametrize("kind", ["rmat", "communities", "road"])
@pytest.mark.parametrize("passes", [1, 30])
def test_threads_change_nothing_and_communities_stay_connected(kind, passes):
    graph = large(kind)
    membership = same_at_any_thread_count(
        lambda threads: leiden(graph, max_passes=passes, threads=threads).membership
    )
    assert count_connected_pieces(graph, membership) == membership.max() + 1


def test_the_check_notices_a_disconnected_community():
    assert count_connected_pieces(graph_of([(0, 1), (1, 2)]), np.array([0, 1, 0], np.int32)) == 3


@given(graphs(directed=False, weighted=True, min_vertices=1), st.randoms(), st.floats(0.1, 2))
def test_modularity_equals_networkx(graph, random, resolution):
    labels = np.array([random.randrange(4) for _ in range(graph.n_vertices)])
    expected = 0
    if graph.n_edges:
        expected = nx.community.modularity(
            to_networkx(graph), as_sets(labels), resolution=resolution
        )
    assert modularity(graph, labels, resolution) == pytest.approx(expected, abs=1e-12)


@pytest.mark.parametrize("scale", [2.0**-40, 1, 2.0**40, 1e-200, 1e200])
def test_the_scale_of_the_weights_does_not_matter(scale):
    edges = list(nx.barbell_graph(4, 0).edges)
    found = leiden(graph_of(edges, weights=[scale] * len(edges)))
    assert found.membership.tolist() == [0, 0, 0, 0, 1, 1, 1, 1]


def test_weights_decide_between_equal_structures():
    square = [(0, 1), (1, 2), (2, 3), (3, 0)]
    assert as_sets(leiden(graph_of(square, weights=[9, 1, 9, 1]), 1).membership) == [{0, 1}, {2, 3}]
    assert as_sets(leiden(graph_of(square, weights=[1, 9, 1, 9]), 1).membership) == [{0, 3}, {1, 2}]


def test_zero_weights_end_and_negative_ones_are_refused():
    assert leiden(graph_of([(0, 1), (1, 2)], weights=[0, 0])).count == 3
    assert leiden(graph_of([(0, 1), (1, 2), (2, 3)], weights=[1, 0, 1])).count == 2
    with pytest.raises(InputError, match="one is -2"):
        leiden(graph_of([(0, 1)], weights=[-2]))


def test_a_ring_of_ties_ends_the_same_way_each_time():
    ring = from_networkx(nx.cycle_graph(50_000))
    membership = same_at_any_thread_count(
        lambda threads: leiden(ring, 1, threads=threads).membership
    )
    assert modularity(ring, membership) > 0.99


def test_it_reaches_the_karate_clubs_known_optimum():
    club = from_networkx(nx.karate_club_graph())
    assert modularity(club, leiden(club, 1).membership) == pytest.approx(0.4198, abs=1e-4)


def test_it_recovers_planted_communities():
    graph = generate_graph("communities", 20_000, community_size=500, mixing=0.2)
    planted = np.arange(20_000) // 500
    assert modularity(graph, leiden(graph, 1).membership) >= modularity(graph, planted) - 1e-3


def test_higher_resolution_and_fewer_passes_give_more_communities():
    grid = generate_graph("grid", 10_000)
    assert leiden(grid, 0.2).count < leiden(grid, 2).count < leiden(grid, 2, max_passes=1).count


def test_automatic_resolution_and_its_guardrail():
    assert automatic_resolution(graph_of([], 3)) == 1
    ring, star = from_networkx(nx.cycle_graph(9)), from_networkx(nx.star_graph(400))
    assert automatic_resolution(ring) == pytest.approx(0.5 + 0.25 * math.log10(2))
    assert automatic_resolution(star) == 0.5


def test_features_of_a_star():
    degrees = [9] + [1] * 9
    expected = (0.2, 1.8, np.std(degrees, ddof=1) / 1.8, 0.5)
    assert features_of(from_networkx(nx.star_graph(9))) == pytest.approx(expected)


@given(graphs(min_vertices=1), st.randoms())
def test_a_run_of_groups_gives_its_induced_subgraph(graph, random):
    groups = Groups(np.array([random.randrange(3) for _ in range(graph.n_vertices)], np.int32), 1)
    first = random.randrange(len(groups))
    members = groups.members(first, len(groups)).tolist()
    inside = [
        (members.index(u), members.index(v)) for u, v in arcs(graph) if {u, v} <= set(members)
    ]
    assert list(arcs(groups.subgraph(graph, first, len(groups)))) == sorted(inside)
