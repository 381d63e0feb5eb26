"""`study`: from a definition to a ranked comparison."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from importlib.metadata import version
from pathlib import Path
from typing import Any

from scenarios.files.writing import require_writable
from scenarios.plant_files import Source
from scenarios.studies.archive import SqliteArchive, open_archive
from scenarios.studies.definition import Definition, read_definition
from twin.comparison import PLAN_SEEDS, Comparison
from twin.running.campaign import Campaign, Variant
from twin.simulation import Planning, ProgressCallback, Sampling

ARCHIVE_NAME = "study.sqlite"
_IGNORES_CREWS = (
    "this study goes on with the plans that an earlier Shoptwin stored, which ignore crews and "
    "buffers. To plan with them, choose another output folder."
)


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
    progress: ProgressCallback | None = None,
) -> Comparison:
    """Plan and simulate what-if variants of a plant, and compare each with the plant as it is.

    An argument that is not None overrides the study's setting of the same name.

    Args:
        source: A TOML file, or a mapping with the same keys. `docs/studies.md` lists them.
        out: A folder in which finished plans and replications are kept. A later call with the
            same inputs goes on from them.
        replications: Runs of the twin for each variant. By default 200, or 30 under a policy
            that replans, or one for each plan if nothing is random.
        plan_seeds: How many plans each variant gets, each from another seed. By default 5.
        workers: How many processes run the replications. By default, one for each core.
        cluster: The address of a Dask scheduler, to run there instead.
        seed: The seed of the search and of all random draws. By default 0.
        time_limit: Seconds of search for each plan.
        iterations: Iterations of search for each plan, which makes the results repeatable.
            Giving this or `time_limit` overrides both of the study's own.
        progress: Is called with what is being done, and the share of it that is done, 0 to 1.

    Returns:
        The comparison, with the base first.

    Raises:
        InputError: The study, its plant or one of its variants is not valid, an argument is out
            of range, or `out` cannot be used.
        InfeasibleError: No plan was found for a variant.
    """
    definition = read_definition(source if isinstance(source, Mapping) else Path(source))
    settings = definition.settings
    variants = definition.variants
    if time_limit is None and iterations is None:
        time_limit = settings.get("time_limit")
        iterations = settings.get("iterations")
    if replications is None:
        replications = settings.get("replications")
    if seed is None:
        seed = settings.get("seed", 0)
    if plan_seeds is None:
        plan_seeds = settings.get("plan_seeds", PLAN_SEEDS)
    planning = Planning(time_limit, iterations, settings.get("replan_iterations"))
    sampling = Sampling(replications=replications, workers=workers)

    with _archive_in(out, seed, planning) as archive:

        def campaign_of(variants: Sequence[Variant]) -> Campaign:
            return Campaign(variants, planning, sampling, seed, plan_seeds, cluster, archive)

        if archive and _was_planned_by_first_release(definition, archive, campaign_of):
            warnings.warn(_IGNORES_CREWS, stacklevel=2)
            variants = definition.as_first_released
        campaign = campaign_of(variants)
        if archive:
            archive.note_run(seed, [variant.key for variant in variants])
        simulations = campaign.run(progress)
    measure = settings.get("measure", "objective")
    comparison = Comparison(variants, simulations, campaign.plan_seeds, measure)
    comparison.resumed = archive.reused if archive else 0
    return comparison


def _was_planned_by_first_release(
    definition: Definition,
    archive: SqliteArchive,
    campaign_of: Callable[[Sequence[Variant]], Campaign],
) -> bool:
    """Return whether the archive has all the plans of this very study, made without its crews.

    Only then are they used. Beside plans that heed crews and buffers, they would seem worse.
    """
    keys = [variant.key for variant in definition.as_first_released]
    if keys == [variant.key for variant in definition.variants] or not archive.has_run(keys):
        return False
    return all(map(archive.has_plan, campaign_of(definition.as_first_released).plan_keys()))


def _archive_in(
    folder: Source | None, seed: int, planning: Planning
) -> AbstractContextManager[SqliteArchive | None]:
    if folder is None:
        return nullcontext()
    require_writable(Path(folder), folder=True)
    # Stored work is found by this text, so it is spelt out and does not follow any class's name.
    budgets = (
        f"Planning(time_limit={planning.time_limit!r}, iterations={planning.iterations!r}, "
        f"replan_iterations={planning.replan_iterations!r})"
    )
    inputs = f"shoptwin {version('shoptwin')}, seed {seed}, {budgets}"
    return open_archive(Path(folder) / ARCHIVE_NAME, inputs)
