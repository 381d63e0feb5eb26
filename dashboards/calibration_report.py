"""The report of a calibration: sample sizes, fit plots, the back-test, and the rows left out."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

from dashboards.charts import theme
from dashboards.charts.theme import Figure, chart, height_for, row_axis, text, titled
from dashboards.page import Page, Section
from dashboards.wording import Listing, count, figure
from scenarios.calibration.log import WORK
from scenarios.calibration.routings import amount

if TYPE_CHECKING:
    from optimizer.model.clock import Clock
    from scenarios.calibration.calibrating import Calibration
    from scenarios.calibration.holdout import Backtest, Check
    from scenarios.calibration.model import FittedPlant
    from scenarios.calibration.variability import Fit

_UNITS = {
    "processing": "factor on the planned time",
    "setup": "factor on the planned setup",
    "repair": "repair time (min)",
}


def summary_sentences(calibration: Calibration) -> list[str]:
    found = calibration.to_dict()
    sizes = ", ".join(count(found[f"{noun}s"], noun) for noun in ("machine", "product", "order"))
    sentences = [
        f"{found['reports']:,} reports give a plant of {sizes}. Rows left out: "
        f"{len(calibration.left_out):,}."
    ]
    if calibration.backtest:
        twin, naive = found["holdout"]["errors"].values()
        sentences.append(
            f"In the back-test, the load is within 15% on {twin['loads_within_15_percent']} of the "
            f"{len(calibration.backtest.loads)} busiest machines, "
            f"with a mean error of {twin['mean_absolute_load']:.0%} "
            f"({naive['mean_absolute_load']:.0%} by repeating the past). Lead times are off by "
            f"{figure(twin['mean_absolute_lead_time_days'])} days on average "
            f"({figure(naive['mean_absolute_lead_time_days'])} by each product's past mean)."
        )
    return sentences


def backtest_listing(tested: Backtest) -> Listing:
    def row(label: str, check: Check) -> tuple[str, ...]:
        forecasts = (
            cell
            for value in (check.twin, check.naive)
            for cell in (figure(value), f"{check.error(value):+.0%}")
        )
        return label, figure(check.actual), *forecasts

    rows = [
        row("Orders completed", tested.throughput),
        row("Mean lead time (days)", tested.mean_lead_time),
    ]
    return Listing(
        ("", "Actual", "Twin", "Error", "Naive", "Error"),
        [*rows, *(row(f"Load (h): {each.name}", each) for each in tested.loads)],
    )


def calibration_report(calibration: Calibration) -> Page:
    read_as = ", ".join(
        f"{role} = {heading}" for role, heading in calibration.fitted.log.columns.items()
    )
    return Page(
        calibration.plant.name,
        f"Calibrated from a production log. Columns: {read_as}.",
        summary_sentences(calibration),
        list(_sections(calibration)),
    )


def _sections(calibration: Calibration) -> Iterator[Section]:
    fitted = calibration.fitted
    if calibration.backtest:
        yield _backtest_section(calibration.backtest, fitted.log.clock)
    yield _routings_section(fitted)
    yield _fits_section(fitted)
    for name, title in (
        ("machines", "Machines and pools"),
        ("shifts", "Shifts"),
        ("setups", "Setups"),
        ("failures", "Failures"),
    ):
        if listed := calibration.tables[name]:
            cells = [
                ["" if value is None else str(value) for value in row.values()] for row in listed
            ]
            yield Section(title, table=Listing(list(listed[0]), cells, len(listed[0])), folded=True)
    left_out = Listing(
        ("Row", "Reason"), [(str(row), reason) for row, reason in calibration.left_out], 2
    )
    yield Section(
        "Rows left out", "" if left_out.rows else "None.", table=left_out if left_out.rows else None
    )


def _backtest_section(tested: Backtest, clock: Clock) -> Section:
    about = (
        f"Fitted on the log before {clock.describe(tested.cut)}, then simulated first in, "
        "first out until "
        f"{clock.describe(tested.end)}, with {count(tested.in_progress, 'order')} in progress "
        f"and {tested.released} new ones. "
        f"Products not seen before, which take the usual routing: {tested.unseen_products}. "
        "The naive forecast repeats the past."
    )
    return Section(
        "Back-test",
        about,
        [_loads(tested.loads), _lead_times(tested.lead_times)],
        backtest_listing(tested),
    )


def _routings_section(fitted: FittedPlant) -> Section:
    steps = [(routing, step) for routing in fitted.routings.values() for step in routing.steps]
    points = [
        (s.lines[o.machine].at(amount(o)), o.minutes(WORK))
        for _, s in steps
        if not s.pooled
        for o in s.operations
        if o.machine in s.lines
    ]
    rows = [
        (
            routing.product,
            step.name,
            machine,
            "pooled" * step.pooled,
            figure(line.time),
            figure(line.per_unit),
            f"{step.share:.0%}",
            str(line.samples),
        )
        for routing, step in steps
        for machine, line in step.lines.items()
    ]
    rows += [
        (each.product, name, "", "too rare, left out", "", "", "", "")
        for each in fitted.routings.values()
        for name in each.rare_steps
    ]
    headings = (
        "Product",
        "Step",
        "Machine",
        "Note",
        "Time (min)",
        "Per unit (min)",
        "Orders that take it",
        "Samples",
    )
    scatter = _against(
        {"Operations": points}, "Fitted time (min)", "Reported time (min)", logarithmic=True
    )
    about = (
        "Each point is an operation. Steps with fewer than five samples borrow the shape of "
        "their line from other products."
    )
    return Section("Routings and times", about, [scatter], Listing(headings, rows, 4), True)


def _fits_section(fitted: FittedPlant) -> Section:
    fits = [
        (
            fit.what,
            "all, pooled" if fit.machine == "*" else fit.machine,
            str(fit.distribution),
            str(len(fit.samples)),
        )
        for fit in fitted.fits
    ]
    plots = [
        _quantiles(what, own)
        for what in _UNITS
        if (own := [fit for fit in fitted.fits if fit.what == what])
    ]
    about = (
        "Reported values against the fitted distribution's quantiles. "
        "A good fit lies on the diagonal."
    )
    return Section(
        "Variability and repairs",
        about,
        plots,
        Listing(("What", "Machine", "Distribution", "Samples"), fits, 3),
    )


def _against(
    series: dict[str, Sequence[tuple[float, float]]],
    across: str,
    up: str,
    logarithmic: bool = False,
) -> Figure:
    values = [
        value for points in series.values() for point in points for value in point if value > 0
    ] or [1]
    ends = [min(values) if logarithmic else 0, max(values)]
    traces: list[dict[str, Any]] = [
        {
            "type": "scatter",
            "mode": "markers",
            "name": text(name),
            "x": [x for x, _ in points],
            "y": [y for _, y in points],
            "marker": {
                "color": theme.SERIES[index % len(theme.SERIES)],
                "size": 6,
                "opacity": 0.7,
                "symbol": index % 6,
            },
        }
        for index, (name, points) in enumerate(series.items())
    ]
    traces.append(
        {
            "type": "scatter",
            "mode": "lines",
            "x": ends,
            "y": ends,
            "line": {"color": theme.GREY, "dash": "dot"},
            "showlegend": False,
        }
    )
    scale = {"type": "log", "dtick": 1} if logarithmic else {}
    return chart(traces, titled(across, **scale), titled(up, **scale), 440)


def _quantiles(what: str, fits: Sequence[Fit]) -> Figure:
    series = {
        "All, pooled" if fit.machine == "*" else fit.machine: list(
            zip(fit.quantiles, fit.samples, strict=True)
        )
        for fit in fits
    }
    return _against(dict(series), f"Fitted {_UNITS[what]}", f"Reported {_UNITS[what]}")


def _lead_times(checks: Sequence[Check]) -> Figure:
    series = {
        "Twin": [(each.actual, each.twin) for each in checks],
        "Naive": [(each.actual, each.naive) for each in checks],
    }
    return _against(dict(series), "Actual lead time (days)", "Forecast lead time (days)")


def _loads(checks: Sequence[Check]) -> Figure:
    traces: list[dict[str, Any]] = [
        {
            "type": "bar",
            "orientation": "h",
            "name": name.capitalize(),
            "x": [getattr(each, name) for each in checks],
            "y": list(range(len(checks))),
            "marker": {"color": colour},
        }
        for name, colour in (("actual", theme.INK), ("twin", theme.BLUE), ("naive", theme.ORANGE))
    ]
    return chart(
        traces,
        titled("Work and setup (h)"),
        row_axis([each.name for each in checks]),
        height_for(len(checks), 32),
    )
