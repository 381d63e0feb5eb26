"""The command `demo`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from shoptwin.cli import options
from shoptwin.cli.outputs import check_output_folder
from shoptwin.cli.progress import progress_bar
from shoptwin.cli.terminal import MOST_ORDERS_AT_RISK, print_json, print_table, say

if TYPE_CHECKING:
    from optimizer.solving import Result
    from twin.comparison import Comparison
    from twin.plant import Plant

_SECONDS = 3.0
_REPLICATIONS = 30


def demo(
    name: Annotated[
        str, Argument(help="tiles, mattresses, print-shop, furniture, textile or foundry.")
    ] = "tiles",
    time_limit: options.TimeLimit = None,
    iterations: options.Iterations = None,
    replications: Annotated[int, Option(metavar="R", help="Runs of the twin.")] = _REPLICATIONS,
    workers: options.Workers = None,
    seed: options.Seed = 0,
    out: Annotated[
        Path, Option(metavar="DIR", help="A folder for the report, plant and plan.")
    ] = Path("shoptwin-demo"),
    bom: options.Bom = False,
    as_json: options.Json = False,
) -> None:
    """Plan a synthetic plant, stress the plan, and see what replanning saves."""
    import shoptwin
    from dashboards.reports import simulation_report
    from dashboards.text.comparisons import baseline_of
    from scenarios.bundled import bundled_path
    from scenarios.result_files import DEMO_FILES, write_demo

    source = bundled_path(name)
    check_output_folder(out, DEMO_FILES)
    plant = shoptwin.read_plant(source)
    has_budget = time_limit is not None or iterations is not None
    with progress_bar() as bar:
        result = shoptwin.solve(
            plant,
            time_limit=time_limit if has_budget else _SECONDS,
            iterations=iterations,
            seed=seed,
            progress=bar.show_search,
        )
        comparison = shoptwin.compare(
            plant,
            ("follow", "reactive"),
            plan=result.plan,
            replications=replications,
            workers=workers,
            seed=seed,
            time_limit=time_limit,
            iterations=iterations,
            progress=bar.show,
        )
        page = simulation_report(baseline_of(comparison).simulation, comparison).render()
    report_path, plant_copy = write_demo(source, plant, result.plan, page, out)
    if as_json:
        on_paper = {"objective": result.objective, "measures": result.measures}
        print_json({**on_paper, **comparison.to_dict(), "report": str(report_path)})
        return
    _print_steps(plant, result, comparison)
    say(
        f"\nOpen {report_path} in a browser. To make the plant your own, "
        f"edit the tables in {plant_copy} and run:"
    )
    say(f"  shoptwin simulate {plant_copy} --out results")


def _print_steps(plant: Plant, result: Result, comparison: Comparison) -> None:
    from dashboards.text.comparisons import baseline_of, comparison_sentence, stability_listing
    from dashboards.text.formats import format_count
    from dashboards.text.plans import plan_sentence
    from dashboards.text.simulations import orders_listing, simulation_sentence

    followed = baseline_of(comparison).simulation
    say(f"{plant.name}. {plant.settings['description']}\n")
    say(f"1. Plan:     {plan_sentence(plant, result.measures)}")
    say(f"2. Simulate: {simulation_sentence(followed)}")
    say(f"3. Replan:   {comparison_sentence(comparison)}")
    runs = format_count(followed.count, "replication")
    print_table(stability_listing(comparison), f"Means over {runs}")
    at_risk = orders_listing(followed)
    print_table(at_risk, "Orders most at risk without replanning", MOST_ORDERS_AT_RISK)
