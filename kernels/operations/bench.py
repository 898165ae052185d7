"""Measure what orderings gain on workloads."""

from typing import Annotated

from pydantic import AfterValidator, Field

from kernels import progress
from kernels.dtypes import Int32s
from kernels.host import describe_host
from kernels.io import LoadedGraph
from kernels.locality import measure_locality
from kernels.operations import bench_report, orderings
from kernels.operations.base import Metrics, Operation, Workspace
from kernels.operations.orderings import (
    CHOICES,
    LABELLED_MAPPING,
    SPEC_HELP,
    TEXT_MAPPING,
    Shuffle,
    Spec,
)
from kernels.operations.parameters import Choice, Params, Seed, Threads, Ui
from kernels.operations.pictures import PICTURE, save_picture
from kernels.permutation import invert
from kernels.reorder import parse_spec, reorder_graph
from kernels.threads import resolve_threads
from kernels.workloads.catalog import WORKLOADS, find_workload
from kernels.workloads.harness import Harness, Measurement, pick_sources

_WithoutRepeats = AfterValidator(lambda items: list(dict.fromkeys(items)))
_WorkloadName = Annotated[str, AfterValidator(lambda name: find_workload(name).name)]


class BenchParams(Params):
    orderings: Annotated[
        list[Spec],
        Field(min_length=1, max_length=50, description=SPEC_HELP),
        _WithoutRepeats,
        Ui(flags=("-o", "--ordering"), choices=CHOICES, free_text=True, advanced=True),
    ] = ["0", "2", "3", "4", "5", "6", "7", "8", "11"]
    workloads: Annotated[
        list[_WorkloadName],
        Field(min_length=1, description="What to time under each ordering."),
        _WithoutRepeats,
        Ui(
            flags=("--workload",),
            choices=tuple(Choice(w.name, w.title, w.summary) for w in WORKLOADS.values()),
            advanced=True,
        ),
    ] = ["pr", "bfs"]
    shuffle: Shuffle = False
    trials: Annotated[
        int,
        Field(ge=1, le=1000, description="More trials give narrower intervals."),
        Ui(advanced=True),
    ] = 7
    seed: Seed = 0
    threads: Threads = None


def run(loaded: LoadedGraph, params: BenchParams, workspace: Workspace) -> Metrics:
    threads = resolve_threads(params.threads)
    start, file_ids = orderings.starting_point(loaded.graph, params.shuffle, params.seed, threads)
    with progress.phase("Checking the baseline", 0, 0.05):
        sources = invert(file_ids)[pick_sources(loaded.graph, params.seed)]
        harness = Harness(
            start, params.workloads, trials=params.trials, threads=threads, sources=sources
        )
    start = harness.graph
    baseline = {
        **measure_locality(start, threads)._asdict(),
        "picture": save_picture(workspace, "before", start, threads),
    }
    contenders = [spec for spec in map(parse_spec, params.orderings) if not spec.is_original]
    rows: dict[str, list[Metrics]] = {}
    mappings: dict[str, Int32s] = {}
    for index, spec in enumerate(contenders):
        step = f"{spec.title} ({index + 1} of {len(contenders)})"
        with (
            progress.phase(None, 0.05, 1),
            progress.phase(None, *progress.share(index, len(contenders))),
        ):
            with progress.phase(f"Ordering with {step}", 0, 0.2):
                result = reorder_graph(start, spec, seed=params.seed, threads=threads)
            with progress.phase(f"Timing {step}", 0.2, 1):
                measurements = harness.measure(result)
        stem = _unused_stem(spec.title, mappings)
        mappings[stem] = file_ids[result.new_to_old]
        shared = {
            **measure_locality(result.graph, threads)._asdict(),
            "picture": save_picture(workspace, stem, result.graph, threads),
            "mapping": orderings.save_mapping(
                workspace, TEXT_MAPPING, stem, mappings[stem], loaded.graph
            ),
        }
        rows[str(spec)] = [_row(str(spec), spec.title, m) | shared for m in measurements]
        del result
    unordered = "Shuffled" if params.shuffle else "Original"
    for text in params.orderings:
        if text not in rows:
            rows[text] = [_row(text, unordered, m) | baseline for m in harness.measure_baseline()]
    results = [row for text in params.orderings for row in rows[text]]
    for name in {row["mapping"] for row in bench_report.winners(results).values() if row}:
        stem = name.removesuffix(TEXT_MAPPING.suffix)
        orderings.save_mapping(workspace, LABELLED_MAPPING, stem, mappings[stem], loaded.graph)
    return {
        "results": results,
        "shuffled": params.shuffle,
        "baseline": baseline,
        "threads": threads,
        "csr_bytes": start.csr_bytes,
        "cache_bytes": max((cache.bytes for cache in describe_host().caches), default=None),
    }


def _unused_stem(title: str, taken: dict[str, Int32s]) -> str:
    stem = orderings.file_stem(title)
    return f"{stem}-{len(taken) + 1}" if stem in taken else stem


def _row(spec: str, title: str, measurement: Measurement) -> Metrics:
    return {
        "ordering": spec,
        "title": title,
        "workload": measurement.workload,
        "reorder_seconds": measurement.reorder_seconds,
        "seconds": measurement.seconds,
        "baseline_seconds": measurement.baseline_seconds,
        "speedup": measurement.speedup.value,
        "speedup_low": measurement.speedup.low,
        "speedup_high": measurement.speedup.high,
        "within_noise": measurement.speedup.within_noise,
        "break_even": measurement.break_even,
        "trials": measurement.trials,
        "baseline_trials": measurement.baseline_trials,
    }


OPERATION = Operation(
    name="bench",
    title="Compare orderings",
    summary="Time workloads under each ordering: which is fastest, and when it pays for itself.",
    params=BenchParams,
    run=run,
    report=bench_report.report,
    findings=bench_report.findings,
    metrics=bench_report.METRICS,
    artifacts=(TEXT_MAPPING, LABELLED_MAPPING, PICTURE),
    timed=True,
)
