"""Each mode against a known good answer, and against its definition."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from kernels.errors import InputError
from kernels.generate import generate_graph
from kernels.graph import Graph
from kernels.io import read_graph
from kernels.partition import partition, score_partition
from tests.kernels.helpers import (
    from_networkx,
    graphs,
    large,
    same_at_any_thread_count,
    to_networkx,
)


def mean_quality(graph, n_parts, measure, **options):
    found = [partition(graph, n_parts, seed=seed, **options) for seed in range(3)]
    assert all(one.is_balanced for one in found)
    return np.mean([measure(score_partition(graph, one.parts)) for one in found])


def cut(quality):
    return quality.edgecut


def volume(quality):
    return quality.volume


def streets(side, length):
    """A grid whose every street is a chain of `length` further vertices."""
    grid = generate_graph("grid", side * side)
    ends = np.column_stack([grid.arc_sources(), grid.indices])
    ends = ends[ends[:, 0] < ends[:, 1]]
    inner = side * side + np.arange(len(ends) * length).reshape(-1, length)
    chains = np.column_stack([ends[:, 0], inner, ends[:, 1]])
    return Graph.from_edges(chains[:, :-1].ravel(), chains[:, 1:].ravel())


def striped_grid(side, n_constraints):
    """Sixteen bands of rows, each with its own weights; so bands of columns are balanced."""
    by_band = np.random.default_rng(0).integers(0, 20, (16, n_constraints))
    weights = by_band[np.arange(side * side) // side * 16 // side]
    return generate_graph("grid", side * side).with_fields(vertex_weights=weights)


def test_connected_parts_of_a_road_network_cut_about_as_little_as_square_blocks():
    def connected_cut(quality):
        assert quality.pieces.tolist() == [1] * 16
        return quality.edgecut

    assert mean_quality(streets(40, 7), 16, connected_cut, contiguous=True) <= 1.15 * 6 * 40


def test_contiguity_costs_a_thinned_road_network_little():
    network = to_networkx(generate_graph("road", 30_000))
    largest = network.subgraph(max(nx.connected_components(network), key=len))
    graph = from_networkx(nx.convert_node_labels_to_integers(largest))
    assert mean_quality(graph, 24, cut, contiguous=True) <= 1.1 * mean_quality(graph, 24, cut)


@pytest.mark.parametrize("n_constraints", [2, 4, 8])
def test_regional_weights_cost_little_more_than_bands_across_the_regions(n_constraints):
    assert mean_quality(striped_grid(96, n_constraints), 8, cut) <= 1.3 * 7 * 96


def test_the_volume_of_a_grid_is_no_more_than_that_of_square_blocks():
    graph = generate_graph("grid", 96 * 96)
    assert mean_quality(graph, 16, volume, objective="vol") <= 2 * 6 * 96


@given(graphs(directed=False, min_vertices=4), st.integers(2, 4))
def test_the_volume_that_refinement_tracks_is_the_true_one(graph, n_parts):
    graph = graph.with_fields(vertex_sizes=1 + np.arange(graph.n_vertices) % 3)
    found = partition(graph, n_parts, objective="vol")
    assert found.levels[-1][1] == pytest.approx(score_partition(graph, found.parts).volume)


def test_asking_for_volume_among_hubs_and_many_parts_is_no_worse_than_asking_for_cut(datasets):
    graph = read_graph(datasets / "sat/aprove11.graph.xz")
    by_cut = mean_quality(graph, 256, volume)
    assert mean_quality(graph, 256, volume, objective="vol") <= 1.05 * by_cut


def test_the_volume_avoids_vertices_with_much_to_send():
    ring = from_networkx(nx.cycle_graph(400))
    sizes = np.where(np.isin(np.arange(400), [50, 51, 250, 251]), 1, 100)
    ring = ring.with_fields(vertex_sizes=sizes)
    assert score_partition(ring, partition(ring, 2, objective="vol").parts).volume == 4


@pytest.mark.parametrize("contiguous", [False, True])
def test_few_neighbours_cost_a_mesh_little(contiguous):
    def most(quality):
        return quality.neighbours.max()

    graph = generate_graph("grid3d", 27_000)
    goals = {"min_connectivity": True, "contiguous": contiguous}
    assert mean_quality(graph, 64, most, **goals) <= mean_quality(graph, 64, most) - 2
    assert mean_quality(graph, 64, cut, **goals) <= 1.1 * mean_quality(graph, 64, cut)


@pytest.mark.parametrize("method", ["kway", "rb"])
def test_a_tight_balance_cuts_a_grid_nearly_straight(method):
    graph = generate_graph("grid", 96 * 96)
    assert mean_quality(graph, 4, cut, method=method, imbalance=0.001) <= 1.35 * 2 * 96


@pytest.mark.parametrize("seed", range(12))
def test_parts_stay_connected_through_every_kind_of_refinement(seed):
    network = [
        nx.random_labeled_tree(1500, seed=seed),
        nx.barabasi_albert_graph(1500, 1 + seed % 2, seed),
        nx.connected_watts_strogatz_graph(1500, 4, 0.02, seed=seed),
    ][seed % 3]
    n_parts = 2 + 5 * seed
    goals = {"min_connectivity": seed % 4 == 1, "objective": "vol" if seed % 4 == 2 else "cut"}
    preset = "quality" if seed % 2 else "default"
    graph = from_networkx(network)
    parts = partition(graph, n_parts, contiguous=True, preset=preset, seed=seed, **goals).parts
    oracle = to_networkx(graph)
    assert all(nx.is_connected(oracle.subgraph(np.flatnonzero(parts == p))) for p in range(n_parts))


@pytest.mark.parametrize(
    "options",
    [
        {"contiguous": True},
        {"contiguous": True, "min_connectivity": True, "clustering": "labels"},
        {"objective": "vol"},
        {"min_connectivity": True},
    ],
    ids=str,
)
def test_threads_change_no_goal(options):
    graph = large("grid3d")
    same_at_any_thread_count(lambda t: partition(graph, 24, threads=t, **options).parts)


def test_threads_change_nothing_with_several_constraints():
    graph = striped_grid(256, 4)
    same_at_any_thread_count(lambda t: partition(graph, 12, threads=t).parts)


@pytest.mark.parametrize("seed", range(5))
def test_a_vertex_takes_its_leaves_along_to_mend_the_balance(seed):
    comb = nx.cycle_graph(60)
    comb.add_edges_from((spine, (spine, tooth)) for spine in range(60) for tooth in range(3))
    found = partition(from_networkx(comb), 12, contiguous=True, imbalance=0, seed=seed)
    assert np.bincount(found.parts).tolist() == [20] * 12


def test_many_small_parts_of_a_mesh_are_not_scattered():
    graph = generate_graph("grid3d", 64_000)
    assert mean_quality(graph, 1000, lambda quality: quality.neighbours.max()) <= 26


def test_too_many_parts_for_minconn_are_refused_before_their_table_is_made():
    with pytest.raises(InputError, match="minconn works for up to 4,096 parts"):
        partition(generate_graph("grid", 1_000_000), 1_000_000, min_connectivity=True)
