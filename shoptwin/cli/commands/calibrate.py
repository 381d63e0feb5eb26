"""The command `calibrate`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from optimizer.errors import InputError
from shoptwin.cli import options
from shoptwin.cli.inputs import parse_pairs
from shoptwin.cli.outputs import is_same_file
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
    as_json: options.Json = False,
) -> None:
    """Turn a production log into plant tables."""
    import shoptwin
    from dashboards.calibration_report import calibration_report
    from dashboards.text.calibrations import backtest_listing, calibration_sentences
    from scenarios.files.writing import write_files

    if is_same_file(out, log):
        raise InputError(f"{out}: this is the log itself. Choose another name.")
    columns = parse_pairs(column, "--column", "order=CaseID")
    settings = {
        "timezone": timezone,
        "date_order": date_order,
        "decimal": decimal,
        "encoding": encoding,
        "time_unit": time_unit,
    }
    with progress_bar() as bar:
        calibration = shoptwin.calibrate(
            log,
            columns=columns,
            holdout=holdout_from or holdout,
            settings={name: value for name, value in settings.items() if value},
            replications=replications,
            seed=seed,
            progress=bar.show,
        )
    page = calibration_report(calibration).render()
    report_path = _report_path(out)
    calibration.write(out)
    write_files({report_path: page})
    if as_json:
        print_json(calibration.to_dict())
        return
    for sentence in calibration_sentences(calibration):
        say(sentence)
    if calibration.backtest:
        print_table(backtest_listing(calibration.backtest))
    say(f"\nThe plant is in {out}. Open {report_path} for the fits and for every row left out.")


def _report_path(plant_path: Path) -> Path:
    """Return where the report goes: beside a plant that is one file, or inside its folder."""
    if plant_path.suffix.lower() in (".xlsx", ".json"):
        return plant_path.with_suffix(".html")
    return plant_path / "report.html"
