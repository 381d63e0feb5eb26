"""The command `replan`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from shoptwin.cli import options
from shoptwin.cli.inputs import load_plant, parse_duration
from shoptwin.cli.outputs import check_output_file, written_json
from shoptwin.cli.progress import progress_bar
from shoptwin.cli.terminal import MOST_ROWS, print_json, print_table, say, warn

if TYPE_CHECKING:
    from twin.plant import Plant
    from twin.real_floor import Replan


def replan(
    source: options.PlantPath,
    plan: Annotated[
        Path, Option("--plan", metavar="PLAN", help="The plan that the floor is following.")
    ],
    now: Annotated[str, Option(metavar="T", help=options.NOW_HELP)],
    actuals: Annotated[
        Path | None, Option(metavar="FILE", help="What has started on the floor.")
    ] = None,
    events: options.Events = None,
    new_orders: options.NewOrders = None,
    frozen: Annotated[
        str, Option(metavar="T", help="Move nothing that starts within this time.")
    ] = "0",
    horizon: Annotated[
        str | None, Option(metavar="T", help="Search only orders with work within this time.")
    ] = None,
    change_price: Annotated[
        float, Option(metavar="P", help="Added to the objective for each change.")
    ] = 0,
    format: options.Format = None,
    objective: options.Objective = None,
    time_limit: options.SearchSeconds = None,
    iterations: options.Iterations = None,
    threads: options.Threads = 2,
    seed: options.Seed = 0,
    out: Annotated[
        Path | None, Option(metavar="PLAN", help="Write the plan, with its changes and forecasts.")
    ] = None,
    bom: options.Bom = False,
    as_json: options.Json = False,
) -> None:
    """Revise a plan from what has happened on the floor."""
    import shoptwin
    from scenarios.floor_state import floor_state
    from scenarios.result_files import replan_files, write_replan

    for path in replan_files(out) if out and out.name else [out]:
        # The new plan may take the old one's place, but its changes and forecasts may not.
        check_output_file(path, source, actuals, events, new_orders, None if path == out else plan)
    plant = load_plant(source, format, objective, new_orders)
    old_plan = shoptwin.read_plan(plan, plant)
    state = floor_state(plant, now, actuals=actuals, events=events, followed=old_plan)
    if actuals is None:
        warn(["there are no --actuals, so the floor is taken to have followed the plan until now."])
    with progress_bar() as bar:
        result = shoptwin.replan(
            plant,
            old_plan,
            state,
            frozen=parse_duration(frozen, plant, "--frozen"),
            horizon=None if horizon is None else parse_duration(horizon, plant, "--horizon"),
            change_price=change_price,
            time_limit=time_limit,
            iterations=iterations,
            threads=threads,
            seed=seed,
            progress=bar.show_best_plan,
        )
    written = write_replan(result, plant, out) if out else []
    if as_json:
        print_json({**result.to_dict(), **written_json(written[0] if written else None)})
    else:
        _print_replan(result, plant, written)


def _print_replan(result: Replan, plant: Plant, written: list[Path]) -> None:
    from dashboards.text.plans import measures_listing
    from dashboards.text.replans import (
        forecasts_listing,
        limit_sentences,
        moves_listing,
        replan_sentence,
    )

    say(replan_sentence(result))
    for sentence in limit_sentences(result.exceeded_limits, plant.clock):
        say(sentence)
    columns = {"Old plan": result.measures_without, "New plan": result.measures}
    print_table(measures_listing(columns, plant))
    if result.moves:
        print_table(moves_listing(result, plant.clock), "Changes", MOST_ROWS)
    print_table(forecasts_listing(result, plant.clock), "Open orders", MOST_ROWS)
    if written:
        say(f"\nWritten: {', '.join(map(str, written))}.")
    else:
        say("\n--out writes the new plan and all of these rows.")
