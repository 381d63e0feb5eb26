"""The command `simulate`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from optimizer.errors import InputError
from shoptwin.cli import options
from shoptwin.cli.inputs import load_plan, load_plant, load_state, parse_duration
from shoptwin.cli.outputs import check_output_folder, written_json
from shoptwin.cli.progress import progress_bar
from shoptwin.cli.terminal import MOST_ORDERS_AT_RISK, print_json, print_table, say, warn

if TYPE_CHECKING:
    from twin.results import Simulation


def simulate(
    source: options.PlantPath,
    plan: options.PlanToRun = None,
    policy: Annotated[str, Option(metavar="P", help=options.POLICY_HELP)] = "follow",
    replications: options.Replications = None,
    precision: Annotated[
        str | None, Option(metavar="1%", help="Run until the objective's interval is this narrow.")
    ] = None,
    warm_up: Annotated[
        str,
        Option("--warm-up", "--warmup", metavar="T", help="Leave this time out of the measures."),
    ] = "0",
    engine: Annotated[
        str, Option(metavar="auto|simpy|fast", help="auto takes the fast one where it applies.")
    ] = "auto",
    workers: options.Workers = None,
    format: options.Format = None,
    objective: options.Objective = None,
    time_limit: options.TimeLimit = None,
    iterations: options.Iterations = None,
    replan_iterations: options.ReplanIterations = None,
    seed: options.Seed = 0,
    actuals: options.Actuals = None,
    now: options.Now = None,
    events: options.Events = None,
    out: options.Folder = None,
    bom: options.Bom = False,
    as_json: options.Json = False,
) -> None:
    """Run a plan or a policy many times, under breakdowns and random times."""
    import shoptwin
    from dashboards.reports import simulation_report
    from scenarios.result_files import SIMULATION_FILES, write_simulation

    check_output_folder(out, SIMULATION_FILES, source, plan, actuals, events)
    plant = load_plant(source, format, objective)
    given_plan = load_plan(plan, plant)
    state = load_state(plant, actuals, now, events, given_plan)
    with progress_bar() as bar:
        simulation = shoptwin.simulate(
            plant,
            given_plan,
            policy=policy,
            replications=replications,
            precision=None if precision is None else _parse_precision(precision),
            engine=engine.lower(),
            workers=workers,
            seed=seed,
            warm_up=parse_duration(warm_up, plant, "--warm-up"),
            time_limit=time_limit,
            iterations=iterations,
            replan_iterations=replan_iterations,
            state=state,
            progress=bar.show,
        )
    warn(simulation.notes)
    if out:
        out = write_simulation(simulation, simulation_report(simulation).render(), out)
    if as_json:
        print_json({**simulation.to_dict(), **written_json(out)})
    else:
        _print_simulation(simulation, out)


def _parse_precision(text: str) -> float:
    """Return `1%` or `0.01` as a share of 1. A decimal comma will do."""
    from optimizer.building.durations import parse_number

    try:
        number = parse_number(text.rstrip("%").replace(",", "."))
    except ValueError:
        raise InputError(f"--precision: cannot read '{text}'. Write it like 1%.") from None
    return number / 100 if text.endswith("%") else number


def _print_simulation(simulation: Simulation, out: Path | None) -> None:
    from dashboards.text.formats import format_count
    from dashboards.text.simulations import orders_listing, simulation_sentence, spread_listing

    say(simulation_sentence(simulation))
    runs = format_count(simulation.count, "replication")
    say(
        f"{runs} on the {simulation.engine} engine took {simulation.seconds:.2f} s. "
        f"Bottleneck: {simulation.bottleneck or 'none'}."
    )
    print_table(spread_listing(simulation))
    if simulation.order_rows:
        print_table(orders_listing(simulation), "Orders most at risk", MOST_ORDERS_AT_RISK)
    if out:
        say(f"\nOpen {out / 'report.html'} in a browser.")
    else:
        say("\n--out DIR writes a report with every order and machine.")
