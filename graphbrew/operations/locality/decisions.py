"""The perceptron's decisions, as a run stores them and as its pages explain them."""

from collections import Counter
from dataclasses import asdict

from graphbrew.operations.base import Metrics
from graphbrew.operations.locality.reasons import (
    briefly,
    contributions,
    input_values,
    ranges_of,
    title_of,
    why,
)
from graphbrew.operations.report import (
    Area,
    AreaChart,
    BarChart,
    Cell,
    Report,
    Section,
    Series,
    Table,
    Tile,
    Waterfall,
    XYChart,
)
from kernels.adaptive import inputs
from kernels.adaptive.features import graph_class
from kernels.adaptive.selection import ORIGINAL, Decision, Mode
from kernels.errors import InputError
from kernels.reorder.journal import POOL, Entry
from kernels.wording import counted

__all__ = [
    "contributions",
    "decision_sections",
    "explain_decision",
    "prediction_chart",
    "score_sections",
    "stored_decisions",
    "title_of",
    "vertices_by_choice",
]

_MOST_LISTED = 15
_MOST_STEPS = 10
_SCORE_AXES = {
    Mode.FASTEST_REORDER: "Reorder-time weight",
    Mode.BEST_AMORTISATION: "Minus the pay-off",
}


def stored_decisions(entries: list[Entry]) -> Metrics:
    """The weights are kept with the decisions, so that these can be explained anywhere."""
    if not entries:
        return {}
    used = {
        entry.decision.weights.source: entry.decision.weights
        for entry in entries
        if entry.decision.weights
    }
    selector = entries[0].selector
    return {
        "decisions": [_stored(entry) for entry in entries],
        "registry": selector.registry.label,
        "graph_class": graph_class(selector.whole),
        "input_ranges": {source: weights.ranges for source, weights in used.items()},
        "perceptron": {
            source: {
                str(id): {
                    key: entry[key] * weights.multiplier(id, selector.workload)
                    for key in inputs.KEYS
                    if entry.get(key)
                }
                for id, entry in weights.entries.items()
            }
            for source, weights in used.items()
        },
    }


def _stored(entry: Entry) -> Metrics:
    decision: Decision = entry.decision
    names = ("pool" if number == POOL else str(number) for number in entry.place)
    return {
        "community": ".".join(names) or "whole graph",
        "vertices": decision.features.nodes,
        "features": asdict(decision.features),
        "type": decision.type,
        "distance": decision.distance,
        "weights": decision.weights and decision.weights.source,
        "workload": entry.selector.workload,
        "mode": int(entry.selector.mode),
        "scores": {str(id): score for id, score in decision.scores.items()},
        "winner": decision.winner,
        "margin": decision.margin,
        "guard": decision.guard,
        "predicted_speedup": decision.predicted_speedup(entry.selector.workload),
        "predicted_range": decision.predicted_range(entry.selector.workload),
    }


def vertices_by_choice(decisions: list[Metrics]) -> dict[int, int]:
    totals: Counter[int] = Counter()
    for decision in decisions:
        totals[decision["winner"]] += decision["vertices"]
    return dict(totals.most_common())


def _name(decision: Metrics) -> str:
    place = decision["community"]
    return {"pool": "Pooled small communities", "whole graph": "The whole graph"}.get(
        place, f"Community {place}"
    )


def _figure(value: float | None) -> str:
    return "–" if value is None else f"{value:.3g}"


def decision_sections(metrics: Metrics) -> list[Section]:
    if not (decisions := metrics.get("decisions")):
        return []
    by_size = sorted(enumerate(decisions), key=lambda item: -item[1]["vertices"])
    areas = [
        Area(
            title_of(d["winner"]),
            d["vertices"],
            d["winner"],
            f"{_name(d)}: {briefly(metrics, d)}",
            index,
        )
        for index, d in by_size
    ]
    rows = [
        [
            Cell(_name(d), detail=index),
            Cell(f"{d['vertices']:,}"),
            Cell(title_of(d["winner"]), series=d["winner"]),
            Cell(_figure(d["margin"])),
            Cell(f"{d['predicted_speedup']:.2f}×" if d.get("predicted_speedup") else "–"),
            Cell(briefly(metrics, d), tone="muted"),
        ]
        for index, d in by_size[:_MOST_LISTED]
    ]
    note = f"Chosen with the registry “{metrics['registry']}”. Open one to see why."
    chart = AreaChart(
        "Choice for each community",
        areas,
        note="An area stands for its vertices. Click one to see why.",
    )
    columns = ["Decision", "Vertices", "Choice", "Margin", "Predicted", "Because"]
    title = (
        "Decisions"
        if len(rows) == len(decisions)
        else f"The largest {len(rows)} of {len(decisions):,} decisions"
    )
    table = Table(title, columns, rows, note=note)
    return [chart, table] if len(areas) > 1 else [table]


def explain_decision(metrics: Metrics, index: int) -> Report:
    if not 0 <= index < len(metrics.get("decisions", [])):
        raise InputError("this run made no such decision")
    decision = metrics["decisions"][index]
    size = counted(decision["vertices"], "vertex", "vertices")
    return Report(
        [f"{_name(decision)}, of {size}: {title_of(decision['winner'])}."],
        [f"{why(metrics, decision)}."],
        [
            Tile("Registry", metrics["registry"], decision["weights"] or ""),
            Tile(
                "Nearest type",
                decision["type"] or "–",
                f"at a distance of {_figure(decision['distance'])}",
            ),
            Tile("Margin over Original", _figure(decision["margin"])),
            Tile("Class of the graph", metrics["graph_class"].capitalize()),
        ],
        [*score_sections(metrics, decision), *_feature_tables(metrics, decision)],
    )


def _feature_tables(metrics: Metrics, decision: Metrics) -> list[Table]:
    """What was measured, then the weighted inputs made from it, named as in the waterfall."""
    values = {f"w_{name}": value for name, value in decision["features"].items()}
    weights = metrics["perceptron"].get(decision["weights"], {})
    weighted = {key for entry in weights.values() for key in entry}
    for key, value in input_values(decision).items():
        if key in weighted:
            values.setdefault(key, value)
    rows = [
        [
            Cell(inputs.title_of(key)),
            Cell(f"{value:,}" if isinstance(value, int) else _figure(value)),
        ]
        for key, value in values.items()
    ]
    half = (len(rows) + 1) // 2
    note = (
        "As in GraphBrew, a whole graph's undirected edges count twice, "
        "and the community count is that of the connected components."
    )
    return [
        Table("Features", ["Feature", "Value"], rows[:half], note=note, narrow=True),
        Table("More features", ["Feature", "Value"], rows[half:], narrow=True),
    ]


def score_sections(metrics: Metrics, decision: Metrics) -> list[Section]:
    if not (scores := decision["scores"]):
        return []
    bars = BarChart(
        "Scores",
        "",
        _SCORE_AXES.get(decision["mode"], "Score"),
        {"Score": list(scores.values())},
        [title_of(id) for id in scores],
        bar_series=[int(id) for id in scores],
        narrow=True,
    )
    others = [id for id in scores if id != str(ORIGINAL)]
    if decision["mode"] in _SCORE_AXES or not others:
        return [bars]
    shown = str(decision["winner"] or max(others, key=lambda id: scores[id]))
    steps = sorted(contributions(metrics, decision, shown).items(), key=lambda item: -abs(item[1]))
    named = [(inputs.title_of(key), value) for key, value in steps[:_MOST_STEPS]]
    if rest := steps[_MOST_STEPS:]:
        named.append(("The others", sum(value for _, value in rest)))
    title = f"What puts {title_of(shown)} above or below Original"
    note = ""
    if len(ranges_of(metrics, decision)) > 1:
        note = "An input counts from the lowest value that training saw, and up to the highest."
    return [Waterfall(title, "Score", named, "In all", narrow=True, note=note), bars]


def prediction_chart(rows: list[Metrics]) -> XYChart:
    """`rows` have the ordering `chosen`, its `predicted_speedup` and its measured `speedup`."""
    by_choice: dict[int, list[Metrics]] = {}
    for row in rows:
        by_choice.setdefault(row["chosen"], []).append(row)
    return XYChart(
        "Predicted against measured",
        "Predicted speedup",
        "Measured speedup",
        [
            Series(
                title_of(id), [r["predicted_speedup"] for r in own], [r["speedup"] for r in own], id
            )
            for id, own in sorted(by_choice.items())
        ],
        diagonal=True,
        narrow=True,
    )
