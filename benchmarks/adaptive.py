"""The perceptron on families that it was not trained on: what it loses, and what deciding costs."""

import statistics
from collections.abc import Iterator
from functools import cache, partial
from pathlib import Path

from benchmarks.families import FAMILIES
from benchmarks.graphs import THREADS, Selection, dataset
from benchmarks.measure import Table, median_seconds
from kernels.adaptive import Registry, default_registry, recommend
from kernels.adaptive.recommendation import recommend_for
from kernels.graph import Graph
from kernels.orderings import ORIGINAL
from kernels.permutation import invert
from kernels.reorder import apply_spec, parse_spec, reorder_graph
from kernels.reorder.catalog import find_ordering
from kernels.reorder.context import Context
from kernels.training.corpus import Entry, corpus
from kernels.training.evaluation import SLOWDOWN, folds, train
from kernels.training.samples import Sample, read_samples
from kernels.training.timing import time_in_turns
from kernels.workloads.catalog import WORKLOADS
from kernels.workloads.harness import pick_sources
from kernels.workloads.subject import Subject

MEASUREMENTS = Path(__file__).with_name("measurements.jsonl")
_FOLDERS = ("networks", "meshes", "matrices", "bipartite", "roads", "sat")
_MOST_VERTICES_UNLESS_LARGE = 500_000
_BREW = find_ordering("brew").id
_CHOOSERS = ("recommend", "AdaptiveOrder", "AdaptiveOrder for any workload", "Always divided")
_REGRETS = {
    "Both (%)": "regret",
    "GraphBrew's inputs (%)": "specified_regret",
    "Ours (%)": "ours_regret",
    "Best fixed (%)": "fixed_regret",
    "Left alone (%)": "original_regret",
}
_OUTCOMES = {"Graphs": "graphs", "Over 5% slower": "slower", "Worst speedup": "worst_speedup"}


def bench_regret(selection: Selection, scratch: Path) -> None:
    """From the stored measurements, so nothing is timed."""
    _, report = train(list(read_samples(MEASUREMENTS)), default_registry())
    table = Table("Mean regret of recommend on held-out families", *_REGRETS)
    for name, row in report["workloads"].items():
        table.add(name, *(100 * row[key] for key in _REGRETS.values()))
    promises = {"Measured over predicted": "kept_promise", "Share in range": "in_range"}
    adaptive = {"Divided": "divided", "Speed over the best classic": "over_classic"}
    for title, rows, columns in (
        ("What came of its choices", report["workloads"], _OUTCOMES | promises),
        ("AdaptiveOrder, estimated from the same", report["adaptive"], _OUTCOMES | adaptive),
    ):
        table = Table(title, *columns)
        for name, row in rows.items():
            table.add(name, *(row[key] for key in columns.values()))


def bench_adaptive(selection: Selection, scratch: Path) -> None:
    """Times the choices afresh, beside those that the stored measurements found best."""
    table = Table(
        "PageRank speedups on held-out families",
        *_CHOOSERS,
        "Best classic",
        "Best",
        "Measured / predicted",
        "Deciding / an iteration",
    )
    rows = []
    for entry, sample, registry in _held_out(selection):
        graph = entry.load()
        decide = partial(recommend, graph, registry=registry)
        advice = decide()
        seconds = _time_choices(graph, sample, registry, advice.ordering)
        if seconds is None:
            print(f"| {entry.name} | too noisy |")
            continue
        rows.append(row := {name: seconds["Original"] / own for name, own in seconds.items()})
        kept = row["recommend"] / advice.predicted_speedup if advice.ordering else None
        iterations = WORKLOADS["pr"].run(_subject(graph)).iterations
        deciding = median_seconds(decide) * iterations / seconds["Original"]
        table.add(entry.name, *(row[n] for n in (*_CHOOSERS, "Classic", "Best")), kept, deciding)
    table.finish()
    columns = ("Mean regret (%)", "Speed over the best classic", "Over 5% slower", "Worst speedup")
    summary = Table(f"The same over all {len(rows)} graphs", *columns)
    for name in _CHOOSERS if rows else ():
        summary.add(
            name,
            100 * statistics.fmean(row["Best"] / row[name] - 1 for row in rows),
            statistics.geometric_mean(row[name] / row["Classic"] for row in rows),
            sum(row[name] < 1 / SLOWDOWN for row in rows),
            min(row[name] for row in rows),
        )


def bench_recommend(selection: Selection, scratch: Path) -> None:
    """Times each workload's choice afresh, beside Original and the stored measurements' best two.

    The stored best is flattered by its luck, so `regret` overstates. This may miss the true best.
    """
    outcomes: dict[str, list[tuple[float, float]]] = {name: [] for name in WORKLOADS}
    for entry, sample, registry in _held_out(selection):
        subject_for = cache(partial(_ordered, entry.load()))
        for name in sample.without_noise().seconds:
            stored = sample.seconds[name]
            chosen = recommend_for(sample.features, name, None, registry).ordering
            ids = [ORIGINAL, chosen, *sorted(stored, key=stored.__getitem__)[:2]]
            subjects = {id: subject_for(id) for id in ids}
            seconds, disturbance = time_in_turns(WORKLOADS[name], subjects)
            if not disturbance:
                regret = seconds[chosen] / min(seconds.values()) - 1
                outcomes[name].append((regret, seconds[ORIGINAL] / seconds[chosen]))
    columns = ("Mean regret (%)", "Worst regret (%)", *_OUTCOMES)
    table = Table("Recommend on held-out families, timed afresh", *columns)
    for name, own in outcomes.items():
        if own:
            regrets, speedups = zip(*own, strict=True)
            slower = sum(speedup < 1 / SLOWDOWN for speedup in speedups)
            mean = statistics.fmean(regrets)
            table.add(name, 100 * mean, 100 * max(regrets), len(own), slower, min(speedups))


def _ordered(graph: Graph, ordering: int) -> Subject:
    found = reorder_graph(graph, ordering, threads=THREADS)
    ordered = found.graph.structure()
    sources = invert(found.new_to_old)[pick_sources(graph, 0)]
    return Subject(ordered, ordered.reversed(THREADS), sources, THREADS, found.new_to_old)


def _time_choices(
    graph: Graph, sample: Sample, registry: Registry, recommended: int
) -> dict[str, float] | None:
    """Choices that come to the same order are timed once, or noise would tell them apart."""
    stored = sample.seconds["pr"]
    ranked = sorted(stored, key=lambda id: stored[id])
    choices = {
        "Original": (ORIGINAL, "pr"),
        "recommend": (recommended, "pr"),
        "AdaptiveOrder": (14, "pr"),
        "AdaptiveOrder for any workload": (14, "generic"),
        "Always divided": ("14::::1", "pr"),
        "Classic": (next(id for id in ranked if id != _BREW), "pr"),
        "Best": (ranked[0], "pr"),
    }
    orders = {}
    subjects = {}
    for spec, workload in dict.fromkeys(choices.values()):
        context = Context(THREADS, registry=registry, workload=workload)
        found = apply_spec(graph, parse_spec(str(spec)), context)
        orders[spec, workload] = order = found.new_to_old.tobytes()
        subjects[order] = _subject(found.graph.structure())
    timed, disturbance = time_in_turns(WORKLOADS["pr"], subjects)
    seconds = {name: timed[orders[choice]] for name, choice in choices.items()}
    best = min(seconds[name] for name in ("Original", "recommend", "Classic", "Best"))
    return None if disturbance else seconds | {"Best": best}


def _subject(graph: Graph) -> Subject:
    return Subject(graph, graph.reversed(THREADS), pick_sources(graph, 0), THREADS)


def _held_out(selection: Selection) -> Iterator[tuple[Entry, Sample, Registry]]:
    by_name = {
        sample.name: (sample, registry)
        for registry, samples in folds(list(read_samples(MEASUREMENTS)))
        for sample in samples
        if "pr" in sample.without_noise().seconds
        if selection.large or sample.features.nodes <= _MOST_VERTICES_UNLESS_LARGE
    }
    other_half = "tuning" if selection.half == "published" else "published"
    left_out = {Path(file).name for own in FAMILIES.values() for file in getattr(own, other_half)}
    for entry in corpus(list(filter(None, map(dataset, _FOLDERS))), True, THREADS):
        is_wanted = selection.wants(entry.name) and entry.name.partition(",")[0] not in left_out
        if is_wanted and entry.name in by_name:
            yield entry, *by_name[entry.name]
