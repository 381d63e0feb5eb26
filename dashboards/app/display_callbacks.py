"""Callbacks that only show things. One with several outputs returns them by name."""

from typing import Any, NamedTuple

from dash import Dash, Input, Output, Patch, State, ctx, no_update

from dashboards.app import use_cases, views, widgets
from dashboards.app.backend import Backend, TaskIds
from dashboards.app.background_tasks import TaskKind
from dashboards.app.layout import ACTUALS_PROMPT, REPLAY_STEPS, TABS
from dashboards.charts.gantt import gantt, now_line
from dashboards.text.formats import format_instant
from dashboards.text.plants import plant_subtitle
from dashboards.text.replans import replan_sentence
from twin.results import Simulation

_ADDRESS = Input("address", "search")
_TASK_IDS = Input("results", "data")
_CHANGES_WITHOUT_AMOUNT = ["add_machine", "remove_machine", "calendar", "crews", "tools"]

_Outputs = dict[str, Any]


class _Clicked(NamedTuple):
    """The operation whose bar was clicked in a Gantt chart. Other marks have none."""

    order: str | None = None
    step: str | None = None


def register(app: Dash, backend: Backend) -> None:
    """Add these callbacks to the app."""
    _register_in_browser(app)
    _register_revision(app, backend)
    _register_choices(app, backend)
    _register_gantt(app, backend)
    _register_order_panel(app, backend)
    _register_pin_machines(app, backend)
    _register_results(app, backend)
    _register_replay(app, backend)


def _register_in_browser(app: Dash) -> None:
    """Add the callbacks that need nothing from the server. They are JavaScript."""
    app.clientside_callback(
        f"chosen => {list(TABS)}.map(name => name !== chosen)",
        [Output(f"view-{name}", "hidden") for name in TABS],
        Input("tab", "value"),
    )
    app.clientside_callback(
        f"change => {_CHANGES_WITHOUT_AMOUNT}.includes(change)",
        Output("amount", "disabled"),
        Input("change", "value"),
    )
    app.clientside_callback(
        "change => change === 'demand'",
        Output("target", "disabled"),
        Input("change", "value"),
    )
    app.clientside_callback(
        f"name => name || {ACTUALS_PROMPT!r}",
        Output("actuals-label", "children"),
        Input("actuals", "filename"),
    )


def _register_revision(app: Dash, backend: Backend) -> None:
    @app.callback(
        output={
            "title": Output("title", "children"),
            "subtitle": Output("subtitle", "children"),
            "summary": Output("plant-summary", "children"),
            "saved_work": Output("recent", "children"),
            "plan_answer": Output("plan-answer", "children"),
        },
        inputs=[_ADDRESS],
    )
    def show_revision(address: str) -> _Outputs:
        revision = backend.revision(address)
        return {
            "title": revision.plant.name if revision else "Plan, simulate, replan",
            "subtitle": plant_subtitle(revision.plant) if revision else "No plant is open.",
            "summary": views.plant_summary(revision),
            "saved_work": views.saved_work(backend.revisions.recent()),
            "plan_answer": views.plan_answer(revision),
        }


def _register_choices(app: Dash, backend: Backend) -> None:
    time_entries = ("pin-start", "now", "rush-due")

    @app.callback(
        output={
            "orders": Output("order", "options"),
            "machines": Output("down-machine", "options"),
            "targets": Output("target", "options"),
            "products": Output("rush-product", "options"),
            "example_times": [Output(entry, "placeholder") for entry in time_entries],
        },
        inputs=[_ADDRESS],
    )
    def offer_choices(address: str) -> _Outputs:
        choices = views.choices(backend.revision(address))
        return {
            "orders": choices.orders,
            "machines": choices.machines,
            "targets": choices.targets,
            "products": choices.products,
            "example_times": [choices.example_time for _ in time_entries],
        }


def _clicked(click_data: dict[str, Any] | None) -> _Clicked:
    if not click_data:
        return _Clicked()
    point = click_data["points"][0]
    return _Clicked(*point.get("customdata") or ())


def _register_gantt(app: Dash, backend: Backend) -> None:
    @app.callback(
        output={
            "figure": Output("gantt", "figure"),
            "style": Output("gantt", "style"),
            "hidden": Output("chart", "hidden"),
        },
        inputs=[_ADDRESS, Input("rows", "value"), Input("order", "value")],
    )
    def draw_plan(address: str, rows: str, order: str | None) -> _Outputs:
        revision = backend.revision(address)
        if revision is None or revision.plan is None:
            return {"figure": no_update, "style": no_update, "hidden": True}
        figure = gantt(
            revision.plant,
            revision.plan,
            by_order=rows == "order",
            focus=order,
            state=revision.state,
        )
        # Plotly keeps the planner's zoom for as long as this value stays the same.
        figure["layout"]["uirevision"] = f"{revision.plant.name} {rows}"
        return {"figure": figure, "style": widgets.style_for(figure), "hidden": False}

    @app.callback(Output("order", "value"), Input("gantt", "clickData"), prevent_initial_call=True)
    def follow_clicked_order(click_data: dict[str, Any]) -> Any:
        return _clicked(click_data).order or no_update


def _register_order_panel(app: Dash, backend: Backend) -> None:
    @app.callback(
        output={
            "hidden": Output("order-panel", "hidden"),
            "story": Output("order-story", "children"),
            "steps": Output("pin-step", "options"),
            "step": Output("pin-step", "value"),
        },
        inputs=[_ADDRESS, Input("order", "value"), State("gantt", "clickData")],
    )
    def explain_order(
        address: str, name: str | None, click_data: dict[str, Any] | None
    ) -> _Outputs:
        revision = backend.revision(address)
        order = revision.plant.find_order(name) if revision and name else None
        if revision is None or revision.plan is None or order is None:
            return {"hidden": True, "story": None, "steps": [], "step": None}
        story = views.order_story(use_cases.undisturbed_run(revision), revision.plan, order.name)
        steps = list(dict.fromkeys(operation.step for operation in order.operations))
        clicked = _clicked(click_data)
        step = clicked.step if clicked.order == name and clicked.step in steps else steps[0]
        return {"hidden": False, "story": story, "steps": steps, "step": step}


def _register_pin_machines(app: Dash, backend: Backend) -> None:
    @app.callback(
        output={
            "machines": Output("pin-machine", "options"),
            "machine": Output("pin-machine", "value"),
            "advice": Output("pin-advice", "children"),
        },
        inputs=[Input("pin-step", "value"), Input("order", "value"), State("address", "search")],
    )
    def offer_machines(step: str | None, order: str | None, address: str) -> _Outputs:
        revision = backend.revision(address)
        if revision is None or not order or not step:
            return views.PinChoices()._asdict()
        return views.pin_choices(revision, order, step)._asdict()


def _register_results(app: Dash, backend: Backend) -> None:
    @app.callback(Output("risk-result", "children"), _ADDRESS, _TASK_IDS)
    def show_risk(address: str, task_ids: TaskIds) -> Any:
        return views.risk(backend.result(TaskKind.RISK, address, task_ids))

    @app.callback(Output("what-if-result", "children"), _ADDRESS, _TASK_IDS)
    def show_what_if(address: str, task_ids: TaskIds) -> Any:
        return views.what_if(backend.result(TaskKind.WHAT_IF, address, task_ids))

    @app.callback(
        output={
            "answer": Output("proposal-answer", "children"),
            "hide_buttons": Output("decision", "hidden"),
            "details": Output("proposal", "children"),
        },
        inputs=[_ADDRESS, _TASK_IDS],
    )
    def show_proposal(address: str, task_ids: TaskIds) -> _Outputs:
        proposal: use_cases.Proposal | None = backend.result(TaskKind.PROPOSAL, address, task_ids)
        if proposal is None:
            answer = widgets.empty("Nothing changes until you accept a new plan.")
            return {"answer": answer, "hide_buttons": True, "details": None}
        return {
            "answer": widgets.answer(replan_sentence(proposal.result)),
            "hide_buttons": False,
            "details": views.proposal_details(proposal),
        }


def _register_replay(app: Dash, backend: Backend) -> None:
    outputs = {
        "placeholder": Output("replay-empty", "children"),
        "hidden": Output("player", "hidden"),
        "figure": Output("run-gantt", "figure"),
        "style": Output("run-gantt", "style"),
        "heading": Output("moment-label", "children"),
        "floor": Output("snapshot", "children"),
    }

    @app.callback(
        output=outputs,
        inputs=[_ADDRESS, _TASK_IDS, Input("replication", "value"), Input("moment", "value")],
    )
    def replay(
        address: str, task_ids: TaskIds, typed_replication: float | None, slider: float
    ) -> _Outputs:
        simulation: Simulation | None = backend.result(TaskKind.RISK, address, task_ids)
        if simulation is None:
            placeholder = widgets.empty(
                "Stress the plan on the Risk tab first. Any of its runs can then be replayed here."
            )
            return {**dict.fromkeys(outputs, no_update), "placeholder": placeholder, "hidden": True}
        plant = simulation.plant
        replication = min(max(1, int(typed_replication or 1)), simulation.count)
        run = simulation.event_rows(replication)
        end = max((event.end for event in run), default=plant.begins)
        time = plant.begins + (end - plant.begins) * slider / REPLAY_STEPS

        figure: Any
        style: Any
        if list(ctx.triggered_prop_ids) == ["moment.value"]:
            # Moving the slider moves only the line, so a large chart is not drawn again.
            figure = Patch()
            style = no_update
        else:
            figure = gantt(plant, simulation.plan, run)
            style = widgets.style_for(figure)
        figure["layout"]["shapes"] = [now_line(time, plant.clock)]
        return {
            "placeholder": None,
            "hidden": False,
            "figure": figure,
            "style": style,
            "heading": f"The floor at {format_instant(time, plant.clock)}",
            "floor": views.floor_at(plant, run, time),
        }
