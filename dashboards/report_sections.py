"""The sections that the reports of a simulation and of a comparison are made of."""

from collections.abc import Iterator, Mapping

from dashboards.charts.comparisons import loads_chart, ranking_chart, stability_chart, sweep_charts
from dashboards.charts.gantt import gantt
from dashboards.charts.simulations import (
    MOST_ORDERS,
    delay_causes_chart,
    machine_states_chart,
    on_time_chart,
    spread_chart,
    work_in_progress_chart,
)
from dashboards.page import Section
from dashboards.text.comparisons import (
    baseline_of,
    ever_replans,
    ranking_listing,
    stability_listing,
)
from dashboards.text.formats import format_count
from dashboards.text.simulations import machines_listing, orders_listing, spread_listing
from twin.analysis.risks import most_at_risk, rated_orders
from twin.comparison import Comparison
from twin.results import Simulation

_MOST_DRAWN_EVENTS = 40_000
_MOST_EXPLAINED_ORDERS = 12


def gantt_section(name: str, simulation: Simulation) -> Section:
    """Show the first replication of the variant or policy called `name`, below its plan."""
    run = simulation.event_rows()
    title = f"Executed under {name}"
    text = "Replication 1. "
    if simulation.plan:
        title = f"Planned against executed under {name}"
        text += "In each row the thin upper bars are the plan, the lower ones what happened. "
    if any(event.crew for event in run):
        text += "The rows of crews show what happened, without repairs. "
    text += "Drag to zoom, and double-click to go back."
    if len(run) > _MOST_DRAWN_EVENTS:
        text += f" Only the first {_MOST_DRAWN_EVENTS:,} events are drawn."
    chart = gantt(simulation.plant, simulation.plan, run[:_MOST_DRAWN_EVENTS])
    return Section(title, text, [chart])


def risk_sections(
    simulation: Simulation, shown: Mapping[str, Simulation], on_paper: Mapping[str, float]
) -> Iterator[Section]:
    """Yield the spread of the outcome, and the orders' chances of being on time.

    Args:
        simulation: The one that the tables are for.
        shown: Those that the charts show, by name, with that one first.
        on_paper: The plan's own measures, which the charts mark. It may be empty.
    """
    measures = ["objective"]
    if list(simulation.plant.objective.weights) != ["makespan"]:
        measures.append("makespan")
    charts = [spread_chart(shown, measure, on_paper.get(measure)) for measure in measures]
    runs = format_count(simulation.count, "replication")
    text = f"Over {runs}. The table is for {next(iter(shown))}."
    yield Section("The spread of the outcome", text, charts, spread_listing(simulation))
    if simulation.order_rows:
        yield _on_time_section(simulation, shown)


def _on_time_section(simulation: Simulation, shown: Mapping[str, Simulation]) -> Section:
    title = "Each order's chance of being on time"
    listing = orders_listing(simulation)
    rated = rated_orders(simulation.order_rows)
    if not rated:
        return Section(title, "No order has a due date.", listing=listing)
    text = "Lines are 95% Wilson intervals."
    if len(rated) > MOST_ORDERS:
        text += f" The chart has the {MOST_ORDERS} orders most at risk, and the table all."
    return Section(title, text, [on_time_chart(shown)], listing, folded=True)


def time_use_sections(simulation: Simulation) -> Iterator[Section]:
    """Yield where the orders' and the machines' time goes, and the work in progress."""
    explained = most_at_risk(simulation.order_rows, _MOST_EXPLAINED_ORDERS)
    if explained:
        text = (
            f"The orders most at risk under {simulation.policy}. "
            "Each bar adds up to the order's whole time, "
            "averaged over the traced replications in which it was late, "
            "or over all if it never was."
        )
        chart = delay_causes_chart(simulation, [row["order"] for row in explained])
        yield Section("Where the time goes", text, [chart])
    yield _machines_section(simulation)
    yield Section("Work in progress", figures=[work_in_progress_chart(simulation)])


def _machines_section(simulation: Simulation) -> Section:
    if not simulation.machine_rows:
        return Section("Machines", "No machine has a limit, so none has a load.")
    text = "Load is the share of a machine's open time spent working, in setup or down."
    if unlimited := [machine.name for machine in simulation.plant.machines if machine.unlimited]:
        text += f" Those with no limit have no load, and are left out: {', '.join(unlimited)}."
    chart = machine_states_chart(simulation)
    return Section("Machines", text, [chart], machines_listing(simulation), folded=True)


def comparison_sections(comparison: Comparison) -> Iterator[Section]:
    """Yield the ranking, and whichever of sweeps, stability and bottlenecks the variants have."""
    yield _ranking_section(comparison)
    for name, chart in sweep_charts(comparison).items():
        yield Section(f"Sweep: {name}", figures=[chart])
    if any(map(ever_replans, comparison.variants)):
        yield _stability_section(comparison)
    base_plant = baseline_of(comparison).variant.plant
    if any(contrast.variant.plant is not base_plant for contrast in comparison.variants):
        text = "The bottleneck is in brackets."
        yield Section("Where the bottleneck moves", text, [loads_chart(comparison)])


def _ranking_section(comparison: Comparison) -> Section:
    runs = format_count(baseline_of(comparison).simulation.count, "replication")
    text = (
        f"All variants meet the same disruptions in each of {runs}. "
        "The intervals hold all at once with 95% confidence."
    )
    if comparison.plan_seeds > 1:
        text += (
            f" Each variant was planned from {comparison.plan_seeds} seeds, "
            "and their spread is included."
        )
    charts = [ranking_chart(comparison)] if comparison.ranking else []
    return Section("Ranking", text, charts, ranking_listing(comparison))


def _stability_section(comparison: Comparison) -> Section:
    charts = [
        stability_chart(comparison, ("start_shifts", "machine_changes"), "Plan changes in a run"),
        stability_chart(comparison, ("replans",), "Replans in a run"),
    ]
    text = (
        "A plan change is a start that a replan shifts, "
        "or an operation that it moves to another machine. "
        "Of the variants that never replan, the charts show the baseline and the best."
    )
    return Section("Cost against stability", text, charts, stability_listing(comparison))
