"""The commands `study` and `calibrate`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from optimizer.errors import InputError
from shoptwin.cli import options
from shoptwin.cli.simulating import present_comparison
from shoptwin.cli.terminal import print_json, print_table, progress_bar, say, tell

_ROLES = "order, machine, start, end, step, product, quantity, done, kind, due"


def study(
    source: Annotated[
        str, Argument(metavar="FILE", help="A TOML study, or with --sensitivity a plant.")
    ],
    sensitivity: Annotated[
        bool, Option("--sensitivity", help="Rank each machine's speed, setups and reliability.")
    ] = False,
    replications: options.Replications = None,
    plan_seeds: options.PlanSeeds = None,
    workers: options.Workers = None,
    cluster: options.Cluster = None,
    time_limit: options.TimeLimit = None,
    iterations: options.Iterations = None,
    seed: Annotated[
        int | None, Option(metavar="N", help="The seed of the search and of all random draws.")
    ] = None,
    out: Annotated[
        Path, Option(metavar="DIR", help="A folder for the report and the finished work.")
    ] = Path("shoptwin-study"),
    as_json: options.Json = False,
) -> None:
    """Rank what-if variants of a plant, with their uncertainty."""
    import shoptwin
    from scenarios.bundled import locate

    options.prepare_folder(out)
    path = locate(source)
    file = path / "study.toml" if path.is_dir() else path
    with progress_bar() as show:
        comparison = shoptwin.study(
            {"plant": path, "sensitivity": True} if sensitivity else file,
            out=out,
            replications=replications,
            plan_seeds=plan_seeds,
            workers=workers,
            cluster=cluster,
            seed=seed,
            time_limit=time_limit,
            iterations=iterations,
            progress=show,
        )
    if comparison.resumed:
        tell(f"Note: {comparison.resumed:,} replications came from an earlier run in {out}.")
    present_comparison(comparison, out, as_json)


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
    from dashboards.calibration_report import (
        backtest_listing,
        calibration_report,
        summary_sentences,
    )
    from scenarios.files.writing import write_files

    if out.exists() and log.exists() and out.samefile(log):
        raise InputError(f"{out}: this is the log itself. Choose another name.")
    columns = options.pairs(column, "--column", "order=CaseID")
    given = {
        "timezone": timezone,
        "date_order": date_order,
        "decimal": decimal,
        "encoding": encoding,
        "time_unit": time_unit,
    }
    settings = {key: value for key, value in given.items() if value}
    with progress_bar() as show:
        calibration = shoptwin.calibrate(
            log,
            columns=columns,
            holdout=holdout_from or holdout,
            settings=settings,
            replications=replications,
            seed=seed,
            progress=show,
        )
    page = calibration_report(calibration).render()
    report = (
        out.with_suffix(".html")
        if out.suffix.lower() in (".xlsx", ".json")
        else out / "report.html"
    )
    calibration.write(out)
    write_files({report: page})
    if as_json:
        print_json(calibration.to_dict())
        return
    say("\n".join(summary_sentences(calibration)))
    if calibration.backtest:
        print_table(backtest_listing(calibration.backtest))
    say(f"\nThe plant is in {out}. Open {report} for the fits and for every row left out.")
