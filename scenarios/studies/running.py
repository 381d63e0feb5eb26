"""`study`: from a definition to a ranked comparison."""

from collections.abc import Mapping
from contextlib import nullcontext
from importlib.metadata import version
from pathlib import Path
from typing import Any

from scenarios.files.writing import require_writable
from scenarios.plant_files import Source
from scenarios.studies.archive import open_archive
from scenarios.studies.definition import read_definition
from twin.comparison import PLAN_SEEDS, Comparison
from twin.running.campaign import Campaign
from twin.simulation import Planning, Report, Sampling

ARCHIVE_NAME = "study.sqlite"


def study(
    source: Source | Mapping[str, Any],
    *,
    out: Source | None = None,
    replications: int | None = None,
    plan_seeds: int | None = None,
    workers: int | None = None,
    cluster: str | None = None,
    seed: int | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    progress: Report | None = None,
) -> Comparison:
    """Run a study from a TOML file, or from a mapping with the same keys.

    Arguments override the file's settings. With a folder `out`, finished work is kept there,
    and a later call with the same inputs goes on from it.
    """
    definition = read_definition(source if isinstance(source, Mapping) else Path(source))
    settings = definition.settings
    if time_limit is None and iterations is None:
        time_limit, iterations = settings.get("time_limit"), settings.get("iterations")
    planning = Planning(time_limit, iterations, settings.get("replan_iterations"))
    sampling = Sampling(
        settings.get("replications") if replications is None else replications, None, workers
    )
    seed = settings.get("seed", 0) if seed is None else seed
    plan_seeds = settings.get("plan_seeds", PLAN_SEEDS) if plan_seeds is None else plan_seeds
    if out is not None:
        require_writable(Path(out), folder=True)
    inputs = f"shoptwin {version('shoptwin')}, seed {seed}, {planning}"
    with (
        nullcontext() if out is None else open_archive(Path(out) / ARCHIVE_NAME, inputs) as archive
    ):
        campaign = Campaign(
            definition.variants, planning, sampling, seed, plan_seeds, cluster, archive
        )
        if archive:
            archive.note_run(seed, [each.key for each in definition.variants])
        simulations = campaign.run(progress)
    comparison = Comparison(
        definition.variants, simulations, campaign.plan_seeds, settings.get("measure", "objective")
    )
    comparison.resumed = archive.reused if archive else 0
    return comparison
