"""What each tab shows of a revision or of a result."""

from collections.abc import Sequence
from typing import Any

from dash import dcc, html

from dashboards import wording
from dashboards.app.revisions import Revision
from dashboards.app.use_cases import Proposal
from dashboards.app.widgets import Element, answer, card, empty, graph, hint, table
from dashboards.charts import comparisons as comparison_figures
from dashboards.charts import simulations as run_figures
from dashboards.charts import theme
from dashboards.charts.gantt import gantt
from dashboards.wording import instant
from optimizer.model.state import ShopState, measure_whole
from twin.analysis.snapshots import snapshot
from twin.comparison import Comparison
from twin.floor import events
from twin.results import Simulation

_STATE_WORDS = {
    events.PROCESSING: "working",
    events.AWAITS_CREW: "waits for crew",
    events.STARVED: "waits for feeder",
}


def plant_summary(revision: Revision | None) -> list[Element]:
    if revision is None:
        return [
            answer(
                "Welcome. Open a plant to plan its orders and to see how the plan stands up to "
                "breakdowns."
            )
        ]
    plant, tables = revision.plant, revision.edition.tables
    sizes = ", ".join(
        wording.count(len(getattr(plant, f"{noun}s")), noun)
        for noun in ("machine", "order", "operation")
    )
    tiles = [
        html.Div(
            [html.Span(name), html.B(f"{len(each.rows):,}"), html.Span("rows")], className="tile"
        )
        for name, each in tables.tables.items()
        if each.rows
    ]
    notes = [*plant.notes, *plant.unplanned_features]
    listed = [html.Section([html.P(each) for each in notes[:50]], className="notes")] * bool(notes)
    return [
        answer(f"{plant.name} is in order: {sizes}. Go on to the Plan tab."),
        *listed,
        html.Div(tiles, className="tiles small"),
    ]


def recent(rows: Sequence[tuple[str, str, str, str]]) -> list[Element]:
    links = [
        html.Li(
            [
                dcc.Link(f"{name}: {label}", href=f"?revision={key}"),
                html.Span(f" {saved}", className="hint"),
            ]
        )
        for key, name, label, saved in rows
    ]
    return [card("Saved work", html.Ul(links))] if rows else []


def plan_answer(revision: Revision | None) -> Element:
    if revision is None or revision.plan is None:
        return empty(
            "Open a plant first, on the Plant tab."
            if revision is None
            else "There is no plan yet. Press Plan, and stop when you are satisfied."
        )
    measures = measure_whole(revision.plant, revision.state or ShopState(0), revision.plan)
    return answer(
        f"{wording.plan_sentence(revision.plant, measures)} The objective is "
        f"{wording.figure(measures['objective'])}."
    )


def search_trace(points: Sequence[tuple[float, float]]) -> Element:
    trace = {
        "type": "scatter",
        "mode": "lines",
        "x": [x for x, _ in points],
        "y": [y for _, y in points],
        "line": {"color": theme.BLUE, "shape": "hv"},
    }
    scale = "log" if 0 < 20 * points[-1][1] < points[0][1] else "linear"
    return graph(
        theme.chart(
            [trace], theme.titled("Search time (s)"), theme.titled("Objective", type=scale), 220
        )
    )


def order_story(simulation: Simulation, name: str, revision: Revision) -> list[Element]:
    clock = simulation.plant.clock
    found = [row for row in simulation.order_rows if row["order"] == name]
    rows = [row for row in revision.plan or () if row.order == name]
    if not found or not rows:
        return [
            html.H2(f"Order {name}"),
            hint("It is not in the plan: it is cancelled, or not known yet."),
        ]
    end, due = max(row.end for row in rows), found[0]["due"]
    verdict = ""
    if due is not None:
        lateness = f"{wording.figure(end - due)} {clock.unit} late" if end > due else "on time"
        verdict = f", due {instant(due, clock)}: {lateness}"
    steps = table(wording.plan_listing(rows, clock))
    figure = run_figures.delay_causes(simulation, [name])
    figure["layout"]["height"] = 190
    return [
        html.H2(f"Order {name}, {found[0]['product']}"),
        hint(f"It ends {instant(end, clock)}{verdict}. This is where its time goes."),
        graph(figure),
        steps,
    ]


def risk(simulation: Simulation | None) -> list[Element]:
    if simulation is None:
        return [
            empty(
                "Stress the plan to see which orders are at risk under breakdowns and random times."
            )
        ]
    shown = {simulation.policy: simulation}
    calm = "This plant has no failures or variability, so every run is the same."
    spreads = [graph(run_figures.spread(shown, name)) for name in ("objective", "makespan")]
    notes = [*simulation.notes, *[calm] * (not simulation.plant.is_random)]
    return [
        answer(wording.simulation_sentence(simulation)),
        *map(hint, notes),
        card("Orders, those most at risk first", table(wording.orders_listing(simulation))),
        card("The spread of the outcome", html.Div(spreads, className="figures")),
        card(
            "Machines",
            hint(f"The bottleneck is {simulation.bottleneck or 'none'}."),
            graph(run_figures.machine_states(simulation)),
        ),
    ]


def floor_at(simulation: Simulation, run: Sequence[events.Event], time: float) -> list[Element]:
    def tile(machine: str, state: str, order: str | None, queue: list[str]) -> Element:
        waiting = (
            f"Queue of {len(queue)}: {', '.join(queue[:4])}{', ...' * (len(queue) > 4)}"
            if queue
            else "No queue"
        )
        parts = [
            html.Span(machine),
            html.B(f"{_STATE_WORDS.get(state, state).capitalize()} {order or ''}"),
            html.Span(waiting),
        ]
        return html.Div(parts, className=f"tile state {state.replace(' ', '-')}")

    clock = simulation.plant.clock
    replans = [each.start for each in run if each.event == events.REPLAN and each.start <= time]
    about = f"Replans so far: {len(replans)}" + (
        f", the last at {instant(replans[-1], clock)}." if replans else "."
    )
    return [
        hint(about),
        html.Div(
            [tile(*each) for each in snapshot(simulation.plant, run, time)], className="tiles small"
        ),
    ]


def proposal_details(proposal: Proposal) -> list[Element]:
    plant, result, state = proposal.edition.plant, proposal.result, proposal.state
    moves = (
        table(wording.moves_listing(result, plant.clock))
        if result.moves
        else hint("Nothing changes.")
    )
    return [
        card("The new plan", graph(gantt(plant, result.plan, state=state))),
        card(
            "Each order, without and with replanning",
            table(wording.forecasts_listing(result, plant.clock)),
        ),
        card("What changes on each machine", moves),
    ]


def what_if(comparison: Comparison | None) -> list[Element]:
    if comparison is None:
        return [empty("Choose a change to see what it would gain, and how sure that is.")]
    return [
        answer(wording.comparison_sentence(comparison)),
        card(
            "Against the base",
            graph(comparison_figures.forest(comparison)),
            table(wording.ranking_listing(comparison)),
        ),
        card(
            "Where the bottleneck moves",
            hint("The bottleneck is in brackets."),
            graph(comparison_figures.loads(comparison)),
        ),
    ]


def choices(revision: Revision | None) -> dict[str, Any]:
    """Return what the forms offer for this plant."""
    if revision is None:
        return {"orders": [], "machines": [], "targets": [], "products": [], "example": ""}
    plant, machines = revision.plant, [machine.name for machine in revision.plant.machines]
    now = revision.state.now if revision.state else 0
    return {
        "orders": [order.name for order in plant.orders],
        "machines": machines,
        "targets": list(dict.fromkeys((*machines, *(machine.stage for machine in plant.machines)))),
        "products": list(
            dict.fromkeys(row["product"] for row in revision.edition.tables.rows("routings"))
        ),
        "example": f"{plant.clock.moment(now):%Y-%m-%d %H:%M}"
        if plant.clock.start
        else f"{now:g} ({plant.clock.unit})",
    }
