from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from kernels.errors import InputError, VerificationError
from kernels.generate import generate_graph
from kernels.reorder import reorder_graph
from kernels.workloads.catalog import WORKLOADS
from kernels.workloads.harness import Harness, pick_sources
from kernels.workloads.speedup import Speedup, break_even, estimate_speedup
from kernels.workloads.subject import Subject
from tests.kernels.helpers import graph_of, large


@pytest.mark.parametrize("directed", [False, True])
def test_it_keeps_every_trial_and_charges_the_whole_reordering(directed):
    harness = Harness(large("communities", directed), list(WORKLOADS), trials=2)
    reordering = reorder_graph(harness.graph, "rabbit")
    measurements = harness.measure(reordering)
    assert [m.workload for m in measurements] == list(WORKLOADS)
    for measurement in measurements:
        assert len(measurement.trials) == len(measurement.baseline_trials) == 2
        assert measurement.reorder_seconds > reordering.seconds + reordering.relabel_seconds


@pytest.mark.parametrize("name", WORKLOADS)
def test_an_answer_that_changes_with_the_ordering_is_caught(name):
    harness = Harness(generate_graph("communities", 500), [name], trials=1)
    honest = reorder_graph(harness.graph, "random")
    with pytest.raises(VerificationError, match="another answer"):
        harness.measure(replace(honest, graph=generate_graph("road", 500)))


@pytest.mark.parametrize("name", WORKLOADS)
def test_each_verifier_rejects_the_answer_for_another_graph(name):
    workload, graphs = WORKLOADS[name], [generate_graph(kind, 500) for kind in ("uniform", "rmat")]
    right, wrong = (workload.prepare(Subject(g, g, pick_sources(graphs[1], 0), 1)) for g in graphs)
    assert workload.verify(right, workload.run(right))
    assert not workload.verify(right, workload.run(wrong))


def test_a_graph_without_edges_is_refused():
    with pytest.raises(InputError, match="no edges"):
        Harness(graph_of([], 3))


def test_too_few_trials_to_trim_give_students_interval():
    before, after = np.random.default_rng(0).lognormal(0, 0.1, (2, 4))
    logs = np.log(before / after)
    expected = np.exp([logs.mean(), *stats.ttest_1samp(logs, 0).confidence_interval()])
    assert estimate_speedup(before, after) == pytest.approx(expected)


def test_equal_speeds_read_as_noise_nineteen_times_in_twenty():
    trials = np.random.default_rng(0).lognormal(0, 0.1, (2000, 2, 7))
    share = np.mean([estimate_speedup(*pair).within_noise for pair in trials])
    assert share == pytest.approx(0.95, abs=0.02)


def test_one_interrupted_trial_does_not_hide_a_gain():
    speedup = estimate_speedup([2, 2.1, 1.9, 2, 2.05, 1.95, 2], [1, 1, 1, 9, 1, 1, 1])
    assert 1.8 < speedup.low < speedup.value < speedup.high < 2.2


def test_break_even_needs_a_clear_gain():
    assert break_even(4.2, 1.0, Speedup(2.0, 1.9, 2.1)) == 9
    assert break_even(4.2, 1.0, Speedup(2.0, 0.9, 4.0)) is None
    assert break_even(4.2, 1.0, Speedup(0.5, 0.4, 0.6)) is None
    assert break_even(4.2, 1.0, estimate_speedup([2], [1])) is None
