"""`write_report`, and the reports of a simulation and of a comparison."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from dashboards.front_report import front_report
from dashboards.page import Page, Tile
from dashboards.plan_reports import replan_report, result_report
from dashboards.report_sections import (
    comparison_sections,
    gantt_section,
    risk_sections,
    time_use_sections,
)
from dashboards.text.comparisons import baseline_of, comparison_sentence
from dashboards.text.formats import format_interval, format_number
from dashboards.text.plants import plant_subtitle
from dashboards.text.simulations import simulation_sentence
from optimizer.errors import InputError
from optimizer.model.measures import measure_plan
from optimizer.pareto import Front
from optimizer.solving import Result, require_plant
from scenarios.files.writing import write_files
from scenarios.plant_files import Source
from twin.comparison import Comparison
from twin.real_floor import Replan
from twin.results import Simulation

if TYPE_CHECKING:
    from scenarios.calibration.calibrating import Calibration

_RIVALS_IN_RISK_CHARTS = 2
"""A comparison's charts of risk show the baseline and so many of the best variants."""


def write_report(
    result: Simulation | Comparison | Result | Replan | Front | Calibration, target: Source
) -> None:
    """Write a result's report as one HTML file that opens offline.

    A simulation's report has the first replication's Gantt chart, the spread of the outcome, each
    order's chance of being on time and causes of delay, and how the machines spend their time. A
    comparison's report ranks the variants, and sets the risks of the best beside the baseline's.
    The report of a search, a replan or a front has its Gantt charts and its measures on paper.

    Args:
        result: What `simulate`, `compare`, `study`, `solve`, `solve_robust`, `solve_pareto`,
            `replan` or `calibrate` returned.
        target: The path of the file, which should end in `.html`. Missing folders are made, and
            an existing file is replaced only by a complete one.

    Raises:
        InputError: If `result` is none of those, or the file cannot be written.
    """
    write_files({Path(target): _report_of(result).render()})


def _report_of(result: object) -> Page:
    if isinstance(result, Simulation):
        return simulation_report(result)
    if isinstance(result, Comparison):
        return comparison_report(result)
    if isinstance(result, Result):
        return result_report(result, require_plant(result.plant))
    if isinstance(result, Replan):
        return replan_report(result, require_plant(result.plant))
    if isinstance(result, Front):
        return front_report(result, require_plant(result.plant))

    # Calibration loads SciPy's statistics, which no other report needs.
    from dashboards.calibration_report import calibration_report
    from scenarios.calibration.calibrating import Calibration

    if isinstance(result, Calibration):
        return calibration_report(result)
    raise InputError(
        f"result: there is no report of a {type(result).__name__}. Give what solve, simulate, "
        "compare, study, replan or calibrate returned. For a plan, that is simulate(plant, plan)."
    )


def simulation_report(simulation: Simulation, comparison: Comparison | None = None) -> Page:
    """Report on a simulation. A `comparison` with it as baseline shows what else would do."""
    plant = simulation.plant
    on_paper = _measures_on_paper(simulation)
    answer = [simulation_sentence(simulation)]
    shown = {simulation.policy: simulation}
    if comparison is not None:
        answer.append(comparison_sentence(comparison))
        shown = {contrast.name: contrast.simulation for contrast in comparison.variants}
    sections = [gantt_section(name, simulated) for name, simulated in shown.items()]
    sections += risk_sections(simulation, shown, on_paper)
    sections += time_use_sections(simulation)
    if comparison is not None:
        sections += comparison_sections(comparison)
    return Page(
        title=plant.name,
        subtitle=plant_subtitle(plant),
        answer=answer,
        sections=sections,
        tiles=_tiles(simulation, comparison, on_paper),
        notes=[*plant.notes, *simulation.notes],
    )


def comparison_report(comparison: Comparison) -> Page:
    """Report on a comparison or a study."""
    baseline = baseline_of(comparison)
    plant = baseline.simulation.plant
    rivals = comparison.ranking[:_RIVALS_IN_RISK_CHARTS]
    shown = {contrast.name: contrast.simulation for contrast in (baseline, *rivals)}
    sections = list(comparison_sections(comparison))
    sections += risk_sections(baseline.simulation, shown, on_paper={})
    return Page(
        title=plant.name,
        subtitle=plant_subtitle(plant),
        answer=[comparison_sentence(comparison)],
        sections=sections,
        notes=[*plant.notes, *comparison.notes],
    )


def _measures_on_paper(simulation: Simulation) -> dict[str, float]:
    """Return the plan's measures, or none for a run that has no plan or starts from actuals."""
    if not simulation.plan or simulation.plant.begins:
        return {}
    return measure_plan(simulation.plant, simulation.plan)


def _tiles(
    simulation: Simulation, comparison: Comparison | None, on_paper: Mapping[str, float]
) -> list[Tile]:
    tiles = []
    if on_paper:
        planned = format_number(on_paper["objective"])
        tiles.append(Tile("Objective, on paper", planned, "if nothing goes wrong"))
    objective = simulation.measures["objective"]
    interval = f"95% interval {format_interval(objective.shown_ci95)}"
    tiles.append(Tile("Objective, simulated", format_number(objective.mean), interval))
    if comparison is not None and comparison.ranking:
        best = comparison.ranking[0]
        best_mean = format_number(best.measures["objective"].mean)
        tiles.append(Tile(f"Objective, {best.name}", best_mean, best.verdict))
    tiles.append(Tile("Bottleneck", simulation.bottleneck or "none", "the highest load"))
    how_run = f"{simulation.engine} engine, seed {simulation.seed}"
    tiles.append(Tile("Replications", f"{simulation.count:,}", how_run))
    return tiles
