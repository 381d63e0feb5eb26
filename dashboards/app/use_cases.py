"""What the planner's buttons do, through the same functions that the command line calls.

Each raises InputError for a form that it cannot use. Those that save a revision return its id.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from dashboards.app.background_tasks import BackgroundTask
from dashboards.app.editions import Edition
from dashboards.app.forms import Form, number_in, text_in
from dashboards.app.revisions import Revisions, SavedRevision
from dashboards.app.uploads import Upload, saved_uploads
from optimizer.errors import InputError
from optimizer.model.calendar import Calendar
from optimizer.model.names import fold
from optimizer.model.state import ShopState
from optimizer.solving import solve
from scenarios.files.notes import collected_notes
from scenarios.files.reading import read_tables
from scenarios.files.schema import Kind
from scenarios.files.sheets import TEXT_SUFFIXES
from scenarios.floor_state import floor_state, with_breakdown
from scenarios.studies.running import study
from scenarios.times import as_cell, parse_time
from twin.comparison import Comparison
from twin.plant import Plant
from twin.real_floor import Replan, replan
from twin.results import Simulation
from twin.simulation import simulate

_REPLAN_SECONDS = 3.0
_MOST_SECONDS = 3600
_MOST_REPLICATIONS = 100_000
_MOST_CHANGE_PRICE = 1e9
_MOST_PERCENT = 10_000


class Proposal(NamedTuple):
    """A replan that the planner has yet to accept.

    Attributes:
        label: What the revision will be called.
        edition: The plant's tables, with any rush order.
        state: The floor that was replanned from.
        result: The new plan, with what it changes and gains.
        notes: What was ignored in the uploaded actuals, or is worth a look.
    """

    label: str
    edition: Edition
    state: ShopState
    result: Replan
    notes: Sequence[str] = ()


def open_upload(revisions: Revisions, uploads: Sequence[Upload]) -> str:
    """Save an uploaded plant: one workbook or JSON file, or a CSV file for each table."""
    with saved_uploads(uploads) as paths:
        first = paths[0]
        is_whole_plant = len(paths) == 1 and first.suffix.lower() not in TEXT_SUFFIXES
        return open_path(revisions, first if is_whole_plant else first.parent)


def open_path(revisions: Revisions, path: Path) -> str:
    """Save the plant in a file or folder of the server's."""
    return revisions.add("Opened", Edition(read_tables(path)))


def make_plan(
    revisions: Revisions, revision: SavedRevision, form: Form, task: BackgroundTask
) -> str:
    """Search for the form's time, starting from the revision's plan if it has one."""
    seconds = number_in(form, "seconds", "Search time", least=0, most=_MOST_SECONDS)
    return _plan_and_save(revisions, revision, revision.edition, "Planned", seconds, task)


def pin(revisions: Revisions, revision: SavedRevision, form: Form, task: BackgroundTask) -> str:
    """Fix the form's operation to a machine, and perhaps to a start, and plan around it."""
    operation = _movable_operation(revision, form)
    machine = text_in(form, "pin-machine", "a machine")
    row = {**operation, "machine": machine, "start": form.get("pin-start")}
    edition = revision.edition.without_rows("fixed", operation).with_row("fixed", row)
    label = f"Pinned order {operation['order']} step {operation['step']}"
    return _plan_and_save(revisions, revision, edition, label, _REPLAN_SECONDS, task)


def unpin(revisions: Revisions, revision: SavedRevision, form: Form, task: BackgroundTask) -> str:
    """Free the form's operation, and plan again."""
    operation = _movable_operation(revision, form)
    edition = revision.edition.without_rows("fixed", operation)
    label = f"Unpinned order {operation['order']} step {operation['step']}"
    return _plan_and_save(revisions, revision, edition, label, _REPLAN_SECONDS, task)


def _movable_operation(revision: SavedRevision, form: Form) -> dict[str, str]:
    """Return the chosen operation, as the columns that name it in the table `fixed`."""
    order = text_in(form, "order", "an order")
    step = text_in(form, "pin-step", "a step")
    for row in revision.state.work if revision.state else ():
        if (row.order, row.step) != (order, step) or row.start is None:
            continue
        if row.lot is None:
            raise InputError("That operation has started, so it cannot be moved.")
        raise InputError(
            f"A pin holds for all lots of a step, and lot {row.lot} of that step has started."
        )
    return {"order": order, "step": step}


def _plan_and_save(
    revisions: Revisions,
    parent: SavedRevision,
    edition: Edition,
    label: str,
    seconds: float,
    task: BackgroundTask,
) -> str:
    result = solve(
        edition.plant,
        time_limit=seconds,
        warm_start=parent.plan,
        state=parent.state,
        progress=task.note_search,
    )
    return revisions.add(label, edition, result.plan, parent.state, parent)


def stress(revision: SavedRevision, form: Form, task: BackgroundTask) -> Simulation:
    """Simulate the revision's plan under the form's policy."""
    count = number_in(form, "replications", "Replications", least=1, most=_MOST_REPLICATIONS)
    simulation = simulate(
        revision.plant,
        revision.require_plan(),
        policy=form["policy"],
        replications=int(count),
        state=revision.state,
        progress=task.note_progress,
    )
    task.note_progress("Tracing the delays", 1)
    simulation.to_dict()  # Works out every table now, and not while the planner waits for a tab.
    return simulation


@lru_cache(maxsize=4)
def undisturbed_run(revision: SavedRevision) -> Simulation:
    """Return the plan's own run, which explains each order's time when nothing goes wrong."""
    plan = revision.require_plan()
    plant = revision.plant.known_at_start(also=(row.order for row in plan)).on_paper()
    if revision.ignores_crews_and_buffers:
        # With them, the run would not be the plan's own, and might deadlock.
        ample = {
            name: crew._replace(size=len(plant.machines), calendar=Calendar())
            for name, crew in plant.crews.items()
        }
        plant = replace(plant, crews=ample, buffers={})
    return simulate(plant, plan, policy="timetable", engine="simpy", state=revision.state)


def propose(revision: SavedRevision, form: Form, task: BackgroundTask) -> Proposal:
    """Replan for whichever of a rush order, actuals and a breakdown the form holds."""
    plan = revision.require_plan()
    now = _time_now(revision, form)
    news = []

    edition = revision.edition
    if form.get("rush-product"):
        order = _rush_order(revision.plant, form, now)
        edition = edition.with_row("orders", order)
        news.append(f"rush order {order['order']}")

    notes: list[str] = []
    if form.get("actuals"):
        upload = Upload(form["actuals-name"], form["actuals"])
        with saved_uploads([upload]) as (path,), collected_notes() as notes:
            state = floor_state(
                edition.plant, now, actuals=path, followed=plan, earlier=revision.state
            )
        news.append("actuals")
    else:
        state = floor_state(edition.plant, now, followed=plan, earlier=revision.state)

    if machine := form.get("down-machine"):
        state = with_breakdown(edition.plant, state, machine, _time_down(edition.plant, form))
        news.append(f"{machine} down")

    price = number_in(form, "change-price", "Price on change", least=0, most=_MOST_CHANGE_PRICE)
    result = replan(
        edition.plant,
        plan,
        state,
        change_price=price,
        time_limit=_REPLAN_SECONDS,
        progress=task.note_search,
    )
    return Proposal(f"Replanned: {', '.join(news) or 'no news'}", edition, state, result, notes)


def _time_now(revision: SavedRevision, form: Form) -> float:
    now = parse_time(text_in(form, "now", "the time now"), revision.plant, "The time now")
    if revision.state and now < revision.state.now:
        last_replan = revision.plant.clock.describe(revision.state.now)
        raise InputError(f"The time now: it is before the last replan, at {last_replan}.")
    return now


def _rush_order(plant: Plant, form: Form, now: float) -> dict[str, Any]:
    """Return the form's rush order as a row of the table `orders`, released now."""
    name = text_in(form, "rush-order", "a name for the rush order")
    if plant.find_order(name):
        raise InputError(f"Rush order: there is an order '{name}' already.")
    return {
        "order": name,
        "product": form["rush-product"],
        "quantity": form.get("rush-quantity"),
        "release": as_cell(now, plant.clock),
        "due": form.get("rush-due"),
    }


def _time_down(plant: Plant, form: Form) -> float:
    typed = text_in(form, "down-for", "how long it is down")
    length = parse_time(typed, plant, "Down for", Kind.DURATION)
    if length <= 0:
        raise InputError("Down for: it must be longer than 0.")
    return length


def accept(revisions: Revisions, parent: SavedRevision | None, proposal: Proposal) -> str:
    """Save a proposal as the revision that follows `parent`."""
    plan = proposal.result.plan
    return revisions.add(proposal.label, proposal.edition, plan, proposal.state, parent)


def what_if(revision: SavedRevision, form: Form, task: BackgroundTask) -> Comparison:
    """Run a study of the form's one change against the revision's plant."""
    definition = {"plant": revision.edition.tables, "variant": [_variant(revision.plant, form)]}
    return study(definition, progress=task.note_progress)


def _variant(plant: Plant, form: Form) -> dict[str, Any]:
    """Return the form's change as a study file would state it."""
    change = form["change"]
    if change == "demand":
        factor = number_in(form, "amount", "Percent", least=1, most=_MOST_PERCENT) / 100
        return {"name": f"Demand at {factor:.0%}", change: factor}
    target = text_in(form, "target", "a machine, stage, crew or tool")
    if change in ("crews", "tools"):
        return _one_more(plant, change, target)
    if change == "add_machine":
        return {"name": f"Another {target}", change: {"name": f"{target} (new)", "like": target}}
    if change == "remove_machine":
        return {"name": f"Without {target}", change: target}
    if change == "calendar":
        return {"name": f"{target} around the clock", change: {target: ""}}
    factor = number_in(form, "amount", "Percent", least=0, most=_MOST_PERCENT) / 100
    return {"name": f"{target}: {change} at {factor:.0%}", change: {target: factor}}


def _one_more(plant: Plant, change: str, target: str) -> dict[str, Any]:
    """Return the variant with one more in a crew or of a tool. A study refuses any other name."""
    if change == "crews":
        sizes = {name: crew.size for name, crew in plant.crews.items()}
    else:
        sizes = {name: tool.copies for name, tool in plant.tools_by_name.items()}
    size = sizes.get(fold(target), 0) + 1
    return {"name": f"{target}: {size} in place of {size - 1}", change: {target: size}}
