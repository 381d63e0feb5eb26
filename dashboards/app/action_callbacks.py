"""Callbacks that do something: start and watch background work, accept a plan, and download.

Besides the controls, they use three parts of the layout. `address` is the page's query string,
which names its revision. `task` holds the id of the tab's running task, and `results` its
`TaskIds`.
"""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from dash import ALL, Dash, Input, Output, State, ctx, dcc, no_update, set_props

from dashboards.app import downloads, use_cases, widgets
from dashboards.app.backend import Backend, TaskIds, address_of
from dashboards.app.background_tasks import BackgroundTask, TaskFunction, TaskKind
from dashboards.app.forms import Form
from dashboards.app.revisions import SavedRevision
from dashboards.app.uploads import Upload
from dashboards.app.views import OPEN_A_PLANT_FIRST
from dashboards.charts.searches import progress_chart
from optimizer.errors import InputError
from scenarios.bundled import bundled_path

_FORM_CONTROLS = (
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
_DOWNLOAD_BUTTONS = ("get-template", "get-workbook", "get-plan", "get-report")


class _Action(NamedTuple):
    """What a button starts in the background."""

    kind: TaskKind
    use_case: Callable[[SavedRevision, Form, BackgroundTask], Any]


def register(app: Dash, backend: Backend) -> None:
    """Add these callbacks to the app."""
    _register_buttons(app, backend)
    _register_opening(app, backend)
    _register_watching(app, backend)
    _register_deciding(app, backend)
    _register_downloads(app, backend)


def _show_problems(*problems: str) -> None:
    set_props("message", {"children": widgets.problems(problems)})


def _clear_problems() -> None:
    set_props("message", {"children": None})


def _go_to(revision_id: str) -> None:
    set_props("address", {"search": address_of(revision_id)})


def _start_task(
    backend: Backend, running_id: str | None, kind: TaskKind, revision_id: str, work: TaskFunction
) -> Any:
    """Return the new task's id, or show why it cannot start and return `no_update`."""
    running = backend.tasks.get(running_id)
    if running and not running.finished:
        _show_problems("Wait for the work in progress, or stop it.")
        return no_update
    try:
        task_id = backend.tasks.start(kind, revision_id, work)
    except InputError as error:
        _show_problems(*error.problems)
        return no_update
    _clear_problems()
    return task_id


def _register_buttons(app: Dash, backend: Backend) -> None:
    revisions = backend.revisions
    actions = {
        "make-plan": _Action(TaskKind.NEW_REVISION, partial(use_cases.make_plan, revisions)),
        "pin": _Action(TaskKind.NEW_REVISION, partial(use_cases.pin, revisions)),
        "unpin": _Action(TaskKind.NEW_REVISION, partial(use_cases.unpin, revisions)),
        "stress": _Action(TaskKind.RISK, use_cases.stress),
        "propose": _Action(TaskKind.PROPOSAL, use_cases.propose),
        "compare": _Action(TaskKind.WHAT_IF, use_cases.what_if),
    }
    form = {control: State(control, "value") for control in _FORM_CONTROLS}
    form["actuals"] = State("actuals", "contents")
    form["actuals-name"] = State("actuals", "filename")

    @app.callback(
        output=Output("task", "data", allow_duplicate=True),
        inputs={
            "_clicks": [Input(button, "n_clicks") for button in actions],
            "form": form,
            "address": State("address", "search"),
            "running_id": State("task", "data"),
        },
        prevent_initial_call=True,
    )
    def press(_clicks: Any, form: Form, address: str, running_id: str | None) -> Any:
        revision = backend.revision(address)
        if revision is None:
            _show_problems(OPEN_A_PLANT_FIRST)
            return no_update
        action = actions[ctx.triggered_id]
        work = partial(action.use_case, revision, form)
        return _start_task(backend, running_id, action.kind, revision.id, work)


def _register_opening(app: Dash, backend: Backend) -> None:
    @app.callback(
        Output("task", "data", allow_duplicate=True),
        Input({"bundled": ALL}, "n_clicks"),
        Input("upload", "contents"),
        State("upload", "filename"),
        State("task", "data"),
        prevent_initial_call=True,
    )
    def open_plant(
        _clicks: Any, data_urls: list[str] | None, filenames: list[str], running_id: str | None
    ) -> Any:
        source = ctx.triggered_id
        if source == "upload" and not data_urls:
            return no_update
        # Cleared, so that the same file can be uploaded again once it is mended.
        set_props("upload", {"contents": None})

        def read(task: BackgroundTask) -> str:
            task.note_progress("Reading the plant", 0.5)
            if source != "upload":
                return use_cases.open_path(backend.revisions, bundled_path(source["bundled"]))
            uploads = [Upload(*file) for file in zip(filenames, data_urls or (), strict=True)]
            return use_cases.open_upload(backend.revisions, uploads)

        return _start_task(backend, running_id, TaskKind.NEW_REVISION, "", read)


def _register_watching(app: Dash, backend: Backend) -> None:
    @app.callback(
        output={
            "hidden": Output("progress", "hidden"),
            "stop_polling": Output("ticker", "disabled"),
            "activity": Output("activity", "children"),
            "share": Output("share", "value"),
            "chart": Output("trace", "children"),
        },
        inputs=[Input("task", "data"), Input("ticker", "n_intervals"), State("results", "data")],
    )
    def watch(task_id: str | None, _ticks: int, task_ids: TaskIds) -> dict[str, Any]:
        task = backend.tasks.get(task_id)
        if task and not task.finished:
            history = list(task.search_history)
            return {
                "hidden": False,
                "stop_polling": False,
                "activity": "Stopping" if task.cancelled else task.activity,
                "share": str(task.share),
                "chart": widgets.graph(progress_chart(history)) if history else None,
            }
        if task_id:
            set_props("task", {"data": None})
            _deliver(task, task_id, task_ids)
        return {"hidden": True, "stop_polling": True, "activity": "", "share": "0", "chart": None}

    @app.callback(Input("stop", "n_clicks"), State("task", "data"), prevent_initial_call=True)
    def stop(_clicks: int, task_id: str | None) -> None:
        if task := backend.tasks.get(task_id):
            task.cancelled = True


def _deliver(task: BackgroundTask | None, task_id: str, task_ids: TaskIds) -> None:
    """Bring the outcome of a task that is no longer running to its tab."""
    if task is None:
        _show_problems(
            "The server was restarted before that work was done. "
            "Your saved plans are safe; start it again."
        )
    elif task.problems:
        _show_problems(*task.problems)
    elif task.result is None:
        return  # It was stopped before it had anything to show.
    elif task.kind == TaskKind.NEW_REVISION:
        _go_to(task.result)
    else:
        set_props("results", {"data": {**task_ids, task.kind.value: task_id}})


def _register_deciding(app: Dash, backend: Backend) -> None:
    @app.callback(
        Input("accept", "n_clicks"),
        Input("reject", "n_clicks"),
        State("address", "search"),
        State("results", "data"),
        prevent_initial_call=True,
    )
    def decide(_accepts: int, _rejects: int, address: str, task_ids: TaskIds) -> None:
        proposal: use_cases.Proposal | None = backend.result(TaskKind.PROPOSAL, address, task_ids)
        set_props("results", {"data": {**task_ids, TaskKind.PROPOSAL.value: None}})
        if proposal is None or ctx.triggered_id != "accept":
            return
        _go_to(use_cases.accept(backend.revisions, backend.revision(address), proposal))
        set_props("tab", {"value": "plan"})
        # This news is in the new revision, and must not be entered a second time.
        set_props("actuals", {"contents": None, "filename": None})
        set_props("down-machine", {"value": None})
        set_props("rush-product", {"value": None})


def _register_downloads(app: Dash, backend: Backend) -> None:
    @app.callback(
        output=Output("download", "data"),
        inputs={
            "_clicks": [Input(button, "n_clicks") for button in _DOWNLOAD_BUTTONS],
            "address": State("address", "search"),
            "task_ids": State("results", "data"),
        },
        prevent_initial_call=True,
    )
    def download(_clicks: Any, address: str, task_ids: TaskIds) -> Any:
        try:
            file = _file_for(ctx.triggered_id, backend, address, task_ids)
        except InputError as error:
            _show_problems(*error.problems)
            return no_update
        _clear_problems()
        return dcc.send_bytes(file.content, file.filename)


def _file_for(button: str, backend: Backend, address: str, task_ids: TaskIds) -> downloads.Download:
    if button == "get-template":
        return downloads.template_file()
    revision = backend.revision(address)
    if revision is None:
        raise InputError(OPEN_A_PLANT_FIRST)
    if button == "get-workbook":
        return downloads.plant_file(revision)
    if button == "get-plan":
        return downloads.plan_file(revision)
    return downloads.report_file(backend.result(TaskKind.RISK, address, task_ids))
