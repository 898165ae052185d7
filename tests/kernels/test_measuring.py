"""Measuring a corpus for training."""

import itertools
import time

import numpy as np
import pytest

from kernels.generate import generate_graph
from kernels.reorder import find_order
from kernels.training import campaign, measuring, timing
from kernels.training.corpus import Entry, corpus
from kernels.training.samples import Sample, read_samples
from kernels.workloads.catalog import WORKLOADS
from kernels.workloads.disturbance import LoadWatch
from kernels.workloads.subject import Subject
from tests.kernels.test_adaptive import SOME, registry_of

GRID = generate_graph("grid", 100)


def timed(monkeypatch, slowness):
    """Ordering i takes 1 + i / 10 seconds, times the host's slowness at that turn."""
    monkeypatch.setattr(timing, "_trial", lambda run, s, watch: (1 + s.extra / 10) * next(slowness))
    monkeypatch.setattr(timing, "_SECONDS_PER_STAGE", 0)
    monkeypatch.setattr(LoadWatch, "disturbance", lambda watch: None)
    subjects = {i: Subject(GRID, GRID, np.zeros(1, np.int32), 1, extra=i) for i in range(12)}
    return timing.time_in_turns(WORKLOADS["pr"], subjects)


def test_drift_and_a_few_interruptions_favour_no_ordering(monkeypatch):
    drifting = (2.0 if turn < 36 else 1.0 for turn in itertools.count())
    slowness = (9 * pace if turn % 17 == 0 else pace for turn, pace in enumerate(drifting))
    seconds, disturbance = timed(monkeypatch, slowness)
    assert [own / seconds[0] for own in seconds.values()] == pytest.approx(1 + np.arange(12) / 10)
    assert disturbance is None


def test_one_interruption_in_two_turns_does_not_slow_an_ordering(monkeypatch):
    monkeypatch.setattr(timing, "_ROUNDS", timing._SLOW_ROUNDS)
    slowness = (9.0 if turn == 11 else 1.0 for turn in itertools.count())
    seconds, _ = timed(monkeypatch, slowness)
    assert [own / seconds[0] for own in seconds.values()] == pytest.approx(1 + np.arange(12) / 10)


def test_wild_times_are_too_noisy(monkeypatch):
    slowness = iter(np.random.default_rng(0).lognormal(0, 0.6, 999).tolist())
    assert "uncertain" in timed(monkeypatch, slowness)[1]


def test_what_is_timed_inside_communities_is_what_adaptive_order_makes(monkeypatch):
    orders = {}

    def note(workload, subjects):
        orders.update({way: subject.new_to_old.tolist() for way, subject in subjects.items()})
        return dict.fromkeys(subjects, 1.0), None

    monkeypatch.setattr(timing, "time_in_turns", note)
    graph = generate_graph("grid", 5000)
    sample = measuring.measure_sample("g", "g", graph, ["pr"], 2)
    assert 18 in sample.seconds["pr"].keys() & sample.division.seconds["pr"].keys()
    made = find_order(graph, 14, registry=registry_of({"BREW": {"bias": 1}}))
    assert orders[18, True] == made.tolist() != orders[18, False]
    assert all(100 <= community.nodes < 1000 for community in sample.division.communities)
    assert Sample.from_json(sample.to_json()).division.seconds == sample.division.seconds


def test_the_corpus_starts_with_the_smallest_of_every_family(tmp_path):
    for name, size in (("a", 30), ("b", 10), ("c", 20)):
        (tmp_path / name).write_text("x" * size)
    entries = list(corpus([tmp_path], True, 1))
    assert [e.name for e in entries if e.family == tmp_path.name][::2] == ["b", "c", "a"]
    assert {e.family for e in entries[: len(entries) // 2]} == {e.family for e in entries}
    assert len({e.name for e in entries}) == len(entries)


@pytest.fixture
def measured(monkeypatch):
    """What was asked for. BFS on "b" is too noisy the first two times."""
    calls = []

    def measure(name, family, graph, workloads, threads):
        calls.append((name, *workloads))
        is_noisy = name == "b" and len(calls) < 5
        seconds = {workload: {0: len(calls)} for workload in workloads}
        return Sample(name, family, SOME, seconds, {}, too_noisy=("bfs",) if is_noisy else ())

    monkeypatch.setattr(campaign, "measure_sample", measure)
    return calls


def test_noise_is_measured_again_at_the_end_and_on_resuming(measured, tmp_path):
    entries = [Entry(name, "f", lambda: GRID) for name in "abc"]
    for _ in range(3):
        outcome = campaign.measure_corpus(entries, ["pr", "bfs"], 1, tmp_path / "kept")
    assert measured == [*((name, "pr", "bfs") for name in "abc"), ("b", "bfs"), ("b", "bfs")]
    assert outcome.samples == list(read_samples(tmp_path / "kept"))
    assert outcome.samples[1].without_noise().seconds == {"pr": {0: 2}, "bfs": {0: 5}}


def test_measuring_stops_at_the_time_limit(measured, monkeypatch):
    monkeypatch.setattr(time, "monotonic", lambda: 10 * len(measured))
    entries = [Entry(name, "f", lambda: GRID) for name in "cdefg"]
    outcome = campaign.measure_corpus(entries, ["pr"], 1, time_limit=25)
    assert (len(outcome.samples), outcome.n_unmeasured) == (3, 2)
