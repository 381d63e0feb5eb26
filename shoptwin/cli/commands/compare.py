"""The command `compare`."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from shoptwin.cli import options
from shoptwin.cli.inputs import load_plan, load_plant
from shoptwin.cli.outputs import check_output_folder, written_json
from shoptwin.cli.progress import progress_bar
from shoptwin.cli.terminal import print_json, print_table, say, warn

if TYPE_CHECKING:
    from twin.comparison import Comparison
    from twin.plant import Plant


def compare(
    sources: Annotated[
        list[str],
        Argument(metavar="PLANT...", help=f"The first is the baseline. {options.PLANT_HELP}"),
    ],
    policy: Annotated[
        list[str] | None,
        Option(metavar="P", help=f"Repeat it to compare policies: {options.POLICY_HELP}"),
    ] = None,
    plan: options.PlanToRun = None,
    replications: options.Replications = None,
    plan_seeds: options.PlanSeeds = None,
    workers: options.Workers = None,
    cluster: options.Cluster = None,
    format: options.Format = None,
    objective: options.Objective = None,
    time_limit: options.TimeLimit = None,
    iterations: options.Iterations = None,
    replan_iterations: options.ReplanIterations = None,
    seed: options.Seed = 0,
    out: options.Folder = None,
    bom: options.Bom = False,
    as_json: options.Json = False,
) -> None:
    """Compare plants or policies under the same disruptions."""
    import shoptwin
    from scenarios.result_files import COMPARISON_FILES

    check_output_folder(out, COMPARISON_FILES, *sources, plan)
    # In `--policy follow reactive`, the second policy arrives among the plants.
    more_policies = [word for word in sources[1:] if _is_policy(word)] if policy else []
    paths = [word for word in sources if word not in more_policies]
    plants = _named_apart([load_plant(path, format, objective) for path in paths], paths)
    if policy:
        policies = [*policy, *more_policies]
    elif len(plants) > 1:
        policies = ["follow"]
    else:
        policies = ["follow", "reactive"]
    with progress_bar() as bar:
        comparison = shoptwin.compare(
            plants,
            policies,
            plan=load_plan(plan, plants[0]),
            replications=replications,
            plan_seeds=plan_seeds,
            workers=workers,
            cluster=cluster,
            seed=seed,
            time_limit=time_limit,
            iterations=iterations,
            replan_iterations=replan_iterations,
            progress=bar.show,
        )
    present_comparison(comparison, out, as_json)


def _is_policy(word: str) -> bool:
    """Return whether a word such as `periodic:8h,margin=0` names a policy, and no file."""
    from twin.policies.policy import KINDS

    without_settings, _, _ = word.partition(",")
    kind, _, _ = without_settings.partition(":")
    return kind in KINDS and not Path(word).exists()


def _named_apart(plants: list[Plant], paths: list[str]) -> list[Plant]:
    """Return the plants, called after their files if any share a name, as edited copies do."""
    if len({plant.name for plant in plants}) == len(plants):
        return plants
    stems = [Path(path).resolve().stem for path in paths]
    names = stems if len(set(stems)) == len(stems) else paths
    return [replace(plant, name=name) for plant, name in zip(plants, names, strict=True)]


def present_comparison(comparison: Comparison, out: Path | None, as_json: bool) -> None:
    """Print the result of `compare` or `study`, and write its files into the folder `out`."""
    from dashboards.reports import comparison_report
    from dashboards.text import comparisons
    from dashboards.text.formats import format_count
    from scenarios.result_files import write_comparison

    warn(comparison.notes)
    if out:
        out = write_comparison(comparison, comparison_report(comparison).render(), out)
    if as_json:
        print_json({**comparison.to_dict(), **written_json(out)})
        return
    say(comparisons.comparison_sentence(comparison))
    runs = format_count(comparisons.baseline_of(comparison).simulation.count, "replication")
    print_table(comparisons.ranking_listing(comparison), f"Means over {runs}")
    if any(map(comparisons.ever_replans, comparison.variants)):
        print_table(comparisons.stability_listing(comparison), "Stability")
    if out:
        say(f"\nOpen {out / 'report.html'} in a browser.")
