"""What training learns from: a graph's features, and what each ordering did for it."""

import json
import math
import time
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

from kernels import progress
from kernels.adaptive.features import Features, graph_features
from kernels.adaptive.recommendation import is_worth_trying
from kernels.adaptive.registry import ALGORITHMS
from kernels.errors import InputError
from kernels.graph import Graph
from kernels.io.source import Source
from kernels.permutation import invert
from kernels.reorder import reorder_graph
from kernels.workloads.catalog import WORKLOADS
from kernels.workloads.harness import pick_sources
from kernels.workloads.subject import Subject, Workload

_MOST_ARCS_FOR_ALL = 4_000_000  # larger graphs skip Random and the triangle count
_SHORTEST_TRIAL, _SECONDS_PER_WORKLOAD, _MOST_ROUNDS = 2e-3, 0.5, 9


@dataclass(frozen=True)
class Sample:
    name: str
    family: str
    """Graphs of one family are held out together."""
    features: Features
    seconds: dict[str, dict[int, float]]
    """For each workload, a run's time under each ordering, Original included."""
    reorder_seconds: dict[int, float]

    def speedups(self, workload: str) -> dict[int, float]:
        times = self.seconds[workload]
        return {id: times[0] / seconds for id, seconds in times.items()}

    def to_json(self) -> str:
        return json.dumps(json.loads(json.dumps(asdict(self)), parse_float=_rounded))

    @classmethod
    def from_json(cls, line: str) -> "Sample":
        def by_id(values: dict[str, Any]) -> dict[int, float]:
            if not all(
                0 < value < math.inf and 0 <= int(id) < len(ALGORITHMS)
                for id, value in values.items()
            ):
                raise ValueError("times must be above 0, for orderings 0 to 12")
            return {int(id): float(value) for id, value in values.items()}

        data = json.loads(line)
        seconds = {name: by_id({"0": t["0"]} | t) for name, t in data["seconds"].items()}
        features = Features(**{key: value + 0 for key, value in data["features"].items()})
        return cls(data["name"], data["family"], features, seconds, by_id(data["reorder_seconds"]))


def _rounded(text: str) -> float:
    return float(f"{float(text):.4g}")


def read_samples(path: Path) -> Iterator[Sample]:
    source = Source(path)
    for number, line in source.lines():
        try:
            yield from [Sample.from_json(line)] if line.strip() else []
        except (ValueError, KeyError, TypeError, AttributeError) as error:
            raise source.error(f"it is not a measurement ({error!r})", number) from None


def measure_sample(
    name: str, family: str, graph: Graph, workloads: Sequence[str], threads: int
) -> Sample:
    """All orderings are held in memory at once, so that they can take turns."""
    features, is_large = graph_features(graph, quick=True), graph.n_arcs > _MOST_ARCS_FOR_ALL
    if not features.avg_degree:
        raise InputError(f"{name} is too small to learn from")
    sources, subjects, costs = pick_sources(graph, 0)[: 2 if is_large else 4], {}, {}
    with progress.watch(None):
        for id in range(len(ALGORITHMS)):
            if is_worth_trying(id, features) or (id == 1 and not is_large):
                found = reorder_graph(graph.structure(), id, threads=threads)
                ordered, starts = found.graph.structure(), invert(found.new_to_old)[sources]
                subjects[id] = Subject(
                    ordered, ordered.reversed(threads), starts, threads, found.new_to_old
                )
                costs[id] = found.seconds + found.relabel_seconds
        seconds = {
            name: time_in_turns(WORKLOADS[name], subjects)
            for name in workloads
            if not (is_large and name == "tc")
        }
    return Sample(name, family, features, seconds, {id: costs[id] for id in costs if id})


def time_in_turns(workload: Workload, subjects: dict[int, Subject]) -> dict[int, float]:
    """Each one's quickest round: whatever else the host does can only add time."""
    if workload.name in ("sssp", "bc"):  # one source takes as long as several searches
        subjects = {id: replace(s, sources=s.sources[:1]) for id, s in subjects.items()}
    prepared = {id: workload.prepare(subject) for id, subject in subjects.items()}
    best, started = dict.fromkeys(prepared, math.inf), time.perf_counter()
    for finished in range(_MOST_ROUNDS):
        if finished >= 2 and time.perf_counter() - started > _SECONDS_PER_WORKLOAD:
            break
        for id, subject in prepared.items():
            spent = 0.0
            while spent < _SHORTEST_TRIAL:
                before = time.perf_counter()
                workload.run(subject)
                spent += (elapsed := time.perf_counter() - before)
                best[id] = min(best[id], elapsed / workload.runs_per_call(subject))
    return best
