"""Points or lines against two numeric axes."""

from typing import Any

from graphbrew_web.charts.style import Figure, as_text, axis, colour_of, figure
from kernels.operations.report import XYChart


def xy_figure(chart: XYChart) -> Figure:
    traces = [
        {
            "type": "scatter",
            "mode": "lines+markers" if chart.lines else "markers",
            "name": as_text(series.label),
            "x": series.x,
            "y": series.y,
            "marker": {"color": colour_of(series.series), "size": 7},
            "line": {"color": colour_of(series.series), "width": 2},
            "hovertemplate": "%{x:,.4~r}, %{y:,.4~r}",
        }
        for series in chart.series
    ]
    return figure(
        traces,
        height=340,
        showlegend=len(traces) > 1,
        xaxis=axis(chart.x_axis, **_scale(chart.log_x, [v for s in chart.series for v in s.x])),
        yaxis=axis(chart.y_axis, **_scale(chart.log_y, [v for s in chart.series for v in s.y])),
    )


def _scale(logarithmic: bool, values: list[float]) -> dict[str, Any]:
    positive = [value for value in values if value > 0]
    # Over less than a decade or so, a log axis has no round ticks to show.
    if logarithmic and positive and max(positive) > 20 * min(positive):
        return {"type": "log", "dtick": 1}
    return {"rangemode": "tozero"}
