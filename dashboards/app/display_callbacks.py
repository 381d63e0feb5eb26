"""Callbacks that only show things."""

from typing import Any

from dash import Dash, Input, Output, Patch, State, ctx, no_update

from dashboards import wording
from dashboards.app import use_cases, views, widgets
from dashboards.app.backend import Backend, TaskIds
from dashboards.app.layout import ACTUALS_PROMPT, TABS
from dashboards.charts.gantt import gantt, now_line
from dashboards.reports import subtitle
from twin.results import Simulation

_ADDRESS, _RESULTS = Input("address", "search"), Input("results", "data")


def _outputs(*names: str) -> list[Output]:
    return [Output(*name.split(".")) for name in names]


def register(app: Dash, backend: Backend) -> None:
    names = list(TABS)
    app.clientside_callback(
        f"chosen => {names}.map(name => name !== chosen)",
        _outputs(*(f"view-{name}.hidden" for name in names)),
        Input("tab", "value"),
    )
    app.clientside_callback(
        "change => ['add_machine', 'remove_machine', 'calendar'].includes(change)",
        Output("amount", "disabled"),
        Input("change", "value"),
    )
    app.clientside_callback(
        "change => change === 'demand'", Output("target", "disabled"), Input("change", "value")
    )
    app.clientside_callback(
        f"name => name || {ACTUALS_PROMPT!r}",
        Output("actuals-label", "children"),
        Input("actuals", "filename"),
    )
    _register_plant(app, backend)
    _register_plan(app, backend)
    _register_results(app, backend)
    _register_replay(app, backend)


def _register_plant(app: Dash, backend: Backend) -> None:
    texts = (
        "title.children",
        "subtitle.children",
        "plant-summary.children",
        "recent.children",
        "plan-answer.children",
    )
    lists = {
        "order": "orders",
        "down-machine": "machines",
        "target": "targets",
        "rush-product": "products",
    }
    examples = ("pin-start", "now", "rush-due")

    @app.callback(
        _outputs(
            *texts,
            *(f"{name}.options" for name in lists),
            *(f"{name}.placeholder" for name in examples),
        ),
        _ADDRESS,
    )
    def show_revision(address: str) -> tuple[Any, ...]:
        revision = backend.revision(address)
        heading = (
            (revision.plant.name, subtitle(revision.plant))
            if revision
            else ("Plan, simulate, replan", "No plant is open.")
        )
        offered = views.choices(revision)
        shown = (
            views.plant_summary(revision),
            views.recent(backend.revisions.recent()),
            views.plan_answer(revision),
        )
        return (
            *heading,
            *shown,
            *(offered[key] for key in lists.values()),
            *[offered["example"]] * len(examples),
        )


def _register_plan(app: Dash, backend: Backend) -> None:
    @app.callback(
        _outputs("gantt.figure", "gantt.style", "chart.hidden"),
        _ADDRESS,
        Input("rows", "value"),
        Input("order", "value"),
    )
    def draw(address: str, rows: str, order: str | None) -> tuple[Any, ...]:
        revision = backend.revision(address)
        if revision is None or revision.plan is None:
            return no_update, no_update, True
        figure = gantt(
            revision.plant,
            revision.plan,
            by_order=rows == "order",
            focus=order,
            state=revision.state,
        )
        # The zoom stays while this does.
        figure["layout"]["uirevision"] = f"{revision.plant.name} {rows}"
        return figure, {"height": figure["layout"]["height"]}, False

    @app.callback(Output("order", "value"), Input("gantt", "clickData"), prevent_initial_call=True)
    def follow(click: dict[str, Any]) -> Any:
        return (click["points"][0].get("customdata") or [None])[0] or no_update

    @app.callback(
        _outputs(
            "order-panel.hidden", "order-story.children", "pin-step.options", "pin-step.value"
        ),
        _ADDRESS,
        Input("order", "value"),
        State("gantt", "clickData"),
    )
    def explain(address: str, name: str | None, click: dict[str, Any] | None) -> tuple[Any, ...]:
        revision = backend.revision(address)
        order = revision.plant.find_order(name) if revision and name else None
        if revision is None or revision.plan is None or order is None:
            return True, None, [], None
        steps = [operation.step for operation in order.operations]
        clicked = (click["points"][0].get("customdata") if click else None) or [None, None]
        story = views.order_story(use_cases.undisturbed(revision), order.name, revision)
        return (
            False,
            story,
            steps,
            clicked[1] if clicked[0] == name and clicked[1] in steps else steps[0],
        )

    @app.callback(
        _outputs("pin-machine.options", "pin-machine.value"),
        Input("pin-step", "value"),
        Input("order", "value"),
        State("address", "search"),
    )
    def offer_machines(step: str | None, order: str | None, address: str) -> tuple[Any, ...]:
        revision = backend.revision(address)
        number = revision.plant.find_operation(order, step) if revision and order and step else None
        if revision is None or number is None:
            return [], None
        operation = revision.plant.operations[number]
        machines = [
            revision.plant.machines[each.machine].name
            for each in operation.unpinned or operation.options
        ]
        return machines, next(
            (row.machine for row in revision.plan or () if row.key == operation.key), machines[0]
        )


def _register_results(app: Dash, backend: Backend) -> None:
    @app.callback(Output("risk-result", "children"), _ADDRESS, _RESULTS)
    def show_risk(address: str, results: TaskIds) -> Any:
        return views.risk(backend.result("risk", address, results))

    @app.callback(Output("what-if-result", "children"), _ADDRESS, _RESULTS)
    def show_what_if(address: str, results: TaskIds) -> Any:
        return views.what_if(backend.result("what-if", address, results))

    @app.callback(
        _outputs("proposal-answer.children", "decision.hidden", "proposal.children"),
        _ADDRESS,
        _RESULTS,
    )
    def show_proposal(address: str, results: TaskIds) -> tuple[Any, ...]:
        proposal: use_cases.Proposal | None = backend.result("proposal", address, results)
        if proposal is None:
            return widgets.empty("Nothing changes until you accept a new plan."), True, None
        return (
            widgets.answer(wording.replan_sentence(proposal.result)),
            False,
            views.proposal_details(proposal),
        )


def _register_replay(app: Dash, backend: Backend) -> None:
    places = (
        "replay-empty.children",
        "player.hidden",
        "run-gantt.figure",
        "run-gantt.style",
        "moment-label.children",
        "snapshot.children",
    )

    @app.callback(
        _outputs(*places),
        _ADDRESS,
        _RESULTS,
        Input("replication", "value"),
        Input("moment", "value"),
    )
    def replay(
        address: str, results: TaskIds, replication: float | None, moment: float
    ) -> tuple[Any, ...]:
        simulation: Simulation | None = backend.result("risk", address, results)
        if simulation is None:
            return (
                widgets.empty(
                    "Stress the plan on the Risk tab first. "
                    "Any of its runs can then be replayed here."
                ),
                True,
                *[no_update] * 4,
            )
        plant = simulation.plant
        run = simulation.event_rows(min(max(1, int(replication or 1)), simulation.count))
        end = max((each.end for each in run), default=plant.begins)
        time = plant.begins + (end - plant.begins) * moment / 1000
        # Moving the slider moves only the line, so a large chart is not drawn again.
        figure: Any = (
            Patch()
            if list(ctx.triggered_prop_ids) == ["moment.value"]
            else gantt(plant, simulation.plan, run)
        )
        figure["layout"]["shapes"] = [now_line(time, plant.clock)]
        style = no_update if isinstance(figure, Patch) else {"height": figure["layout"]["height"]}
        return (
            None,
            False,
            figure,
            style,
            f"The floor at {wording.instant(time, plant.clock)}",
            views.floor_at(simulation, run, time),
        )
