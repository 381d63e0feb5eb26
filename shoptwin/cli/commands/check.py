"""The command `check`."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Exit

from shoptwin.cli import options
from shoptwin.cli.terminal import EXIT_INFEASIBLE, print_json, print_table, say, tell

if TYPE_CHECKING:
    from optimizer.checker import Verdict
    from scenarios.review.summary import PlantSummary
    from twin.plant import Plant

_STILL_RUNS = (
    "the plan ignores the plant's crews or buffers, as those of earlier releases did. It can still "
    "be simulated, and solve --warm-start makes one from it that keeps these rules."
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
    """Say what a plant was understood as and what is wrong in it, or what a plan breaks."""
    import shoptwin
    from dashboards.text.formats import format_count

    plant, summary = _read_and_summarize(source, format, objective)
    # Other commands print only the first few notes, and send the user here for the rest.
    notes = list(plant.notes)
    for note in notes:
        tell(f"Note: {note}")
    verdict = shoptwin.check(plant, shoptwin.read_plan(plan, plant)) if plan else None
    if verdict and not verdict.feasible and _only_ignores_crews_and_buffers(plant, verdict):
        notes.append(_STILL_RUNS)
        tell(f"Note: {_STILL_RUNS}")
    sizes = {
        "machines": len(plant.machines),
        "orders": len(plant.orders),
        "operations": len(plant.operations),
    }
    if as_json:
        print_json(
            {**_verdict_json(verdict), **sizes, "notes": notes, "understood": summary.to_dict()}
        )
    elif verdict is None:
        counts = ", ".join(format_count(count, name[:-1]) for name, count in sizes.items())
        caveat = " See the notes above." if notes else ""
        say(f"{plant.name} is in order: {counts}.{caveat}")
        _print_summary(plant, summary)
    else:
        _print_verdict(plant, verdict)
    if verdict and not verdict.feasible:
        raise Exit(EXIT_INFEASIBLE)


def _only_ignores_crews_and_buffers(plant: Plant, verdict: Verdict) -> bool:
    from twin.policies.turn_order import IGNORABLE_RULES, allows_first_come

    broken = {violation.rule for violation in verdict.violations}
    return allows_first_come(plant) and broken.issubset(IGNORABLE_RULES)


def _read_and_summarize(
    source: str, format: str | None, objective: str | None
) -> tuple[Plant, PlantSummary]:
    from scenarios.bundled import locate
    from scenarios.plant_files import read_plant_and_tables
    from scenarios.review.slips import modelling_notes
    from scenarios.review.summary import summarize_plant

    plant, tables = read_plant_and_tables(locate(source), format)
    if tables is not None:
        plant = replace(plant, notes=(*plant.notes, *modelling_notes(tables, plant)))
    return plant.with_objective(objective), summarize_plant(plant, tables)


def _print_summary(plant: Plant, summary: PlantSummary) -> None:
    from dashboards.text.reviews import crews_listing, hours_listing, loads_listing, orders_sentence

    say(f"\n{orders_sentence(summary, plant.clock)}")
    print_table(hours_listing(summary), "Open hours")
    print_table(loads_listing(summary), "Load, without setups")
    if summary.crews:
        print_table(crews_listing(summary), "Crews, with the setups of running by due date")
    if summary.defaults:
        say("\nDefaults")
    for sentence in summary.defaults:
        say(f"  {sentence}")


def _verdict_json(verdict: Verdict | None) -> dict[str, Any]:
    """Return the same keys with or without a plan, so that a program can rely on them."""
    if verdict is None:
        return {"objective": None, "measures": {}, "feasible": None, "violations": []}
    return {
        "objective": verdict.objective,
        "measures": verdict.measures,
        "feasible": verdict.feasible,
        "violations": [violation._asdict() for violation in verdict.violations],
    }


def _print_verdict(plant: Plant, verdict: Verdict) -> None:
    from dashboards.text.plans import measures_listing, plan_sentence

    if verdict.feasible:
        say(f"The plan keeps every rule. {plan_sentence(plant, verdict.measures)}")
        print_table(measures_listing({"Value": verdict.measures}, plant))
        return
    say(f"The plan is infeasible. Rules broken: {len(verdict.violations)}.")
    for violation in verdict.violations:
        say(f"  {violation}")
