"""The command `solve`, which finds the best plan on paper, a robust plan, or a front of plans."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypedDict

from typer import Option

from optimizer.errors import InputError
from shoptwin.cli import options
from shoptwin.cli.inputs import load_plan, load_plant, load_state, parse_pairs
from shoptwin.cli.outputs import (
    check_harmless,
    check_output_file,
    check_output_folder,
    written_json,
)
from shoptwin.cli.progress import progress_bar
from shoptwin.cli.terminal import MOST_ROWS, print_json, print_table, say, tell, warn

if TYPE_CHECKING:
    from optimizer.model.state import ShopState
    from optimizer.pareto import Front
    from optimizer.plan import Plan
    from optimizer.solving import Result
    from twin.plant import Plant
    from twin.robust import RobustResult

_PlanOut = Annotated[
    Path | None, Option("--out", metavar="PLAN", help="Write the plan as .csv, .xlsx or .json.")
]


class _Budget(TypedDict):
    """The arguments that all three searches take."""

    time_limit: float | None
    iterations: int | None
    threads: int
    seed: int


def solve(
    source: options.PlantPath,
    format: options.Format = None,
    objective: options.Objective = None,
    method: Annotated[str, Option(metavar="M", help="See shoptwin methods.")] = "auto",
    param: Annotated[
        list[str] | None,
        Option(metavar="NAME=VALUE", help="Override a published method's parameter."),
    ] = None,
    time_limit: options.SearchSeconds = None,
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
    out: _PlanOut = None,
    bom: options.Bom = False,
    as_json: options.Json = False,
) -> None:
    """Plan the orders."""
    from scenarios.result_files import front_files

    if pareto and out:
        check_output_folder(out, front_files(out), source)
    else:
        check_output_file(out, source, actuals, events)  # It may replace the plan it starts from.
    if export_lp:
        check_harmless(export_lp, source, warm_start, actuals, events)
    plant = load_plant(source, format, objective)
    old_plan = load_plan(warm_start, plant)
    state = load_state(plant, actuals, now, events, old_plan)
    if robust and (state or param or method != "auto"):
        raise InputError("--robust works with the method auto, and not from actuals.")
    budget = _Budget(time_limit=time_limit, iterations=iterations, threads=threads, seed=seed)
    parameters = parse_pairs(param, "--param", "population=50")
    if export_lp:
        _export_lp(plant, state, export_lp)

    if pareto:
        if robust or state or warm_start:
            raise InputError(
                "--pareto cannot be combined with --robust, --warm-start or --actuals."
            )
        front = _find_front(plant, pareto, reference, method, parameters, budget)
        _present_front(plant, front, out, as_json)
    elif robust:
        robust_result = _find_robust_plan(plant, robust, old_plan, budget)
        _present_plan(plant, robust_result, out, as_json, robustness=robust_result)
    else:
        result = _find_plan(plant, state, old_plan, method, parameters, budget)
        _present_plan(plant, result, out, as_json)


def _export_lp(plant: Plant, state: ShopState | None, path: Path) -> None:
    from optimizer.exact.mip import lp_file
    from optimizer.model.state import remaining_problem
    from scenarios.files.keeping import write_result

    if path.suffix.lower() != ".lp":
        raise InputError(f"--export-lp: end the name in .lp, not as in {path.name}.")
    problem = remaining_problem(plant, state) if state else plant.known_at_start()
    write_result({path: lp_file(problem).encode()}, path)


def _find_plan(
    plant: Plant,
    state: ShopState | None,
    warm_start: Plan | None,
    method: str,
    parameters: dict[str, str],
    budget: _Budget,
) -> Result:
    import shoptwin

    with progress_bar() as bar:
        return shoptwin.solve(
            plant,
            method=method,
            parameters=parameters,
            state=state,
            warm_start=warm_start,
            progress=bar.show_best_plan,
            **budget,
        )


def _find_robust_plan(
    plant: Plant, criterion: str, warm_start: Plan | None, budget: _Budget
) -> RobustResult:
    import shoptwin

    with progress_bar() as bar:
        return shoptwin.solve_robust(
            plant, criterion, warm_start=warm_start, progress=bar.show_best_plan, **budget
        )


def _find_front(
    plant: Plant,
    measures: str,
    reference: str | None,
    method: str,
    parameters: dict[str, str],
    budget: _Budget,
) -> Front:
    import shoptwin

    axes = [name.strip().lower() for name in measures.split(",")]
    reference_point = _parse_point(reference) if reference else None
    with progress_bar() as bar:
        return shoptwin.solve_pareto(
            plant,
            axes,
            reference=reference_point,
            method=method,
            parameters=parameters,
            progress=bar.show_search,
            **budget,
        )


def _parse_point(text: str) -> list[float]:
    from optimizer.building.durations import parse_number

    try:
        return [parse_number(coordinate) for coordinate in text.split(",")]
    except ValueError as error:
        raise InputError(f"--reference: {error}") from None


def _present_plan(
    plant: Plant,
    result: Result,
    out: Path | None,
    as_json: bool,
    robustness: RobustResult | None = None,
) -> None:
    """Write the plan and print its measures, and for a robust one, how it fares when disrupted."""
    from dashboards.text import plans
    from dashboards.text.replans import limit_sentences
    from scenarios.result_files import write_solution

    if result.interrupted:
        tell("Stopped early. This is the best plan so far.")
    if result.left_out:
        names = ", ".join(result.left_out[:MOST_ROWS])
        warn([f"these orders are not known yet, so they are left out: {names}."])
    if out:
        out = write_solution(result.plan, plant, out)
    if as_json:
        print_json({**_plan_json(result, robustness), **written_json(out)})
        return
    say(plans.plan_sentence(plant, result.measures))
    say(plans.search_sentence(plant, result))
    for sentence in limit_sentences(result.exceeded_limits, plant.clock):
        say(sentence)
    if robustness:
        say(plans.robust_sentence(robustness))
    print_table(plans.measures_listing({"Value": result.measures}, plant))
    if out:
        say(f"\nThe plan is in {out}.")
    else:
        rows = plans.plan_listing(result.plan, plant)
        print_table(rows, "Plan; --out writes it to a file", MOST_ROWS)


def _plan_json(result: Result, robustness: RobustResult | None) -> dict[str, Any]:
    data: dict[str, Any] = {
        "objective": result.objective,
        "measures": result.measures,
        "lower_bound": result.lower_bound,
        "gap": result.gap,
        "status": result.status,
        "seconds": result.seconds,
        "interrupted": result.interrupted,
        "left_out": result.left_out,
    }
    if result.state:
        data["exceeded_limits"] = [exceeded._asdict() for exceeded in result.exceeded_limits]
    if robustness:
        data["robust"] = robustness.summary()
    return data


def _present_front(plant: Plant, front: Front, out: Path | None, as_json: bool) -> None:
    from dashboards.front_report import front_report
    from dashboards.text.fronts import front_listing, front_sentence
    from scenarios.result_files import write_front

    if out:
        report = front_report(front, plant).render()
        out = write_front(front.plans, front.measures, plant, report, out)
    if as_json:
        print_json({**front.to_dict(), **written_json(out)})
        return
    say(front_sentence(front))
    print_table(front_listing(front, plant.clock))
    if out:
        say(f"\nThe plans are in {out}, and the plot in its report.html.")
    else:
        say("\n--out DIR writes the plans and a plot.")
