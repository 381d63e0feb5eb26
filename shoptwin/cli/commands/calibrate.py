"""The command `calibrate`."""

from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from shoptwin.cli import options
from shoptwin.cli.inputs import parse_pairs
from shoptwin.cli.outputs import check_harmless, written_json
from shoptwin.cli.progress import progress_bar
from shoptwin.cli.terminal import print_json, print_table, say

_ROLES = "order, machine, start, end, step, product, quantity, done, kind, due"


def calibrate(
    log: Annotated[Path, Argument(help="A production log, as CSV or Excel.")],
    column: Annotated[
        list[str] | None, Option(metavar="ROLE=HEADING", help=f"Name a column. Roles: {_ROLES}.")
    ] = None,
    holdout: Annotated[
        bool, Option("--holdout", help="Back-test on the log's last month.")
    ] = False,
    holdout_from: Annotated[
        str | None, Option(metavar="DATE", help="Back-test from this date on.")
    ] = None,
    timezone: Annotated[
        str | None, Option(metavar="ZONE", help="The zone of the log's times.")
    ] = None,
    date_order: Annotated[
        str | None, Option(metavar="dmy|mdy", help="Where the dates leave it in doubt.")
    ] = None,
    decimal: Annotated[
        str | None, Option(metavar="point|comma", help="Where the numbers leave it in doubt.")
    ] = None,
    encoding: Annotated[
        str | None, Option(metavar="NAME", help="The code page, such as cp1250.")
    ] = None,
    time_unit: Annotated[
        str | None,
        Option(metavar="UNIT", help="Of times that are plain numbers. Default: minutes."),
    ] = None,
    replications: Annotated[
        int, Option(metavar="R", help="Runs of the twin in the back-test.")
    ] = 30,
    seed: options.Seed = 0,
    out: Annotated[
        Path, Option(metavar="TARGET", help="A folder, or a .xlsx or .json file.")
    ] = Path("shoptwin-calibrated"),
    bom: options.Bom = False,
    as_json: options.Json = False,
) -> None:
    """Turn a production log into plant tables."""
    import shoptwin
    from dashboards.calibration_report import calibration_report
    from dashboards.text.calibrations import backtest_listing, calibration_sentences
    from scenarios.written_plants import PlantTarget

    place = PlantTarget(out, "calibrate", inputs=[log])
    place.require_usable()
    check_harmless(_report_path(out), log)
    columns = parse_pairs(column, "--column", "order=CaseID")
    settings = {
        "timezone": timezone,
        "date_order": date_order,
        "decimal": decimal,
        "encoding": encoding,
        "time_unit": time_unit,
    }
    given = {name: value for name, value in settings.items() if value}
    fit = partial(shoptwin.calibrate, log, columns=columns, settings=given)
    with progress_bar() as bar:
        # The back-test is the long part and does not change the plant, so a refusal precedes it.
        calibration = fit()
        files = place.stage(calibration.write)
        if holdout_from or holdout:
            calibration = fit(
                holdout=holdout_from or holdout,
                replications=replications,
                seed=seed,
                progress=bar.show,
            )
    page = calibration_report(calibration).render()
    place.require_usable()  # It may have been edited meanwhile.
    out = place.write(files, reports={_report_path(out): page})
    if as_json:
        print_json({**calibration.to_dict(), **written_json(out)})
        return
    for sentence in calibration_sentences(calibration):
        say(sentence)
    if calibration.backtest:
        print_table(backtest_listing(calibration.backtest))
    report_path = _report_path(out)
    say(f"\nThe plant is in {out}. Open {report_path} for the fits and for every row left out.")


def _report_path(plant_path: Path) -> Path:
    """Return where the report goes: beside a plant that is one file, or inside its folder."""
    if plant_path.suffix.lower() in (".xlsx", ".json"):
        return plant_path.with_suffix(".html")
    return plant_path / "report.html"
