"""Callbacks that do something: start and watch background work, accept a plan, and download."""

import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from dash import ALL, Dash, Input, Output, State, ctx, dcc, no_update, set_props

from dashboards.app import use_cases, views, widgets
from dashboards.app.backend import Backend, TaskIds
from dashboards.app.background_tasks import BackgroundTask
from dashboards.app.revisions import Revision
from dashboards.reports import simulation_report
from optimizer.errors import InputError
from scenarios.bundled import bundled_path
from scenarios.files.writing import as_workbook
from scenarios.plan_files import plan_bytes
from scenarios.plant_files import outputs_of
from scenarios.template import write_template

_FIELDS = (
    "seconds",
    "order",
    "pin-step",
    "pin-machine",
    "pin-start",
    "policy",
    "replications",
    "now",
    "down-machine",
    "down-for",
    "rush-product",
    "rush-order",
    "rush-quantity",
    "rush-due",
    "change-price",
    "change",
    "target",
    "amount",
)
_NEW_REVISION = "revision"
_OPEN_FIRST = "Open a plant first, on the Plant tab."


def _say(*messages: str) -> None:
    set_props("message", {"children": widgets.problems(messages) if messages else None})


def _go_to(revision: str) -> None:
    set_props("address", {"search": f"?revision={revision}"})


def register(app: Dash, backend: Backend) -> None:
    _register_starting(app, backend)
    _register_watching(app, backend)
    _register_deciding(app, backend)
    _register_downloads(app, backend)


def _register_starting(app: Dash, backend: Backend) -> None:
    revisions = backend.revisions
    work: dict[str, tuple[str, Callable[..., Any]]] = {
        "make-plan": (_NEW_REVISION, partial(use_cases.make_plan, revisions)),
        "pin": (_NEW_REVISION, partial(use_cases.pin, revisions)),
        "unpin": (_NEW_REVISION, partial(use_cases.pin, revisions, remove=True)),
        "stress": ("risk", use_cases.stress),
        "propose": ("proposal", use_cases.propose),
        "compare": ("what-if", use_cases.what_if),
    }

    def start(
        running: str | None,
        kind: str,
        revision: Revision | None,
        action: Callable[[BackgroundTask], Any],
    ) -> Any:
        try:
            if (task := backend.tasks.get(running)) and not task.finished:
                raise InputError("Wait for the work in progress, or stop it.")
            identifier = backend.tasks.start(kind, revision.id if revision else "", action)
        except InputError as error:
            _say(*error.problems)
            return no_update
        _say()
        return identifier

    form = {name: State(name, "value") for name in _FIELDS} | {
        "actuals": State("actuals", "contents"),
        "actuals-name": State("actuals", "filename"),
    }
    inputs = {
        "_": [Input(name, "n_clicks") for name in work],
        "form": form,
        "address": State("address", "search"),
        "running": State("task", "data"),
    }

    @app.callback(
        output=Output("task", "data", allow_duplicate=True),
        inputs=inputs,
        prevent_initial_call=True,
    )
    def press(_: Any, form: dict[str, Any], address: str, running: str | None) -> Any:
        revision, (kind, action) = backend.revision(address), work[ctx.triggered_id]
        if revision is None:
            _say(_OPEN_FIRST)
            return no_update
        return start(running, kind, revision, partial(action, revision, form))

    @app.callback(
        Output("task", "data", allow_duplicate=True),
        Input({"bundled": ALL}, "n_clicks"),
        Input("upload", "contents"),
        State("upload", "filename"),
        State("task", "data"),
        prevent_initial_call=True,
    )
    def open_plant(
        _: Any, contents: list[str] | None, names: list[str], running: str | None
    ) -> Any:
        source = ctx.triggered_id
        if source == "upload" and not contents:
            return no_update
        # Cleared, so that the same file can be uploaded again once it is mended.
        set_props("upload", {"contents": None})

        def read(task: BackgroundTask) -> str:
            task.report("Reading the plant", 0.5)
            if source == "upload":
                return use_cases.open_upload(
                    revisions, list(zip(names, contents or (), strict=True))
                )
            return use_cases.open_path(revisions, bundled_path(source["bundled"]))

        return start(running, _NEW_REVISION, None, read)


def _register_watching(app: Dash, backend: Backend) -> None:
    @app.callback(
        Output("progress", "hidden"),
        Output("ticker", "disabled"),
        Output("activity", "children"),
        Output("share", "value"),
        Output("trace", "children"),
        Input("task", "data"),
        Input("ticker", "n_intervals"),
        State("results", "data"),
    )
    def watch(identifier: str | None, _: int, results: TaskIds) -> tuple[Any, ...]:
        task = backend.tasks.get(identifier)
        if task and not task.finished:
            trace = (
                views.search_trace(task.trace[:: 1 + len(task.trace) // 300] + task.trace[-1:])
                if task.trace
                else None
            )
            return (
                False,
                False,
                "Stopping" if task.cancelled else task.activity,
                str(task.share),
                trace,
            )
        if identifier:
            set_props("task", {"data": None})
            if task is None:
                _say(
                    "The server was restarted before that work was done. "
                    "Your saved plans are safe; start it again."
                )
            elif task.problems:
                _say(*task.problems)
            elif task.result is not None and task.kind == _NEW_REVISION:
                _go_to(task.result)
            elif task.result is not None:
                set_props("results", {"data": {**results, task.kind: identifier}})
        return True, True, "", "0", None

    @app.callback(Input("stop", "n_clicks"), State("task", "data"), prevent_initial_call=True)
    def stop(_: int, identifier: str | None) -> None:
        if task := backend.tasks.get(identifier):
            task.cancelled = True


def _register_deciding(app: Dash, backend: Backend) -> None:
    @app.callback(
        Input("accept", "n_clicks"),
        Input("reject", "n_clicks"),
        State("address", "search"),
        State("results", "data"),
        prevent_initial_call=True,
    )
    def decide(_accept: int, _reject: int, address: str, results: TaskIds) -> None:
        proposal: use_cases.Proposal | None = backend.result("proposal", address, results)
        set_props("results", {"data": {**results, "proposal": None}})
        if proposal and ctx.triggered_id == "accept":
            _go_to(
                backend.revisions.add(
                    proposal.label,
                    proposal.edition,
                    proposal.result.plan,
                    proposal.state,
                    backend.revision(address),
                )
            )
            set_props("tab", {"value": "plan"})
            set_props("actuals", {"contents": None, "filename": None})
            for name in ("down-machine", "rush-product"):
                set_props(name, {"value": None})


def _register_downloads(app: Dash, backend: Backend) -> None:
    buttons = [
        Input(f"get-{name}", "n_clicks") for name in ("template", "workbook", "plan", "report")
    ]

    @app.callback(
        Output("download", "data"),
        *buttons,
        State("address", "search"),
        State("results", "data"),
        prevent_initial_call=True,
    )
    def download(*arguments: Any) -> Any:
        try:
            name, data = _file(backend, ctx.triggered_id, *arguments[-2:])
        except InputError as error:
            _say(*error.problems)
            return no_update
        _say()
        return dcc.send_bytes(data, name)


def _file(backend: Backend, button: str, address: str, results: TaskIds) -> tuple[str, bytes]:
    if button == "get-template":
        with tempfile.TemporaryDirectory() as folder:
            write_template(Path(folder) / "plant.xlsx")
            return "plant.xlsx", (Path(folder) / "plant.xlsx").read_bytes()
    revision = backend.revision(address)
    if revision is None:
        raise InputError(_OPEN_FIRST)
    if button == "get-workbook":
        return "plant.xlsx", as_workbook(outputs_of(revision.edition.tables))
    if button == "get-plan":
        return "plan.xlsx", plan_bytes(
            use_cases.plan_of(revision), revision.plant, Path("plan.xlsx")
        )
    simulation = backend.result("risk", address, results)
    if simulation is None:
        raise InputError(
            "The report shows the results of the Risk tab. Stress the plan there first."
        )
    return "report.html", simulation_report(simulation).render()
