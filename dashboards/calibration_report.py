"""The report of a calibration: sample sizes, fit plots, the back-test, and the rows left out."""

from collections.abc import Iterator

from dashboards.charts.calibrations import (
    backtest_loads_chart,
    fitted_times_chart,
    lead_times_chart,
    quantile_charts,
)
from dashboards.page import Page, Section
from dashboards.text.calibrations import (
    backtest_listing,
    calibration_sentences,
    fits_listing,
    left_out_listing,
    plant_table_listing,
    routings_listing,
)
from dashboards.text.formats import format_count
from optimizer.model.clock import Clock
from scenarios.calibration.calibrating import Calibration
from scenarios.calibration.holdout import Backtest
from scenarios.calibration.model import FittedPlant

_TABLE_TITLES = {
    "machines": "Machines and pools",
    "shifts": "Shifts",
    "setups": "Setups",
    "failures": "Failures",
}
"""The plant tables that are shown as they are written."""


def calibration_report(calibration: Calibration) -> Page:
    """Report on how a plant was fitted to its log, and how far the fit can be trusted."""
    columns = calibration.fitted.log.columns
    read_as = ", ".join(f"{role} = {heading}" for role, heading in columns.items())
    return Page(
        title=calibration.plant.name,
        subtitle=f"Calibrated from a production log. Columns: {read_as}.",
        answer=calibration_sentences(calibration),
        sections=list(_sections(calibration)),
    )


def _sections(calibration: Calibration) -> Iterator[Section]:
    fitted = calibration.fitted
    if calibration.backtest:
        yield _backtest_section(calibration.backtest, fitted.log.clock)
    yield _routings_section(fitted)
    yield _fits_section(fitted)
    for name, title in _TABLE_TITLES.items():
        if table := calibration.tables[name]:
            yield Section(title, listing=plant_table_listing(table), folded=True)
    if calibration.left_out:
        yield Section("Rows left out", listing=left_out_listing(calibration))
    else:
        yield Section("Rows left out", "None.")


def _backtest_section(backtest: Backtest, clock: Clock) -> Section:
    text = (
        f"Fitted on the log before {clock.describe(backtest.cut)}, "
        f"then simulated first in, first out until {clock.describe(backtest.end)}, "
        f"with {format_count(backtest.in_progress, 'order')} in progress "
        f"and {backtest.released} new ones. "
        f"Products not seen before, which take the usual routing: {backtest.unseen_products}. "
        "The naive forecast repeats the past."
    )
    charts = [backtest_loads_chart(backtest.loads), lead_times_chart(backtest.lead_times)]
    return Section("Back-test", text, charts, backtest_listing(backtest))


def _routings_section(fitted: FittedPlant) -> Section:
    text = (
        "Each point is an operation. Steps with fewer than five samples borrow the shape of "
        "their line from other products."
    )
    charts = [fitted_times_chart(fitted)]
    return Section("Routings and times", text, charts, routings_listing(fitted), folded=True)


def _fits_section(fitted: FittedPlant) -> Section:
    text = (
        "Reported values against the fitted distribution's quantiles. "
        "A good fit lies on the diagonal."
    )
    charts = quantile_charts(fitted.fits)
    return Section("Variability and repairs", text, charts, fits_listing(fitted))
