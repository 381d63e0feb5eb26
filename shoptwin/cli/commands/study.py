"""The command `study`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from shoptwin.cli import options
from shoptwin.cli.commands.compare import present_comparison
from shoptwin.cli.outputs import check_output_folder
from shoptwin.cli.progress import progress_bar
from shoptwin.cli.terminal import tell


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
    seed: Annotated[int | None, Option(metavar="N", help=options.SEED_HELP)] = None,
    out: Annotated[
        Path, Option(metavar="DIR", help="A folder for the report and the finished work.")
    ] = Path("shoptwin-study"),
    bom: options.Bom = False,
    as_json: options.Json = False,
) -> None:
    """Rank what-if variants of a plant, with their uncertainty."""
    import shoptwin
    from scenarios.bundled import locate
    from scenarios.result_files import COMPARISON_FILES
    from scenarios.studies.running import ARCHIVE_NAME

    path = locate(source)
    study_file = path / "study.toml" if path.is_dir() else path
    check_output_folder(out, (*COMPARISON_FILES, ARCHIVE_NAME), path, study_file)
    with progress_bar() as bar:
        comparison = shoptwin.study(
            {"plant": path, "sensitivity": True} if sensitivity else study_file,
            out=out,
            replications=replications,
            plan_seeds=plan_seeds,
            workers=workers,
            cluster=cluster,
            seed=seed,
            time_limit=time_limit,
            iterations=iterations,
            progress=bar.show,
        )
    if comparison.resumed:
        tell(f"Note: {comparison.resumed:,} replications came from an earlier run in {out}.")
    present_comparison(comparison, out, as_json)
