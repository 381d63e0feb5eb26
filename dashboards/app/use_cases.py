"""What the planner's buttons do, through the same functions that the command line calls."""

import base64
import binascii
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import lru_cache
from pathlib import Path, PureWindowsPath
from typing import Any, NamedTuple

from dashboards.app.background_tasks import BackgroundTask
from dashboards.app.revisions import Edition, Revision, Revisions
from optimizer.errors import InputError
from optimizer.model.names import fold
from optimizer.model.state import ShopState, as_planned
from optimizer.plan import Plan
from optimizer.solving import solve
from scenarios.actuals import read_state
from scenarios.files.reading import read_tables, rows_as_table
from scenarios.files.schema import Kind
from scenarios.files.settings import conventions_of
from scenarios.files.sheets import TEXT_SUFFIXES
from scenarios.files.tables import Table
from scenarios.plan_files import as_cell, parse_time
from scenarios.studies.running import study
from twin.comparison import Comparison
from twin.real_floor import Replan, replan
from twin.results import Simulation
from twin.simulation import simulate

Form = Mapping[str, Any]
Upload = tuple[str, str]
"""A file's name, and its content as a data URL."""
_REPLAN_SECONDS = 3.0


class Proposal(NamedTuple):
    """A replan that the planner has yet to accept."""

    label: str
    edition: Edition
    state: ShopState
    result: Replan


@contextmanager
def _saved(uploads: Sequence[Upload]) -> Iterator[list[Path]]:
    with tempfile.TemporaryDirectory() as name:
        folder, paths = Path(name) / "Uploaded plant", []
        folder.mkdir()
        try:
            for filename, content in uploads:
                # This drops any folders from the name, whichever slash they use.
                paths.append(folder / (PureWindowsPath(filename).name.lstrip(".") or "upload"))
                paths[-1].write_bytes(base64.b64decode(content.partition(",")[2]))
        except (OSError, ValueError, binascii.Error):
            raise InputError(
                "The upload could not be read. Give the file a plainer name, and try again."
            ) from None
        try:
            yield paths
        except InputError as error:
            hidden = (
                each.replace(f"{folder}/", "").replace(str(folder), "The upload")
                for each in error.problems
            )
            raise InputError(*hidden) from None


def open_upload(revisions: Revisions, uploads: Sequence[Upload]) -> str:
    with _saved(uploads) as paths:
        single = len(paths) == 1 and paths[0].suffix.lower() not in TEXT_SUFFIXES
        return open_path(revisions, paths[0] if single else paths[0].parent)


def open_path(revisions: Revisions, path: Path) -> str:
    return revisions.add("Opened", Edition(read_tables(path)))


def _number(form: Form, key: str, what: str, least: float, most: float) -> float:
    value = form.get(key)
    if not isinstance(value, int | float) or not least <= value <= most:
        raise InputError(f"{what}: give a number from {least:g} to {most:,.0f}.")
    return value


def _needed(form: Form, key: str, what: str) -> str:
    if form.get(key) in (None, ""):
        raise InputError(f"Choose {what} first.")
    return str(form[key])


def plan_of(revision: Revision) -> Plan:
    if revision.plan is None:
        raise InputError("There is no plan yet. Make one on the Plan tab.")
    return revision.plan


def _with_rows(
    edition: Edition,
    name: str,
    rows: list[dict[str, Any]],
    replacing: Mapping[str, str] | None = None,
) -> Edition:
    """Return the edition with more rows in a table, and without those that match `replacing`."""
    tables, table = edition.tables, Table()
    for place, row in tables.tables.get(name, Table()):
        if not replacing or any(fold(row[key]) != fold(value) for key, value in replacing.items()):
            table.extend(Table([row], [place]))
    table.extend(rows_as_table(name, rows, "Your entry", conventions_of(tables.settings)))
    return Edition(replace(tables, tables={**tables.tables, name: table}))


def make_plan(revisions: Revisions, revision: Revision, form: Form, task: BackgroundTask) -> str:
    seconds = _number(form, "seconds", "Search time", 0, 3600)
    result = solve(
        revision.plant,
        time_limit=seconds,
        warm_start=revision.plan,
        state=revision.state,
        progress=task.report_search,
    )
    return revisions.add("Planned", revision.edition, result.plan, revision.state, revision)


def pin(
    revisions: Revisions, revision: Revision, form: Form, task: BackgroundTask, remove: bool = False
) -> str:
    key = {"order": _needed(form, "order", "an order"), "step": _needed(form, "pin-step", "a step")}
    if revision.state and any(
        row.key == tuple(key.values()) and row.start is not None for row in revision.state.work
    ):
        raise InputError("That operation has started, so it cannot be moved.")
    rows = []
    if not remove:
        machine = _needed(form, "pin-machine", "a machine")
        rows.append({**key, "machine": machine, "start": form.get("pin-start")})
    edition = _with_rows(revision.edition, "fixed", rows, key)
    result = solve(
        edition.plant,
        time_limit=_REPLAN_SECONDS,
        warm_start=revision.plan,
        state=revision.state,
        progress=task.report_search,
    )
    label = f"{'Unpinned' if remove else 'Pinned'} order {key['order']} step {key['step']}"
    return revisions.add(label, edition, result.plan, revision.state, revision)


def stress(revision: Revision, form: Form, task: BackgroundTask) -> Simulation:
    count = int(_number(form, "replications", "Replications", 1, 100_000))
    simulation = simulate(
        revision.plant,
        plan_of(revision),
        policy=form["policy"],
        replications=count,
        state=revision.state,
        progress=task.report,
    )
    task.report("Tracing the delays", 1)
    simulation.to_dict()  # Works out every table now, and not while the planner waits for a tab.
    return simulation


@lru_cache(maxsize=4)
def undisturbed(revision: Revision) -> Simulation:
    """Return the plan's own run, which explains each order's time when nothing goes wrong."""
    calm = revision.plant.known_at_start(row.order for row in plan_of(revision)).on_paper()
    return simulate(calm, revision.plan, policy="timetable", engine="simpy", state=revision.state)


def propose(revision: Revision, form: Form, task: BackgroundTask) -> Proposal:
    """Replan for whichever of a breakdown, a rush order and actuals the form holds."""
    plant, edition, plan, news = revision.plant, revision.edition, plan_of(revision), []
    now = parse_time(_needed(form, "now", "the time now"), plant, "The time now")
    if revision.state and now < revision.state.now:
        raise InputError(
            "The time now: it is before the last replan, "
            f"at {plant.clock.describe(revision.state.now)}."
        )
    if form.get("rush-product"):
        name = _needed(form, "rush-order", "a name for the rush order")
        since = as_cell(now, plant.clock)
        if plant.find_order(name):
            raise InputError(f"Rush order: there is an order '{name}' already.")
        row = {
            "order": name,
            "product": form["rush-product"],
            "quantity": form.get("rush-quantity"),
            "release": since,
            "due": form.get("rush-due"),
        }
        edition = _with_rows(edition, "orders", [row])
        news.append(f"rush order {name}")
    if form.get("actuals"):
        with _saved([(form["actuals-name"], form["actuals"])]) as (path,):
            state = read_state(edition.plant, path, now)
        state = replace(as_planned(plant, Plan(), state, revision.state), work=state.work)
        news.append("actuals")
    else:
        state = as_planned(plant, plan, read_state(edition.plant, None, now), revision.state)
    if machine := form.get("down-machine"):
        length = parse_time(
            _needed(form, "down-for", "how long it is down"), plant, "Down for", Kind.DURATION
        )
        if length <= 0:
            raise InputError("Down for: it must be longer than 0.")
        state = replace(state, down_until={**state.down_until, machine: now + length})
        news.append(f"{machine} down")
    price = _number(form, "change-price", "Price on change", 0, 1e9)
    result = replan(
        edition.plant,
        plan,
        state,
        change_price=price,
        time_limit=_REPLAN_SECONDS,
        progress=task.report_search,
    )
    return Proposal(f"Replanned: {', '.join(news) or 'no news'}", edition, state, result)


def what_if(revision: Revision, form: Form, task: BackgroundTask) -> Comparison:
    change, variant = form["change"], dict[str, Any]()
    if change == "demand":
        factor = _number(form, "amount", "Percent", 1, 10_000) / 100
        variant = {"name": f"Demand at {factor:.0%}", "demand": factor}
    else:
        target = _needed(form, "target", "a machine or stage")
        if change == "add_machine":
            variant = {
                "name": f"Another {target}",
                change: {"name": f"{target} (new)", "like": target},
            }
        elif change == "remove_machine":
            variant = {"name": f"Without {target}", change: target}
        elif change == "calendar":
            variant = {"name": f"{target} around the clock", change: {target: ""}}
        else:
            factor = _number(form, "amount", "Percent", 0, 10_000) / 100
            variant = {"name": f"{target}: {change} at {factor:.0%}", change: {target: factor}}
    return study({"plant": revision.edition.tables, "variant": [variant]}, progress=task.report)
