"""The commands `solve`, `check`, `replan` and `methods`."""

from __future__ import annotations

from collections.abc import Callable
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Argument, Option

from optimizer.errors import InputError
from shoptwin.cli import options
from shoptwin.cli.options import duration, load_plant, load_state, prepare_folder
from shoptwin.cli.terminal import print_json, print_table, progress_bar, say, tell, warn

if TYPE_CHECKING:
    from optimizer.model.state import ShopState
    from optimizer.solving import Progress, Result
    from twin.plant import Plant
    from twin.robust import RobustResult

PlanOut = Annotated[
    Path | None, Option("--out", metavar="PLAN", help="Write the plan as .csv, .xlsx or .json.")
]
Seconds = Annotated[float | None, Option(metavar="S", help="Seconds of search. Default: 10.")]
_MOST_ROWS = 20


def _prepare_output(path: Path | None, *inputs: str | Path | None) -> None:
    from scenarios.files.writing import require_known_ending, require_writable

    if path is not None:
        require_known_ending(path)
        require_writable(path)
        if any(
            each and path.exists() and Path(each).exists() and path.samefile(each)
            for each in inputs
        ):
            raise InputError(f"{path}: this is one of the input files. Choose another name.")


def _search_progress(show: Callable[..., None]) -> Callable[[Progress], None]:
    return lambda now: show(
        "Planning", now.share, f"objective {now.objective:,.6g}; Ctrl-C keeps it"
    )


def solve(
    source: options.PlantPath,
    format: options.Format = None,
    objective: options.Objective = None,
    method: Annotated[str, Option(metavar="M", help="See shoptwin methods.")] = "auto",
    param: Annotated[
        list[str] | None,
        Option(metavar="NAME=VALUE", help="Override a published method's parameter."),
    ] = None,
    time_limit: Seconds = None,
    iterations: options.Iterations = None,
    threads: options.Threads = 2,
    seed: options.Seed = 0,
    warm_start: Annotated[
        Path | None, Option("--warm-start", "--plan", metavar="PLAN", help="A plan to start from.")
    ] = None,
    robust: Annotated[
        str | None, Option(metavar="mean|p90|cvar", help="Optimize the outcome under disruptions.")
    ] = None,
    pareto: Annotated[
        str | None, Option(metavar="A,B", help="Trade two measures off. --out is then a folder.")
    ] = None,
    reference: Annotated[
        str | None, Option(metavar="X,Y", help="The reference point of the front's hypervolume.")
    ] = None,
    export_lp: Annotated[
        Path | None, Option(metavar="FILE", help="Also write the MIP model as an LP file.")
    ] = None,
    actuals: options.Actuals = None,
    now: options.Now = None,
    events: options.Events = None,
    out: PlanOut = None,
    as_json: options.Json = False,
) -> None:
    """Plan the orders."""
    import shoptwin

    _prepare_output(None if pareto else out, source, actuals, events)
    plant = load_plant(source, format, objective)
    state = load_state(plant, actuals, now, events)
    if robust and (state or param or method != "auto"):
        raise InputError("--robust works with the method auto, and not from actuals.")
    warn(plant.unplanned_features)
    settings: dict[str, Any] = {
        "time_limit": time_limit,
        "iterations": iterations,
        "threads": threads,
        "seed": seed,
    }
    parameters = options.pairs(param, "--param", "population=50")
    if export_lp:
        _export_lp(plant, state, export_lp)
    if pareto:
        if robust or state or warm_start:
            raise InputError(
                "--pareto cannot be combined with --robust, --warm-start or --actuals."
            )
        _solve_pareto(
            plant, pareto, reference, out, as_json, method=method, parameters=parameters, **settings
        )
        return
    settings["warm_start"] = shoptwin.read_plan(warm_start, plant) if warm_start else None
    with progress_bar() as show:
        settings["progress"] = _search_progress(show)
        sturdy = shoptwin.solve_robust(plant, robust, **settings) if robust else None
        result = sturdy or shoptwin.solve(
            plant, method=method, parameters=parameters, state=state, **settings
        )
    if result.interrupted:
        tell("Stopped early. This is the best plan so far.")
    if result.left_out:
        names = ", ".join(result.left_out[:_MOST_ROWS])
        warn([f"these orders are not known yet, so they are left out: {names}."])
    if out:
        shoptwin.write_plan(result.plan, plant, out)
    if as_json:
        keys = (
            "objective",
            "measures",
            "lower_bound",
            "gap",
            "status",
            "seconds",
            "interrupted",
            "left_out",
        )
        print_json(
            {key: getattr(result, key) for key in keys}
            | ({"robust": sturdy.summary()} if sturdy else {})
        )
    else:
        _present_plan(plant, result, sturdy, out)


def _present_plan(
    plant: Plant, result: Result, sturdy: RobustResult | None, out: Path | None
) -> None:
    from dashboards import wording

    say(wording.plan_sentence(plant, result.measures))
    proof = (
        f"at most {result.gap:.1%} could be saved (lower bound "
        f"{wording.figure(result.lower_bound)})"
    )
    say(
        f"Objective: {plant.objective}. After {result.seconds:.1f} s, "
        f"{'this is optimal' if result.status == 'optimal' else proof}."
    )
    if sturdy:
        say(wording.robust_sentence(sturdy))
    print_table(wording.measures_listing({"Value": result.measures}, plant.clock))
    if out:
        say(f"\nThe plan is in {out}.")
    else:
        print_table(
            wording.plan_listing(result.plan, plant.clock),
            "Plan; --out writes it to a file",
            _MOST_ROWS,
        )


def _export_lp(plant: Plant, state: ShopState | None, path: Path) -> None:
    from optimizer.exact.mip import lp_file
    from optimizer.model.state import remaining_problem
    from scenarios.files.writing import write_files

    if path.suffix.lower() != ".lp":
        raise InputError(f"--export-lp: end the name in .lp, not as in {path.name}.")
    problem = remaining_problem(plant, state) if state else plant.known_at_start()
    write_files({path: lp_file(problem).encode()})


def _solve_pareto(
    plant: Plant,
    measures: str,
    reference: str | None,
    out: Path | None,
    as_json: bool,
    **settings: Any,
) -> None:
    import shoptwin
    from dashboards.front_report import front_listing, front_report, front_sentence
    from optimizer.building.durations import parse_number
    from scenarios.result_files import write_front

    prepare_folder(out)
    try:
        point = [parse_number(each) for each in reference.split(",")] if reference else None
    except ValueError as error:
        raise InputError(f"--reference: {error}") from None
    with progress_bar() as show:
        axes = [name.strip().lower() for name in measures.split(",")]
        front = shoptwin.solve_pareto(
            plant,
            axes,
            reference=point,
            progress=lambda now: show("Planning", now.share),
            **settings,
        )
    if out:
        write_front(front.plans, front.measures, plant, front_report(front, plant).render(), out)
    if as_json:
        print_json(front.to_dict())
        return
    say(front_sentence(front))
    print_table(front_listing(front, plant))
    say(
        f"\nThe plans are in {out}, and the plot in its report.html."
        if out
        else "\n--out DIR writes the plans and a plot."
    )


def check(
    source: options.PlantPath,
    plan: Annotated[
        Path | None, Argument(metavar="[PLAN]", help="A plan to test against the plant's rules.")
    ] = None,
    format: options.Format = None,
    objective: options.Objective = None,
    as_json: options.Json = False,
) -> None:
    """List every problem in a plant, or every rule that a plan breaks."""
    import shoptwin

    plant = load_plant(source, format, objective, quiet=True)
    notes = [*plant.notes, *plant.unplanned_features]
    for note in notes:
        tell(f"Note: {note}")
    verdict = shoptwin.check(plant, shoptwin.read_plan(plan, plant)) if plan else None
    sizes = {
        "machines": len(plant.machines),
        "orders": len(plant.orders),
        "operations": len(plant.operations),
    }
    if as_json:
        found = {
            "objective": verdict and verdict.objective,
            "measures": verdict.measures if verdict else {},
        }
        broken = [each._asdict() for each in verdict.violations] if verdict else []
        print_json(
            {
                **found,
                "feasible": verdict and verdict.feasible,
                "violations": broken,
                **sizes,
                "notes": notes,
            }
        )
    elif verdict is None:
        say(
            f"{plant.name} is in order: "
            f"{', '.join(f'{count:,} {name}' for name, count in sizes.items())}."
        )
    elif verdict.feasible:
        from dashboards import wording

        say(f"The plan keeps every rule. {wording.plan_sentence(plant, verdict.measures)}")
        print_table(wording.measures_listing({"Value": verdict.measures}, plant.clock))
    else:
        say(f"The plan is infeasible. Rules broken: {len(verdict.violations)}.")
        for violation in verdict.violations:
            say(f"  {violation}")
    if verdict and not verdict.feasible:
        raise typer.Exit(1)


def replan(
    source: options.PlantPath,
    plan: Annotated[
        Path, Option("--plan", metavar="PLAN", help="The plan that the floor is following.")
    ],
    now: Annotated[str, Option(metavar="T", help="The time now: a number, or a date and time.")],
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
    time_limit: Seconds = None,
    iterations: options.Iterations = None,
    threads: options.Threads = 2,
    seed: options.Seed = 0,
    out: Annotated[
        Path | None, Option(metavar="PLAN", help="Write the plan, with its changes and forecasts.")
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Revise a plan from what has happened on the floor."""
    import shoptwin
    from dashboards import wording
    from optimizer.model.state import ShopState, as_planned, valid_rows
    from scenarios.result_files import write_replan

    _prepare_output(out, source, actuals, events, new_orders)
    plant = load_plant(source, format, objective, new_orders)
    old, state = shoptwin.read_plan(plan, plant), shoptwin.read_state(plant, actuals, now, events)
    if actuals is None:
        warn(["there are no --actuals, so the floor is taken to have followed the plan until now."])
        state = as_planned(plant, valid_rows(plant, old, ShopState(0)), state)
    warn(plant.unplanned_features)
    with progress_bar() as show:
        result = shoptwin.replan(
            plant,
            old,
            state,
            frozen=duration(frozen, plant, "--frozen") or 0,
            horizon=duration(horizon, plant, "--horizon"),
            change_price=change_price,
            time_limit=time_limit,
            iterations=iterations,
            threads=threads,
            seed=seed,
            progress=_search_progress(show),
        )
    written = write_replan(result, plant, out) if out else []
    if as_json:
        print_json(result.to_dict())
        return
    say(wording.replan_sentence(result))
    print_table(
        wording.measures_listing(
            {"Old plan": result.measures_without, "New plan": result.measures}, plant.clock
        )
    )
    if result.moves:
        print_table(wording.moves_listing(result, plant.clock), "Changes", _MOST_ROWS)
    print_table(wording.forecasts_listing(result, plant.clock), "Open orders", _MOST_ROWS)
    say(
        f"\nWritten: {', '.join(map(str, written))}."
        if written
        else "\n--out writes the new plan and all of these rows."
    )


def methods(as_json: options.Json = False) -> None:
    """List the ways to find a plan, with their sources and parameters."""
    from dashboards.wording import Listing
    from optimizer.baselines.binding import defaults
    from optimizer.methods import METHODS

    if as_json:
        listed = [
            {
                "name": name,
                "source": each.source,
                "applies_to": each.applies_to,
                "parameters": defaults(name),
            }
            for name, each in METHODS.items()
        ]
        print_json({"methods": listed})
        return

    def parameters(name: str) -> str:
        pairs = defaults(name).items()
        return ", ".join(f"{key}={'by plant' if value is None else value}" for key, value in pairs)

    for title, group in groupby(
        METHODS.values(), lambda each: f"{each.source}. For {each.applies_to}."
    ):
        rows = [(each.name, parameters(each.name)) for each in group]
        print_table(Listing(("Method", "Parameters"), rows, 2), title)
