"""The commands `demo`, `simulate` and `compare`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from optimizer.errors import InputError
from shoptwin.cli import options
from shoptwin.cli.options import duration, load_plant, load_state, prepare_folder
from shoptwin.cli.terminal import print_json, print_table, progress_bar, say, warn

if TYPE_CHECKING:
    from twin.comparison import Comparison

_POLICY_HELP = "follow, timetable, dispatch:RULE, reactive, periodic:8h or hybrid:8h."
_ORDERS_SHOWN = 8
_DEMO_SECONDS, _DEMO_REPLICATIONS = 3.0, 30
PlanFile = Annotated[
    Path | None, Option("--plan", metavar="PLAN", help="The plan to run. Default: plan first.")
]


def demo(
    name: Annotated[
        str, Argument(help="tiles, mattresses, print-shop, furniture or textile.")
    ] = "tiles",
    time_limit: options.TimeLimit = None,
    iterations: options.Iterations = None,
    replications: Annotated[
        int, Option(metavar="R", help="Runs of the twin.")
    ] = _DEMO_REPLICATIONS,
    workers: options.Workers = None,
    seed: options.Seed = 0,
    out: Annotated[
        Path, Option(metavar="DIR", help="A folder for the report, plant and plan.")
    ] = Path("shoptwin-demo"),
    as_json: options.Json = False,
) -> None:
    """Plan a synthetic plant, stress the plan, and see what replanning saves."""
    import shoptwin
    from dashboards import wording
    from dashboards.reports import simulation_report
    from scenarios.bundled import bundled_path
    from scenarios.result_files import write_demo

    source = bundled_path(name)
    prepare_folder(out)
    plant = shoptwin.read_plant(source)
    with progress_bar() as show:
        seconds = _DEMO_SECONDS if time_limit is None and iterations is None else time_limit
        result = shoptwin.solve(
            plant,
            time_limit=seconds,
            iterations=iterations,
            seed=seed,
            progress=lambda now: show("Planning", now.share),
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
            progress=show,
        )
        followed = comparison.variants[0].simulation
        report = simulation_report(followed, comparison).render()
    copy = write_demo(source, plant, result.plan, report, out)
    if as_json:
        print_json(
            {
                "objective": result.objective,
                "measures": result.measures,
                **comparison.to_dict(),
                "report": str(out / "report.html"),
            }
        )
        return
    say(f"{plant.name}. {plant.settings['description']}\n")
    say(f"1. Plan:     {wording.plan_sentence(plant, result.measures)}")
    say(f"2. Simulate: {wording.simulation_sentence(followed)}")
    say(f"3. Replan:   {wording.comparison_sentence(comparison)}")
    print_table(
        wording.stability_listing(comparison),
        f"Means over {wording.count(followed.count, 'replication')}",
    )
    print_table(
        wording.orders_listing(followed), "Orders most at risk without replanning", _ORDERS_SHOWN
    )
    say(
        f"\nOpen {out / 'report.html'} in a browser. To make the plant your own, "
        f"edit the tables in {copy} and run:"
    )
    say(f"  shoptwin simulate {copy} --out results")


def simulate(
    source: options.PlantPath,
    plan: PlanFile = None,
    policy: Annotated[str, Option(metavar="P", help=_POLICY_HELP)] = "follow",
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
    as_json: options.Json = False,
) -> None:
    """Run a plan or a policy many times, under breakdowns and random times."""
    import shoptwin
    from dashboards import wording
    from dashboards.reports import simulation_report
    from scenarios.result_files import write_simulation

    prepare_folder(out)
    plant = load_plant(source, format, objective)
    given = shoptwin.read_plan(plan, plant) if plan else None
    state = load_state(plant, actuals, now, events)
    with progress_bar() as show:
        simulation = shoptwin.simulate(
            plant,
            given,
            policy=policy,
            replications=replications,
            precision=_share(precision),
            engine=engine.lower(),
            workers=workers,
            seed=seed,
            warm_up=duration(warm_up, plant, "--warm-up") or 0,
            time_limit=time_limit,
            iterations=iterations,
            replan_iterations=replan_iterations,
            state=state,
            progress=show,
        )
    warn(simulation.notes)
    if out:
        write_simulation(simulation, simulation_report(simulation).render(), out)
    if as_json:
        print_json(simulation.to_dict())
        return
    say(wording.simulation_sentence(simulation))
    runs = wording.count(simulation.count, "replication")
    say(
        f"{runs} on the {simulation.engine} engine took {simulation.seconds:.2f} s. Bottleneck: "
        f"{simulation.bottleneck or 'none'}."
    )
    print_table(wording.spread_listing(simulation))
    if simulation.order_rows:
        print_table(wording.orders_listing(simulation), "Orders most at risk", _ORDERS_SHOWN)
    say(
        f"\nOpen {out / 'report.html'} in a browser."
        if out
        else "\n--out DIR writes a report with every order and machine."
    )


def _share(text: str | None) -> float | None:
    from optimizer.building.durations import parse_number

    if text is None:
        return None
    try:
        return parse_number(text.rstrip("%").replace(",", ".")) / (100 if text.endswith("%") else 1)
    except ValueError:
        raise InputError(f"--precision: cannot read '{text}'. Write it like 1%.") from None


def compare(
    sources: Annotated[
        list[str],
        Argument(metavar="PLANT...", help=f"The first is the baseline. {options.PLANT_HELP}"),
    ],
    policy: Annotated[
        list[str] | None, Option(metavar="P", help=f"Repeat it to compare policies: {_POLICY_HELP}")
    ] = None,
    plan: PlanFile = None,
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
    as_json: options.Json = False,
) -> None:
    """Compare plants or policies under the same disruptions."""
    from dataclasses import replace

    import shoptwin

    prepare_folder(out)
    # In `--policy follow reactive`, the second policy arrives among the plants.
    extra = [each for each in sources[1:] if _is_policy(each)] if policy else []
    paths = [each for each in sources if each not in extra]
    plants = [load_plant(each, format, objective) for each in paths]
    if len({plant.name for plant in plants}) < len(plants):
        # Edited copies of one workbook all carry its name.
        stems = [Path(each).resolve().stem for each in paths]
        names = stems if len(set(stems)) == len(stems) else paths
        plants = [replace(plant, name=name) for plant, name in zip(plants, names, strict=True)]
    default = ["follow"] if len(plants) > 1 else ["follow", "reactive"]
    with progress_bar() as show:
        comparison = shoptwin.compare(
            plants,
            [*(policy or default), *extra],
            plan=shoptwin.read_plan(plan, plants[0]) if plan else None,
            replications=replications,
            plan_seeds=plan_seeds,
            workers=workers,
            cluster=cluster,
            seed=seed,
            time_limit=time_limit,
            iterations=iterations,
            replan_iterations=replan_iterations,
            progress=show,
        )
    present_comparison(comparison, out, as_json)


def _is_policy(text: str) -> bool:
    from twin.policies.policy import KINDS

    return text.partition(",")[0].partition(":")[0] in KINDS and not Path(text).exists()


def present_comparison(comparison: Comparison, out: Path | None, as_json: bool) -> None:
    from dashboards import wording
    from dashboards.reports import comparison_report
    from scenarios.result_files import write_comparison

    warn(comparison.notes)
    if out:
        write_comparison(comparison, comparison_report(comparison).render(), out)
    if as_json:
        print_json(comparison.to_dict())
        return
    say(wording.comparison_sentence(comparison))
    print_table(
        wording.ranking_listing(comparison),
        f"Means over {wording.count(comparison.variants[0].simulation.count, 'replication')}",
    )
    if any(each.measures["replans"].mean for each in comparison.variants):
        print_table(wording.stability_listing(comparison), "Stability")
    if out:
        say(f"\nOpen {out / 'report.html'} in a browser.")
