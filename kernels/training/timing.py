"""Time one workload under many orderings of a graph, briefly.

All take turns, a round at a time. Each round is scaled to a common pace, so that a host whose speed
drifts favours none. An ordering's time is then the lower third of its turns: a median suffers from
interruptions, which only ever add, and a minimum from a host that is briefly quick. Regret is
decided among the fastest, so after the first rounds only they and the baseline go on, and they go
on for longer while their times are too uncertain.
"""

import math
import time
from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

import numpy as np

from kernels.dtypes import Float64s
from kernels.workloads.disturbance import ATTEMPTS, LoadWatch
from kernels.workloads.subject import Subject, Trial, Workload

K = TypeVar("K", bound=Hashable)

MOST_ARCS_FOR_ALL = 6_000_000  # larger graphs skip the slowest workloads
_MOST_ARCS_FOR_WHOLE_RUNS = 1_000_000
# A quick run is repeated and its best time taken, since the others' turns have emptied the caches.
_SHORTEST_TRIAL = 5e-4  # seconds
_SHORTEST_SINGLE_RUN = 3e-3
# More rounds steady the times, and make training slower.
_ROUNDS = (3, 4)  # at least: of all, and then of the finalists
_SLOW_ROUNDS = (2, 3)
_MOST_ROUNDS = 16
_SECONDS_PER_STAGE = 0.1  # rounds beyond the fewest are added while this lasts
_FINALISTS = 7
_WIDEST_ERROR = 0.07  # of a typical finalist's time


def time_in_turns(
    workload: Workload, subjects: Mapping[K, Subject]
) -> tuple[dict[K, float], str | None]:
    """The seconds of a run on each, and what disturbed them. The first is the baseline."""
    is_slow = workload.short_trial.is_slow
    if is_slow:
        subjects = {key: replace(s, sources=s.sources[:1]) for key, s in subjects.items()}
    prepared = [workload.prepare(subject) for subject in subjects.values()]
    run, runs = _shortened(workload, prepared[0])
    watch = LoadWatch(prepared[0].threads)
    trials = [partial(_trial, run, subject, watch) for subject in prepared]
    times = _race(trials, *(_SLOW_ROUNDS if is_slow else _ROUNDS))
    seconds = _lower_thirds(times) / runs
    disturbance = watch.disturbance()
    if not disturbance and (error := _typical_error(times)) > _WIDEST_ERROR:
        disturbance = f"the times are uncertain by {error:.0%}"
    return dict(zip(subjects, seconds.tolist(), strict=True)), disturbance


def _race(trials: Sequence[Callable[[], float]], n_first: int, n_final: int) -> Float64s:
    """A row for each round, at one pace, with NaN for those who were out."""
    rounds = _stage(trials, range(len(trials)), n_first)
    fastest = np.argsort(_lower_thirds(_at_one_pace(rounds)))
    finalists = sorted({0, *fastest[:_FINALISTS].tolist()})
    for _ in range(ATTEMPTS):
        rounds += _stage(trials, finalists, n_final)
        if _typical_error(_at_one_pace(rounds)) <= _WIDEST_ERROR:
            break
    return _at_one_pace(rounds)


def _lower_thirds(times: Float64s) -> Float64s:
    """By Weibull's positions. Of two turns that is the quicker, with none of an interrupted one."""
    thirds: Float64s = np.nanquantile(times, 1 / 3, axis=0, method="weibull")
    return thirds


def _stage(
    trials: Sequence[Callable[[], float]], entrants: Collection[int], fewest: int
) -> list[list[float]]:
    rounds: list[list[float]] = []
    deadline = time.perf_counter() + _SECONDS_PER_STAGE
    while len(rounds) < fewest or (len(rounds) < _MOST_ROUNDS and time.perf_counter() < deadline):
        rounds.append([trial() if i in entrants else math.nan for i, trial in enumerate(trials)])
    return rounds


def _at_one_pace(rounds: list[list[float]]) -> Float64s:
    """The first rounds, which all took part in, say what each usually takes."""
    times = np.array(rounds)
    full = times[~np.isnan(times).any(axis=1)]
    usual = np.median(full / np.median(full, axis=1, keepdims=True), axis=0)
    pace = np.nanmedian(times / usual, axis=1, keepdims=True)
    scaled: Float64s = times / pace * np.median(pace)
    return scaled


def _typical_error(times: Float64s) -> float:
    """The standard error of a finalist's log time, from the quartiles of its turns."""
    finalists = np.log(times[:, ~np.isnan(times).any(axis=0)])
    lower, upper = np.quantile(finalists, [0.25, 0.75], axis=0)
    return float(np.median(upper - lower)) / math.sqrt(len(times))


def _shortened(workload: Workload, baseline: Subject) -> Trial:
    """Drift spoils long trials more than short ones."""
    if workload.short_trial.shorten and baseline.graph.n_arcs > _MOST_ARCS_FOR_WHOLE_RUNS:
        return workload.short_trial.shorten(baseline)
    return workload.run, workload.runs_per_call(baseline)


def _trial(run: Callable[[Subject], Any], subject: Subject, watch: LoadWatch) -> float:
    times: list[float] = []

    def once() -> None:
        started = time.perf_counter()
        run(subject)
        times.append(time.perf_counter() - started)

    def enough_times() -> None:
        once()
        if times[0] < _SHORTEST_SINGLE_RUN:
            once()
        while sum(times) < _SHORTEST_TRIAL:
            once()

    watch.time(enough_times)
    return min(times)
