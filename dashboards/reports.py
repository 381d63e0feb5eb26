"""The reports of a simulation and of a comparison."""

from collections.abc import Iterator, Mapping
from pathlib import Path

from dashboards import wording
from dashboards.charts import comparisons as comparison_figures
from dashboards.charts import simulations as run_figures
from dashboards.charts.gantt import gantt
from dashboards.page import Page, Section
from dashboards.wording import count, figure, interval
from optimizer.model.measures import measure_plan
from scenarios.files.writing import write_files
from scenarios.plant_files import Source
from twin.comparison import Comparison
from twin.plant import Plant
from twin.results import Simulation

_MOST_DRAWN_EVENTS = 40_000
_MOST_EXPLAINED_ORDERS = 12


def subtitle(plant: Plant) -> str:
    sizes = f"{count(len(plant.machines), 'machine')}, {count(len(plant.orders), 'order')}"
    return f"{plant.settings.get('description', '')} {sizes}. Objective: {plant.objective}.".strip()


def simulation_report(simulation: Simulation, comparison: Comparison | None = None) -> Page:
    """Report on a simulation. A `comparison` with it as baseline shows what else would do."""
    plant, on_paper = simulation.plant, _on_paper(simulation)
    answer = [wording.simulation_sentence(simulation)]
    shown, sections = {simulation.policy: simulation}, list[Section]()
    if comparison is not None:
        answer.append(wording.comparison_sentence(comparison))
        shown = {each.name: each.simulation for each in comparison.variants}
        sections = list(_comparison_sections(comparison))
    objective = simulation.measures["objective"]
    tiles = [
        ("Objective, simulated", figure(objective.mean), f"95% interval {interval(objective.ci95)}")
    ]
    if on_paper:
        tiles.insert(
            0, ("Objective, on paper", figure(on_paper["objective"]), "if nothing goes wrong")
        )
    if comparison is not None and comparison.ranking:
        best = comparison.ranking[0]
        tiles.append(
            (f"Objective, {best.name}", figure(best.measures["objective"].mean), best.verdict)
        )
    tiles.append(("Bottleneck", simulation.bottleneck or "none", "the highest load"))
    tiles.append(
        (
            "Replications",
            f"{simulation.count:,}",
            f"{simulation.engine} engine, seed {simulation.seed}",
        )
    )
    sections = [*_run_sections(simulation, shown, on_paper), *sections]
    return Page(
        plant.name, subtitle(plant), answer, sections, tiles, [*plant.notes, *simulation.notes]
    )


def comparison_report(comparison: Comparison) -> Page:
    baseline = comparison.variants[0].simulation
    shown = {
        each.name: each.simulation for each in (comparison.variants[0], *comparison.ranking[:2])
    }
    sections = [*_comparison_sections(comparison), *_risk_sections(baseline, shown, {})]
    answer = [wording.comparison_sentence(comparison)]
    return Page(
        baseline.plant.name,
        subtitle(baseline.plant),
        answer,
        sections,
        notes=[*baseline.plant.notes, *comparison.notes],
    )


def write_report(result: Simulation | Comparison, target: Source) -> None:
    """Write a simulation's or a comparison's report as one HTML file that opens offline."""
    page = (
        simulation_report(result) if isinstance(result, Simulation) else comparison_report(result)
    )
    write_files({Path(target): page.render()})


def _on_paper(simulation: Simulation) -> dict[str, float]:
    has_plan = len(simulation.plan) and not simulation.plant.begins
    return measure_plan(simulation.plant, simulation.plan) if has_plan else {}


def _run_sections(
    simulation: Simulation, shown: Mapping[str, Simulation], on_paper: dict[str, float]
) -> Iterator[Section]:
    for name, each in shown.items():
        run = each.event_rows()
        has_plan = len(each.plan) > 0
        title = f"{'Planned against executed' if has_plan else 'Executed'} under {name}"
        text = "Replication 1. "
        if has_plan:
            text += "In each row the thin upper bars are the plan, the lower ones what happened. "
        text += "Drag to zoom, and double-click to go back."
        if len(run) > _MOST_DRAWN_EVENTS:
            text += f" Only the first {_MOST_DRAWN_EVENTS:,} events are drawn."
        yield Section(title, text, [gantt(each.plant, each.plan, run[:_MOST_DRAWN_EVENTS])])
    yield from _risk_sections(simulation, shown, on_paper)
    explained = [row["order"] for row in run_figures.at_risk(simulation)[:_MOST_EXPLAINED_ORDERS]]
    if explained:
        text = (
            f"The orders most at risk under {simulation.policy}. "
            "Each bar adds up to the order's whole time, "
            "averaged over the traced replications in which it was late, "
            "or over all if it never was."
        )
        yield Section(
            "Where the time goes", text, [run_figures.delay_causes(simulation, explained)]
        )
    text = "Load is the share of a machine's open time spent working, in setup or down."
    yield Section(
        "Machines",
        text,
        [run_figures.machine_states(simulation)],
        wording.machines_listing(simulation),
        True,
    )
    yield Section("Work in progress", "", [run_figures.work_in_progress(simulation)])


def _risk_sections(
    simulation: Simulation, shown: Mapping[str, Simulation], on_paper: dict[str, float]
) -> Iterator[Section]:
    is_makespan = list(simulation.plant.objective.weights) == ["makespan"]
    measures = ["objective"] if is_makespan else ["objective", "makespan"]
    spreads = [run_figures.spread(shown, name, on_paper.get(name)) for name in measures]
    text = f"Over {count(simulation.count, 'replication')}. The table is for {next(iter(shown))}."
    yield Section("The spread of the outcome", text, spreads, wording.spread_listing(simulation))
    if simulation.order_rows:
        dated = sum(row["on_time"] is not None for row in simulation.order_rows)
        text = "Lines are 95% Wilson intervals." if dated else "No order has a due date."
        if dated > run_figures.MOST_ORDERS:
            text += (
                f" The chart has the {run_figures.MOST_ORDERS} orders most at risk, "
                "and the table all."
            )
        figures = [run_figures.on_time(shown)] if dated else []
        yield Section(
            "Each order's chance of being on time",
            text,
            figures,
            wording.orders_listing(simulation),
            dated > 0,
        )


def _comparison_sections(comparison: Comparison) -> Iterator[Section]:
    runs = count(comparison.variants[0].simulation.count, "replication")
    text = (
        f"All variants meet the same disruptions in each of {runs}. "
        "The intervals hold all at once with 95% confidence."
    )
    if comparison.plan_seeds > 1:
        text += (
            f" Each variant was planned from {comparison.plan_seeds} seeds, "
            "and their spread is included."
        )
    figures = [comparison_figures.forest(comparison)] if comparison.ranking else []
    yield Section("Ranking", text, figures, wording.ranking_listing(comparison))
    for family, sweep in comparison_figures.sweeps(comparison).items():
        yield Section(f"Sweep: {family}", "", [sweep])
    if any(each.measures["replans"].mean for each in comparison.variants):
        figures = [
            comparison_figures.cost_against(
                comparison, ("start_shifts", "machine_changes"), "Plan changes in a run"
            ),
            comparison_figures.cost_against(comparison, ("replans",), "Replans in a run"),
        ]
        text = (
            "A plan change is a start that a replan shifts, "
            "or an operation that it moves to another machine. "
            "Of the variants that never replan, the charts show the baseline and the best."
        )
        yield Section(
            "Cost against stability", text, figures, wording.stability_listing(comparison)
        )
    baseline = comparison.variants[0].variant.plant
    if any(each.variant.plant is not baseline for each in comparison.variants):
        yield Section(
            "Where the bottleneck moves",
            "The bottleneck is in brackets.",
            [comparison_figures.loads(comparison)],
        )
