"""What each tab shows of a revision or of a result."""

from collections.abc import Sequence
from typing import NamedTuple

from dash import dcc, html

from dashboards.app.backend import address_of
from dashboards.app.revisions import RevisionSummary, SavedRevision
from dashboards.app.use_cases import Proposal
from dashboards.app.widgets import Element, answer, card, empty, graph, hint, table, tile, tiles
from dashboards.charts.comparisons import loads_chart, ranking_chart
from dashboards.charts.gantt import gantt
from dashboards.charts.simulations import delay_causes_chart, machine_states_chart, spread_chart
from dashboards.text.comparisons import comparison_sentence, ranking_listing
from dashboards.text.formats import format_count, format_duration, format_instant, format_number
from dashboards.text.plans import plan_listing, plan_sentence
from dashboards.text.replans import forecasts_listing, limit_sentences, moves_listing
from dashboards.text.simulations import orders_listing, simulation_sentence
from optimizer.model.plan_times import completions, lateness
from optimizer.model.state import ShopState
from optimizer.model.whole_plans import measure_whole
from optimizer.plan import Plan
from twin.analysis.snapshots import MachineNow, snapshot
from twin.comparison import Comparison
from twin.floor import events
from twin.plant import Plant
from twin.results import Simulation

OPEN_A_PLANT_FIRST = "Open a plant first, on the Plant tab."

_MOST_NOTES = 50
_MOST_QUEUED_NAMES = 4
_ONE_ORDER_CHART_PIXELS = 190
_STATE_WORDS = {
    events.PROCESSING: "working",
    events.AWAITS_CREW: "waits for crew",
    events.AWAITS_TOOL: "waits for tool",
    events.STARVED: "waits for feeder",
}


class Choices(NamedTuple):
    """The names that the forms offer for a plant, and an example of how to type a time for it."""

    orders: Sequence[str] = ()
    machines: Sequence[str] = ()
    targets: Sequence[str] = ()
    products: Sequence[str] = ()
    example_time: str = ""


def choices(revision: SavedRevision | None) -> Choices:
    """Return what the forms offer for a revision's plant."""
    if revision is None:
        return Choices()
    plant = revision.plant
    machines = [machine.name for machine in plant.machines]
    stages = [machine.stage for machine in plant.machines]
    shared = [crew.name for crew in plant.crews.values()] + [tool.name for tool in plant.tools]
    products = [row["product"] for row in revision.edition.tables.rows("routings")]
    now = revision.state.now if revision.state else 0
    if plant.clock.start:
        example_time = f"{plant.clock.moment(now):%Y-%m-%d %H:%M}"
    else:
        example_time = f"{now:g} ({plant.clock.unit})"
    return Choices(
        orders=[order.name for order in plant.orders],
        machines=machines,
        targets=list(dict.fromkeys(machines + stages + shared)),
        products=list(dict.fromkeys(products)),
        example_time=example_time,
    )


class PinChoices(NamedTuple):
    """The machines that a step can be pinned to, the one to propose, and what a pin will mean."""

    machines: Sequence[str] = ()
    machine: str | None = None
    advice: str = ""


def pin_choices(revision: SavedRevision, order: str, step: str) -> PinChoices:
    """Return what the form offers for pinning a step. A pin holds for all of the step's lots."""
    plant = revision.plant
    found = plant.find_order(order)
    lots = [operation for operation in found.operations if operation.step == step] if found else []
    if not lots:
        return PinChoices()
    # A pinned operation has one machine left, but may be pinned anew to any that it had.
    options = lots[0].unpinned or lots[0].options
    machines = list(dict.fromkeys(plant.machines[option.machine].name for option in options))
    planned = (row.machine for row in revision.plan or () if row.key == lots[0].key)
    advice = []
    if len(lots) > 1:
        advice.append(f"All {len(lots)} lots run on this machine, and the start is that of lot 1.")
    if len({option.crew for option in options}) > 1:
        advice.append("The search still chooses the crew.")
    return PinChoices(machines, next(planned, machines[0]), " ".join(advice))


def plant_summary(revision: SavedRevision | None) -> list[Element]:
    """Show the open plant's size, its notes and its tables, or else a welcome."""
    if revision is None:
        welcome = (
            "Welcome. Open a plant to plan its orders and to see how the plan stands up to "
            "breakdowns."
        )
        return [answer(welcome)]
    plant = revision.plant
    sizes = (
        format_count(len(plant.machines), "machine"),
        format_count(len(plant.orders), "order"),
        format_count(len(plant.operations), "operation"),
    )
    parts = [answer(f"{plant.name} is in order: {', '.join(sizes)}. Go on to the Plan tab.")]
    parts += _notes(plant.notes)
    row_counts = [
        tile(name, f"{len(plant_table.rows):,}", "rows")
        for name, plant_table in revision.edition.tables.tables.items()
        if plant_table.rows
    ]
    return [*parts, tiles(row_counts)]


def saved_work(summaries: Sequence[RevisionSummary]) -> list[Element]:
    """Show a link to each of these revisions."""
    if not summaries:
        return []
    items = []
    for summary in summaries:
        link = dcc.Link(f"{summary.plant_name}: {summary.label}", href=address_of(summary.id))
        items.append(html.Li([link, html.Span(f" {summary.saved}", className="hint")]))
    return [card("Saved work", html.Ul(items))]


def plan_answer(revision: SavedRevision | None) -> Element:
    """Say how good the revision's plan is, or what to do to get one."""
    if revision is None:
        return empty(OPEN_A_PLANT_FIRST)
    if revision.plan is None:
        return empty("There is no plan yet. Press Plan, and stop when you are satisfied.")
    measures = measure_whole(revision.plant, revision.state or ShopState(0), revision.plan)
    objective = format_number(measures["objective"])
    text = f"{plan_sentence(revision.plant, measures)} The objective is {objective}."
    if revision.ignores_crews_and_buffers:
        text += " But this plan ignores the crews and buffers. Press Plan to have them planned."
    return answer(text)


def order_story(undisturbed: Simulation, plan: Plan, name: str) -> list[Element]:
    """Show when an order ends, where its time goes, and its steps.

    Args:
        undisturbed: The plan's run when nothing goes wrong. Its plant has today's due dates.
        plan: The plan.
        name: The order's name.
    """
    plant = undisturbed.plant
    clock = plant.clock
    order = plant.find_order(name)
    rows = [row for row in plan if row.order == name]
    if order is None or not rows:
        reason = "It is not in the plan: it is cancelled, or not known yet."
        return [html.H2(f"Order {name}"), hint(reason)]
    completed_at = completions(plant, rows)
    outcome = f"It ends {format_instant(completed_at[name], clock)}"
    if order.due is not None:
        late_by = lateness(plant, completed_at)[name]
        verdict = f"{format_duration(late_by, clock)} late" if late_by > 0 else "on time"
        outcome += f", due {format_instant(clock.time(order.due), clock)}: {verdict}"
    causes = delay_causes_chart(undisturbed, [name])
    causes["layout"]["height"] = _ONE_ORDER_CHART_PIXELS
    for_whom = f" for {order.customer}" if order.customer else ""
    return [
        html.H2(f"Order {name}, {order.product}{for_whom}"),
        hint(f"{outcome}. This is where its time goes."),
        graph(causes),
        table(plan_listing(plan, plant, name)),
    ]


def risk(simulation: Simulation | None) -> list[Element]:
    """Show the orders at risk, the spread of the outcome, and the machines."""
    if simulation is None:
        advice = (
            "Stress the plan to see which orders are at risk under breakdowns and random times."
        )
        return [empty(advice)]
    notes = list(simulation.notes)
    if not simulation.plant.is_random:
        notes.append("This plant has no failures or variability, so every run is the same.")
    shown = {simulation.policy: simulation}
    spreads = [graph(spread_chart(shown, measure)) for measure in ("objective", "makespan")]
    bottleneck = hint(f"The bottleneck is {simulation.bottleneck or 'none'}.")
    return [
        answer(simulation_sentence(simulation)),
        *map(hint, notes),
        card("Orders, those most at risk first", table(orders_listing(simulation))),
        card("The spread of the outcome", html.Div(spreads, className="figures")),
        card("Machines", bottleneck, graph(machine_states_chart(simulation))),
    ]


def floor_at(plant: Plant, run: Sequence[events.Event], time: float) -> list[Element]:
    """Show the replans so far, and each machine's state and queue, at one time of a run."""
    replans = [event.start for event in run if event.event == events.REPLAN and event.start <= time]
    so_far = f"Replans so far: {len(replans)}"
    if replans:
        so_far += f", the last at {format_instant(replans[-1], plant.clock)}"
    machines = [_machine_tile(machine) for machine in snapshot(plant, run, time)]
    return [hint(f"{so_far}."), tiles(machines)]


def _machine_tile(now: MachineNow) -> Element:
    doing = _STATE_WORDS.get(now.state, now.state).capitalize()
    style = f"tile state {now.state.replace(' ', '-')}"
    return tile(now.machine, f"{doing} {now.order or ''}", _queue_words(now.queue), style)


def _queue_words(orders: Sequence[str]) -> str:
    if not orders:
        return "No queue"
    names = list(orders[:_MOST_QUEUED_NAMES])
    if len(orders) > _MOST_QUEUED_NAMES:
        names.append("...")
    return f"Queue of {len(orders)}: {', '.join(names)}"


def proposal_details(proposal: Proposal) -> list[Element]:
    """Show a proposed plan, and what it means for each order and each machine."""
    plant = proposal.edition.plant
    result = proposal.result
    forecasts = table(forecasts_listing(result, plant.clock))
    moves = table(moves_listing(result, plant.clock)) if result.moves else hint("Nothing changes.")
    return [
        *_notes(proposal.notes),
        *_notes(limit_sentences(result.exceeded_limits, plant.clock)),
        card("The new plan", graph(gantt(plant, result.plan, state=proposal.state))),
        card("Each order, without and with replanning", forecasts),
        card("What changes on each machine", moves),
    ]


def _notes(notes: Sequence[str]) -> list[Element]:
    """Return a box with the first few notes, or nothing if there are none."""
    if not notes:
        return []
    return [html.Section([html.P(note) for note in notes[:_MOST_NOTES]], className="notes")]


def what_if(comparison: Comparison | None) -> list[Element]:
    """Show what a change would gain, and where it moves the bottleneck."""
    if comparison is None:
        return [empty("Choose a change to see what it would gain, and how sure that is.")]
    ranking = graph(ranking_chart(comparison))
    loads = graph(loads_chart(comparison))
    return [
        answer(comparison_sentence(comparison)),
        card("Against the base", ranking, table(ranking_listing(comparison))),
        card("Where the bottleneck moves", hint("The bottleneck is in brackets."), loads),
    ]
