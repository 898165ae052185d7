import json
import math
from dataclasses import asdict, replace

import networkx as nx
import numpy as np
import pytest
from hypothesis import given

from graphbrew.operations import OPERATIONS
from graphbrew.operations.base import Workspace
from graphbrew.operations.locality.decisions import contributions
from kernels.adaptive import Registry, default_registry, read_registry, recommend, write_registry
from kernels.adaptive.features import Features, community_features, graph_class, graph_features
from kernels.adaptive.selection import Mode, Selector
from kernels.errors import InputError
from kernels.generate import generate_graph
from kernels.io import LoadedGraph
from kernels.reorder import find_order
from kernels.workloads.catalog import WORKLOADS
from tests.kernels.helpers import (
    from_networkx,
    graph_of,
    graphs,
    large,
    same_at_any_thread_count,
    to_networkx,
)

SOME = Features(nodes=999, edges=5000)  # its position among the types is near the origin


def registry_of(weights, centroid=(0,) * 7, **files):
    types = {"type_0": {"centroid": list(centroid)}} if centroid else {}
    return Registry(
        {"types": types, "files": {"type_0/weights": {"ORIGINAL": {}} | weights} | files}
    )


def decide(registry, features=SOME, **options):
    decision = Selector(SOME, registry, **options).choose(features)
    return decision.winner, decision.guard


def reorder(graph, spec, registry=None):
    workspace, operation = Workspace(), OPERATIONS["reorder"]
    workspace.registry = registry
    return operation.execute(LoadedGraph(graph, "test"), operation.params(ordering=spec), workspace)


def test_the_score_has_every_kind_of_term():
    features = replace(
        SOME,
        modularity=0.5,
        degree_variance=2,
        hub_concentration=0.25,
        forward_edge_fraction=0.75,
        reorder_time=4,
    )
    weights = {
        "bias": 1,
        "w_log_nodes": 2,
        "w_dv_x_hub": 4,
        "w_mod_x_logn": 8,
        "cache_l2_impact": 10,
    }
    weights |= {"w_fef_convergence": 16, "w_reorder_time": -1, "benchmark_weights": {"pr": 2}}
    scores = [
        Selector(SOME, registry_of({"DBG": weights}), name).choose(features).scores[5]
        for name in ("bfs", "pr")
    ]
    assert scores == pytest.approx([1 + 6 + 2 + 12 + 3 - 4, 2 * (20 + 12)])


@pytest.mark.parametrize(
    ("lead", "centroid", "features", "expected"),
    [
        (0.05, (0,) * 7, SOME, (5, None)),
        (0.049, (0,) * 7, SOME, (0, "margin")),
        (1, (1.49, 0, 0, 0, 0, 0, 0), SOME, (5, None)),
        (1, (1.51, 0, 0, 0, 0, 0, 0), SOME, (0, "distance")),
        (1, None, SOME, (0, "no registry")),
        (1, (0,) * 7, replace(SOME, nodes=49), (0, "small")),
        (1, (0,) * 7, replace(SOME, edges=0), (0, "edgeless")),
        (1, (0,) * 7, Features(), (0, "edgeless")),
    ],
)
def test_the_fallbacks(lead, centroid, features, expected):
    assert decide(registry_of({"DBG": {"bias": lead}}, centroid), features) == expected


def test_each_mode_has_its_own_winner():
    registry = registry_of(
        {
            "SORT": {"bias": 0.1, "w_reorder_time": -0.001},
            "DBG": {
                "bias": 0.8,
                "w_reorder_time": -0.01,
                "_metadata": {"avg_speedup": 1.1, "avg_reorder_time": 1},
            },
            "RABBITORDER_csr": {"bias": 1, "w_reorder_time": -0.2},
            "RCM": {"w_reorder_time": -1, "_metadata": {"avg_speedup": 2, "avg_reorder_time": 2}},
            "GraphBrewOrder": {"bias": 9, "w_reorder_time": 1},
        }
    )
    assert [decide(registry, mode=mode)[0] for mode in Mode] == [2, 8, 5, 11]


def test_weights_are_looked_up_from_the_most_specific_and_the_environment_wins(
    file_of, monkeypatch
):
    names = [
        "type_1/pr",
        "type_0/pr",
        "type_1/weights",
        f"perceptron_weights_{graph_class(SOME)}",
        "type_0/weights",
    ]
    files = {name: {"ORIGINAL": {}, str(id): {"bias": 1}} for id, name in enumerate(names, start=2)}
    types = {"type_0": {"centroid": [0.4] * 7}, "type_1": {"centroid": [0] * 7}}
    for id, name in enumerate(names, start=2):
        assert decide(
            registry := Registry({"types": types, "files": dict(files)}), workload="pr"
        ) == (id, None)
        del files[name]
    shipped = Selector(SOME, Registry({"types": types, "files": {}})).match(SOME).weights
    assert shipped is default_registry().find_weights("type_1", "", "generic")
    monkeypatch.setenv("PERCEPTRON_WEIGHTS_FILE", str(file_of(json.dumps({"RCM": {"bias": 1}}))))
    assert decide(registry, workload="pr") == (11, None)


def test_a_communitys_features_equal_networkxs():
    oracle = nx.powerlaw_cluster_graph(1200, 3, 0.5, seed=1)
    found = community_features(from_networkx(oracle), np.arange(1200, dtype=np.int32), 0.4)
    degrees, top = (
        np.array([d for _, d in oracle.degree]),
        sorted(oracle, key=lambda v: -oracle.degree[v])[:50],
    )
    distances = list(nx.shortest_path_length(oracle, top[0]).values())
    expected = {
        "density": nx.density(oracle),
        "degree_variance": degrees.std() / degrees.mean(),
        "hub_concentration": np.sort(degrees)[-120:].sum() / degrees.sum(),
        "clustering_coeff": nx.average_clustering(oracle, top),
        "avg_path_length": sum(distances) / 1199,
        "diameter": max(distances),
    }
    assert {key: getattr(found, key) for key in expected} == pytest.approx(expected, rel=1e-3)


@given(graphs(min_vertices=1))
def test_paths_and_components_equal_networkxs(graph):
    oracle = to_networkx(graph)
    found = graph_features(graph, quick=True)
    distances = list(nx.shortest_path_length(oracle, int(graph.degrees().argmax())).values())
    assert found.diameter == max(distances)
    assert found.avg_path_length == pytest.approx(sum(distances) / max(1, len(distances) - 1))
    assert found.community_count == nx.number_connected_components(oracle.to_undirected())


def test_recommend_sees_every_feature():
    features = asdict(recommend(large("communities")).decision.features)
    assert {name for name, value in features.items() if not value} <= {"miss_l2"}  # it may fit


def test_the_probes_tell_order_from_disorder_and_structure_from_none():
    ordered, shuffled = (
        graph_features(generate_graph("grid", 60_000)),
        graph_features(large("grid")),
    )
    assert ordered.miss_l1 < 0.05 < 0.3 < shuffled.miss_l1
    assert ordered.log_gap < shuffled.log_gap
    assert ordered.search_misses < shuffled.search_misses
    assert graph_features(large("uniform")).ball_closure < 0.05 < 0.3 < shuffled.ball_closure


def test_local_minima_and_row_length_follow_their_definitions():
    hub_first = graph_features(graph_of((0, leaf) for leaf in range(1, 100)))
    hub_last = graph_features(graph_of((99, leaf) for leaf in range(99)))
    assert (hub_first.local_minima, hub_last.local_minima) == (0.01, 0.99)
    assert hub_first.row_length == hub_last.row_length == (64 + 1) / 2


@pytest.mark.parametrize("spec", ["14", "14:1::300", "14::::2", "14::::100"])
def test_the_order_is_the_same_at_any_thread_count(spec):
    graph, registry = large("communities"), registry_of({"RCM": {"bias": 1}})
    order = same_at_any_thread_count(
        lambda threads: find_order(graph, spec, threads=threads, registry=registry)
    )
    assert sorted(order) == list(range(graph.n_vertices)) != list(order)


def test_each_further_depth_divides_the_communities_again_and_changes_the_order():
    graph = generate_graph("grid", 20_000)
    registry = registry_of({})
    runs = [reorder(graph, f"14:{depth}::100", registry) for depth in range(3)]
    deepest = [max(d["community"].count(".") for d in run["decisions"]) for run in runs]
    assert deepest == [0, 1, 2]
    assert len({run["mean_log_gap"] for run in runs}) == 3


def test_a_depth_needs_no_minimum_size_and_says_when_it_changes_nothing():
    graph = generate_graph("grid", 20_000)
    assert find_order(graph, "14:1").tolist() != find_order(graph, "14::::1").tolist()
    assert reorder(graph, "14:1")["notices"] == []
    (notice,) = reorder(graph, "14:1::9000")["notices"]
    assert notice.startswith("The depth changes nothing here")


@pytest.mark.parametrize("spec", ["14", "14::::1", "14::::2"])
def test_every_vertex_is_in_one_decision_and_contributions_add_up(spec):
    metrics = reorder(large("rmat"), spec)
    assert (
        sum(decision["vertices"] for decision in metrics["decisions"]) == large("rmat").n_vertices
    )
    scored = [decision for decision in metrics["decisions"] if decision["scores"]]
    assert scored
    for decision in scored:
        lead = decision["scores"]["8"] - decision["scores"]["0"]
        assert sum(contributions(metrics, decision, "8").values()) == pytest.approx(lead, abs=1e-6)


@pytest.mark.parametrize("spec", ["12", "14"])
@pytest.mark.parametrize(("pairs", "expected"), [(30, (2, "tiny pool")), (300, (11, None))])
def test_small_communities_are_pooled_and_the_perceptron_orders_the_pool(spec, pairs, expected):
    graph = graph_of((2 * i, 2 * i + 1) for i in range(pairs))
    (decision,) = reorder(graph, spec, registry_of({"RCM": {"bias": 1}}))["decisions"]
    assert (decision["winner"], decision["guard"], decision["vertices"]) == (*expected, 2 * pairs)


@pytest.mark.parametrize("workload", WORKLOADS)
def test_the_shipped_registry_predicts_gains_and_costs_for_every_workload(workload):
    advice = recommend(large("grid"), workload, reuse=1)
    assert advice.decision.weights.source.endswith(f"/{workload}.json")
    assert advice.decision.weights.predicts_speedup
    assert advice.costs.keys() == advice.speedups.keys() >= {2, 8, 11}


def test_a_graph_with_nothing_to_mend_is_promised_no_gain():
    path = graph_of((i, i + 1) for i in range(100_000))
    advice = recommend(path)
    assert (advice.ordering, advice.decision.guard) == (0, "in order")
    assert recommend(path.relabelled(find_order(path, "random"))).decision.guard != "in order"


@pytest.mark.parametrize("name", ["folder", "registry.zip"])
def test_graphbrews_weights_are_read_and_written_in_both_layouts(datasets, tmp_path, name):
    theirs = read_registry(datasets / "weights")
    for flat in (False, True):
        write_registry(theirs, tmp_path / f"{flat}-{name}", flat)
        assert read_registry(tmp_path / f"{flat}-{name}").content == theirs.content
    assert reorder(large("rmat"), "14", theirs)["decisions"][-1]["type"] in theirs.centroids


@pytest.mark.parametrize(
    ("weights", "centroid", "message"),
    [
        ({"DBG": {"w_densty": 1}}, (0,) * 7, r"DBG\.w_densty is not a weight"),
        ({"DBG": {"bias": math.inf}}, (0,) * 7, r"DBG\.bias must be a finite number"),
        ({"DBG": {"benchmark_weights": {"pr": None}}}, (0,) * 7, r"benchmark_weights\.pr must"),
        ({"_training": {"errors": [1, 0]}}, (0,) * 7, r"errors must have its lower end first"),
        ({"_training": {"ranges": {"w_x": [0, 1]}}}, (0,) * 7, r"ranges\.w_x is not an input"),
        ({"_training": {"ranges": {"w_density": 1}}}, (0,) * 7, r"w_density must be a list of 2"),
        ({}, (0,) * 6, r"type_0\.centroid must be a list of 7"),
    ],
)
def test_an_invalid_registry_is_refused_with_its_key(weights, centroid, message):
    with pytest.raises(InputError, match=message):
        registry_of(weights, centroid)
