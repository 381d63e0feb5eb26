"""What was fitted to a production log and how well it forecasts, in words and tables."""

from collections.abc import Mapping, Sequence
from typing import Any

from dashboards.text.formats import format_count, format_number
from dashboards.text.listing import Listing
from scenarios.calibration.calibrating import Calibration
from scenarios.calibration.holdout import Backtest, Check
from scenarios.calibration.model import FittedPlant


def calibration_sentences(calibration: Calibration) -> list[str]:
    """Say how large the fitted plant is, and how its back-test went if there was one."""
    summary = calibration.to_dict()
    machines = format_count(summary["machines"], "machine")
    products = format_count(summary["products"], "product")
    orders = format_count(summary["orders"], "order")
    sentences = [
        f"{summary['reports']:,} reports give a plant of {machines}, {products}, {orders}. "
        f"Rows left out: {len(calibration.left_out):,}."
    ]
    if calibration.backtest:
        sentences.append(_backtest_sentence(calibration.backtest))
    return sentences


def _backtest_sentence(backtest: Backtest) -> str:
    errors = backtest.to_dict()["errors"]
    twin = errors["twin"]
    naive = errors["naive"]
    return (
        f"In the back-test, the load is within 15% on {twin['loads_within_15_percent']} of the "
        f"{len(backtest.loads)} busiest machines, "
        f"with a mean error of {twin['mean_absolute_load']:.0%} "
        f"({naive['mean_absolute_load']:.0%} by repeating the past). Lead times are off by "
        f"{format_number(twin['mean_absolute_lead_time_days'])} days on average "
        f"({format_number(naive['mean_absolute_lead_time_days'])} by each product's past mean)."
    )


def backtest_listing(backtest: Backtest) -> Listing:
    """List what really happened, beside the twin's forecast and one that repeats the past."""

    def row(label: str, check: Check) -> list[str]:
        cells = [label, format_number(check.actual)]
        for forecast in (check.twin, check.naive):
            cells += [format_number(forecast), f"{check.error(forecast):+.0%}"]
        return cells

    rows = [
        row("Orders completed", backtest.throughput),
        row("Mean lead time (days)", backtest.mean_lead_time),
        *(row(f"Load (h): {load.name}", load) for load in backtest.loads),
    ]
    return Listing(("", "Actual", "Twin", "Error", "Naive", "Error"), rows)


def routings_listing(fitted: FittedPlant) -> Listing:
    """List each step's fitted time on each machine, and then the steps too rare to fit."""
    rows = [
        (
            routing.product,
            step.name,
            machine,
            "pooled" if step.pooled else "",
            format_number(line.time),
            format_number(line.per_unit),
            f"{step.share:.0%}",
            str(line.samples),
        )
        for routing in fitted.routings.values()
        for step in routing.steps
        for machine, line in step.lines.items()
    ]
    rows += [
        (routing.product, step_name, "", "too rare, left out", "", "", "", "")
        for routing in fitted.routings.values()
        for step_name in routing.rare_steps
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
    return Listing(headings, rows, name_columns=4)


def fits_listing(fitted: FittedPlant) -> Listing:
    """List each fitted distribution with the number of samples behind it."""
    rows = [
        (
            fit.what,
            "all, pooled" if fit.machine == "*" else fit.machine,
            str(fit.distribution),
            str(len(fit.samples)),
        )
        for fit in fitted.fits
    ]
    return Listing(("What", "Machine", "Distribution", "Samples"), rows, name_columns=3)


def plant_table_listing(table: Sequence[Mapping[str, Any]]) -> Listing:
    """List a plant table as it is written. It must have a row, which gives the headings."""
    headings = list(table[0])
    rows = [["" if cell is None else str(cell) for cell in row.values()] for row in table]
    return Listing(headings, rows, name_columns=len(headings))


def left_out_listing(calibration: Calibration) -> Listing:
    """List the log's rows that were not used, each with the reason."""
    rows = [(str(row), reason) for row, reason in calibration.left_out]
    return Listing(("Row", "Reason"), rows, name_columns=2)
