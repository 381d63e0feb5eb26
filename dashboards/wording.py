"""Results in words and as plain tables, shared by the terminal, the report and the web app."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from optimizer.model.clock import UNIT_SYMBOLS, Clock
from optimizer.model.problem import Problem
from optimizer.plan import PlanRow

# A plain `solve` prints through this module, and should not have to load the twin.
if TYPE_CHECKING:
    from twin.comparison import Comparison, Contrast
    from twin.real_floor import Replan
    from twin.results import Simulation
    from twin.robust import RobustResult

_COUNTS = (
    "objective",
    "tardy_orders",
    "mean_wip",
    "replans",
    "start_shifts",
    "machine_changes",
    "changed_promises",
)
_SPELT = {"mean_wip": "Mean work in progress", "tardy_orders": "Tardy orders, weighted"}
_CRITERIA = {"mean": "mean", "p90": "90th percentile", "cvar": "mean of the worst 10%"}


class Listing(NamedTuple):
    """A table of text. The first `labels` columns are names, and the rest are figures."""

    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    labels: int = 1


def figure(value: float | None, signed: bool = False) -> str:
    """Return a number with no more digits than a planner wants."""
    if value is None or math.isnan(value):
        return "n/a"
    size = abs(value)
    if size < 1e-9:
        return "0"
    if size >= 100:
        decimals = 0 if size >= 1000 else 1
    else:
        decimals = max(2, 1 - math.floor(math.log10(size)))
    text = f"{value:{'+' if signed else ''},.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


def interval(bounds: Sequence[float], signed: bool = False) -> str:
    if math.isnan(bounds[0]):
        return "n/a"
    return f"{figure(bounds[0], signed)} to {figure(bounds[1], signed)}"


def percent(share: float | None) -> str:
    return "n/a" if share is None else f"{share:.0%}"


def count(number: float, noun: str) -> str:
    return f"{figure(number)} {noun}{'' if number == 1 else 's'}"


def instant(time: float | None, clock: Clock) -> str:
    return "" if time is None else figure(time) if clock.start is None else clock.describe(time)


def measure_label(name: str, clock: Clock) -> str:
    words, symbol = _SPELT.get(name, name.replace("_", " ").capitalize()), UNIT_SYMBOLS[clock.unit]
    if name in _COUNTS:
        return words
    return f"{words} (orders/{symbol})" if name == "throughput" else f"{words} ({symbol})"


def measures_listing(columns: Mapping[str, Mapping[str, float]], clock: Clock) -> Listing:
    names = next(iter(columns.values()))
    rows = [
        (measure_label(name, clock), *(figure(each[name]) for each in columns.values()))
        for name in names
    ]
    return Listing(("Measure", *columns), rows)


def plan_sentence(problem: Problem, measures: Mapping[str, float]) -> str:
    clock, end = problem.clock, measures["makespan"]
    if not problem.orders:
        return "There are no orders to plan."
    when = f"on {clock.describe(end)}" if clock.start else f"after {figure(end)} {clock.unit}"
    if all(order.due is None for order in problem.orders):
        return f"The plan ends {when}."
    if not measures["max_tardiness"]:
        return f"The plan ends {when}, with every order on time."
    return (
        f"The plan ends {when}, with orders up to {figure(measures['max_tardiness'])} "
        f"{clock.unit} late."
    )


def plan_listing(plan: Iterable[PlanRow], clock: Clock) -> Listing:
    rows = [(*row.key, row.machine, *(instant(time, clock) for time in row.times)) for row in plan]
    return Listing(("Order", "Step", "Machine", "Setup start", "Start", "End"), rows, 3)


def robust_sentence(result: RobustResult) -> str:
    name = _CRITERIA[result.criterion]
    if not result.improved:
        return (
            "No plan was found that beats the ordinary one, "
            f"whose objective has a {name} of {figure(result.value)}."
        )
    return (
        f"On {result.replications:,} fresh replications, "
        f"the {name} of the objective is {figure(result.value)}, "
        f"against {figure(result.ordinary_value)} for the ordinary plan (95% interval of the "
        f"difference: {interval(result.ci95, signed=True)})."
    )


def simulation_sentence(simulation: Simulation) -> str:
    plant, makespan = simulation.plant, simulation.measures["makespan"]
    clock, dated = plant.clock, [row for row in simulation.order_rows if row["on_time"] is not None]
    if not plant.orders and not plant.arrivals:
        return "There are no orders to simulate."
    if not plant.orders:
        flow = simulation.measures["mean_flow_time"].mean
        return f"Under {simulation.policy}, an order takes {figure(flow)} {clock.unit} on average."
    time, odds = makespan.p90, " in 9 runs out of 10" if plant.is_random else ""
    if plant.is_random and simulation.count < 10:
        time, odds = simulation.samples["makespan"].max(), f" in {count(simulation.count, 'run')}"
    end = f"by {clock.describe(time)}" if clock.start else f"within {figure(time)} {clock.unit}"
    ends = f"all work is done {end}{odds}"
    if not dated:
        return f"Under {simulation.policy}, {ends}."
    late = f"{figure(round(simulation.late_orders, 1))} of {count(len(dated), 'order')}"
    return f"Under {simulation.policy}, expect {late} to be late; {ends}."


def comparison_sentence(comparison: Comparison) -> str:
    baseline, name = comparison.variants[0], comparison.measure.replace("_", " ")
    if not comparison.ranking:
        return simulation_sentence(baseline.simulation)
    best = next((each for each in comparison.ranking if each.verdict == "better"), None)
    if best is None:
        if all(each.verdict != "worse" for each in comparison.ranking):
            return f"There is no clear difference from {baseline.name} in the {name}."
        return f"Nothing is clearly better than {baseline.name} in the {name}."
    result, before = best.measures[comparison.measure], baseline.measures[comparison.measure].mean
    share = f" by {abs(result.difference / before):.0%}" if before else ""
    return (
        f"Against {baseline.name}, {best.name} {'lowers' if result.difference < 0 else 'raises'} "
        f"the {name}{share}, "
        f"from {figure(before)} to {figure(result.mean)} (95% interval: "
        f"{interval(result.ci95, signed=True)})."
    )


def replan_sentence(result: Replan) -> str:
    before = result.measures_without["objective"]
    if result.objective >= before:
        return (
            "The old sequences stand: nothing better was found. "
            f"The objective is now {figure(before)}."
        )
    changed = len({(move.order, move.step) for move in result.moves})
    return (
        f"Replanning lowers the objective from {figure(before)} to {figure(result.objective)}, "
        f"and changes {count(changed, 'operation')}."
    )


def spread_listing(simulation: Simulation) -> Listing:
    rows = [
        (
            measure_label(name, simulation.plant.clock),
            figure(each.mean),
            interval(each.ci95),
            *map(figure, each[3:]),
        )
        for name, each in simulation.measures.items()
        if each.mean or name in ("objective", *simulation.plant.objective.weights)
    ]
    return Listing(("Measure", "Mean", "95% interval", "P10", "P50", "P90", "Worst 10%"), rows)


def orders_listing(simulation: Simulation) -> Listing:
    """The orders most at risk come first."""
    clock, causes = simulation.plant.clock, dict[str, Any]()
    for delay in simulation.delay_rows:
        if delay["cause"] not in ("own work", "closed hours", "lags", "before now"):
            causes.setdefault(delay["order"], cause_label(delay["cause"], delay["machine"]))
    ranked = sorted(
        simulation.order_rows, key=lambda row: 2 if row["on_time"] is None else row["on_time"]
    )
    rows = [
        (
            row["order"],
            row["product"],
            causes.get(row["order"], "") if row["on_time"] not in (None, 1) else "",
            instant(row["due"], clock),
            instant(row["promise_p90"], clock) or "cancelled",
            percent(row["on_time"]),
            " to ".join(map(percent, row["on_time_ci95"] or ())),
        )
        for row in ranked
    ]
    return Listing(
        ("Order", "Product", "Main delay", "Due", "Promise at 90%", "On time", "95% interval"),
        rows,
        3,
    )


def cause_label(cause: str, machine: str | None) -> str:
    return cause if machine is None else f"waiting for {machine}"


def machines_listing(simulation: Simulation) -> Listing:
    symbol, rows = UNIT_SYMBOLS[simulation.plant.clock.unit], simulation.machine_rows
    states = [state for state in simulation.STATES if any(row[state] for row in rows)]
    headings = (
        "Machine",
        *(f"{state.replace('_', ' ').capitalize()} ({symbol})" for state in states),
        "Load",
    )
    return Listing(
        headings,
        [(row["machine"], *(figure(row[s]) for s in states), percent(row["load"])) for row in rows],
    )


def ranking_listing(comparison: Comparison) -> Listing:
    baseline = comparison.variants[0]
    costed = any(each.variant.cost for each in comparison.variants)

    def row(each: Contrast) -> tuple[str, ...]:
        result = each.measures[comparison.measure]
        change = (
            ("", "")
            if each is baseline
            else (figure(result.difference, True), interval(result.ci95, True))
        )
        gain = (
            ""
            if each.gain_per_cost is None or each.verdict != "better"
            else figure(1000 * each.gain_per_cost)
        )
        cost = (figure(each.variant.cost) if each.variant.cost else "", gain) if costed else ()
        return (
            each.name,
            each.verdict,
            each.simulation.bottleneck or "",
            figure(result.mean),
            *change,
            *cost,
        )

    label = measure_label(comparison.measure, baseline.simulation.plant.clock)
    headings = (
        "Variant",
        "Verdict",
        "Bottleneck",
        label,
        "Difference",
        "95% interval",
        *(("Cost", "Gain per 1,000") * costed),
    )
    return Listing(headings, [row(each) for each in (baseline, *comparison.ranking)], 3)


def stability_listing(comparison: Comparison) -> Listing:
    names = ("objective", "replans", "start_shifts", "machine_changes", "changed_promises")
    clock = comparison.variants[0].simulation.plant.clock
    rows = [
        (each.name, *(figure(each.measures[name].mean) for name in names))
        for each in comparison.variants
    ]
    return Listing(("Variant", *(measure_label(name, clock) for name in names)), rows)


def moves_listing(result: Replan, clock: Clock) -> Listing:
    def place(machine: str | None, start: float | None, here: str) -> str:
        return instant(start, clock) + (f" on {machine}" if machine and machine != here else "")

    rows = [
        (
            *move[:4],
            place(move.old_machine, move.old_start, move.machine),
            place(move.new_machine, move.new_start, move.machine),
        )
        for move in result.moves
    ]
    return Listing(("Machine", "Order", "Step", "Change", "Old start", "New start"), rows, 4)


def forecasts_listing(result: Replan, clock: Clock) -> Listing:
    """The orders that replanning affects most come first."""
    ranked = sorted(
        result.forecasts, key=lambda each: -abs(each.completion_with - each.completion_without)
    )
    rows = [
        (each.order, *(instant(time, clock) for time in each[1:4]), *map(percent, each[4:]))
        for each in ranked
    ]
    return Listing(
        ("Order", "Due", "Ends, old plan", "Ends, new plan", "On time, old", "On time, new"), rows
    )
