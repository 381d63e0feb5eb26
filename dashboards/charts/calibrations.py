"""Charts of a calibration: fitted against reported values, and forecasts against actual ones."""

from collections.abc import Mapping, Sequence

from dashboards.charts import theme
from dashboards.charts.theme import Figure, PlotlyTrace, axis, chart, escape, height_for, row_axis
from scenarios.calibration.holdout import Check
from scenarios.calibration.log import WORK
from scenarios.calibration.model import FittedPlant
from scenarios.calibration.routings import amount
from scenarios.calibration.variability import Fit

_Point = tuple[float, float]

_FITTED_QUANTITIES = {
    "processing": "factor on the planned time",
    "setup": "factor on the planned setup",
    "repair": "repair time (min)",
}


def fitted_times_chart(fitted: FittedPlant) -> Figure:
    """Draw each operation's reported time against the time that its step's fit gives it."""
    steps = [step for routing in fitted.routings.values() for step in routing.steps]
    points = [
        (step.lines[operation.machine].at(amount(operation)), operation.minutes(WORK))
        for step in steps
        if not step.pooled
        for operation in step.operations
        if operation.machine in step.lines
    ]
    return _against_diagonal(
        {"Operations": points}, "Fitted time (min)", "Reported time (min)", logarithmic=True
    )


def quantile_charts(fits: Sequence[Fit]) -> list[Figure]:
    """Draw reported values against the fitted quantiles, in a chart for each kind of fit."""
    charts = []
    for what, quantity in _FITTED_QUANTITIES.items():
        series = {}
        for fit in fits:
            if fit.what == what:
                name = "All, pooled" if fit.machine == "*" else fit.machine
                series[name] = list(zip(fit.quantiles, fit.samples, strict=True))
        if series:
            charts.append(_against_diagonal(series, f"Fitted {quantity}", f"Reported {quantity}"))
    return charts


def lead_times_chart(checks: Sequence[Check]) -> Figure:
    """Draw both forecasts of each order's lead time against the actual one."""
    series = {
        "Twin": [(check.actual, check.twin) for check in checks],
        "Naive": [(check.actual, check.naive) for check in checks],
    }
    return _against_diagonal(series, "Actual lead time (days)", "Forecast lead time (days)")


def backtest_loads_chart(checks: Sequence[Check]) -> Figure:
    """Draw each machine's actual load beside both forecasts of it."""

    def bars(name: str, hours: list[float], colour: str) -> PlotlyTrace:
        return {
            "type": "bar",
            "orientation": "h",
            "name": name,
            "x": hours,
            "y": list(range(len(checks))),
            "marker": {"color": colour},
        }

    traces = [
        bars("Actual", [check.actual for check in checks], theme.INK),
        bars("Twin", [check.twin for check in checks], theme.BLUE),
        bars("Naive", [check.naive for check in checks], theme.ORANGE),
    ]
    machines = row_axis([check.name for check in checks])
    height = height_for(len(checks), row_height=32)
    return chart(traces, axis("Work and setup (h)"), machines, height)


def _against_diagonal(
    series: Mapping[str, Sequence[_Point]], x_title: str, y_title: str, *, logarithmic: bool = False
) -> Figure:
    """Draw named series of points, and the line on which a point's two values would be equal."""
    traces = []
    values: list[float] = []
    for index, (name, points) in enumerate(series.items()):
        traces.append(_points_trace(name, index, points))
        values += [value for point in points for value in point if value > 0]
    lowest = min(values, default=1) if logarithmic else 0
    ends = [lowest, max(values, default=1)]
    diagonal = {
        "type": "scatter",
        "mode": "lines",
        "x": ends,
        "y": ends,
        "line": {"color": theme.GREY, "dash": "dot"},
        "showlegend": False,
    }
    scale = {"type": "log", "dtick": 1} if logarithmic else {}
    x_axis = axis(x_title, **scale)
    y_axis = axis(y_title, **scale)
    return chart([*traces, diagonal], x_axis, y_axis, theme.TALL_HEIGHT)


def _points_trace(name: str, index: int, points: Sequence[_Point]) -> PlotlyTrace:
    return {
        "type": "scatter",
        "mode": "markers",
        "name": escape(name),
        "x": [x for x, _ in points],
        "y": [y for _, y in points],
        "marker": {
            "color": theme.series_colour(index),
            "size": 6,
            "opacity": 0.7,
            "symbol": theme.series_symbol(index),
        },
    }
