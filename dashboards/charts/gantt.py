"""Gantt charts of a plan, of a simulated run, or of one above the other."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from dashboards.charts import theme
from dashboards.charts.gantt_canvas import Bar, GanttCanvas, Lane
from dashboards.charts.theme import Figure
from optimizer.model.clock import Clock
from optimizer.model.plan_times import (
    Span,
    closed_spans,
    completions,
    lateness,
    open_parts,
    setup_spans,
)
from optimizer.model.problem import Problem
from optimizer.model.state import ShopState
from optimizer.plan import Plan, PlanRow
from twin.floor import events

_MOST_CLOSED_BARS = 6000
"""With more closed spans than this, none is drawn: they would be slow, and too thin to see."""

_ONE_LANE = Lane(offset=-0.36, width=0.72)
_PLAN_LANE = Lane(offset=-0.42, width=0.26)
_RUN_LANE = Lane(offset=-0.11, width=0.53)
_ONE_LANE_PIXELS = 30
_TWO_LANES_PIXELS = 44

_EVENT_STYLES = {
    events.SETUP: ("Setup", theme.YELLOW),
    events.DOWN: ("Breakdown", theme.INK),
    events.BLOCKED: ("Blocked", theme.PINK),
    events.STARVED: ("Waits for feeder or crew", theme.GREEN),
    events.AWAITS_CREW: ("Waits for feeder or crew", theme.GREEN),
}
"""The name in the legend and the colour of each event besides processing."""


def gantt(
    problem: Problem,
    plan: Plan,
    run: Sequence[events.Event] | None = None,
    *,
    by_order: bool = False,
    focus: str | None = None,
    state: ShopState | None = None,
) -> Figure:
    """Draw a plan, and below it in each row what happened in a run.

    Args:
        problem: The machines, with their calendars, and the orders, with their due dates.
        plan: The plan. It is empty for a run under a dispatching rule.
        run: The event table of one replication, or None to draw the plan alone.
        by_order: Whether the rows are orders, the earliest due first, in place of machines.
        focus: The name of an order that is to stand out from the rest.
        state: A floor whose moment and outages are to be marked.

    Returns:
        A figure in which each bar's custom data is its order and its step.
    """
    happened = run or ()
    canvas = GanttCanvas(problem, _row_names(problem, happened, by_order), by_order, focus)
    if not by_order:
        ends = [row.end for row in plan] + [event.end for event in happened]
        canvas.add_closed_hours(_closed_bars(problem, until=max(ends, default=0.0)))
    if run is None:
        _draw_plan(canvas, problem, plan)
    else:
        _draw_run(canvas, problem, plan, run)
    if by_order:
        canvas.add_due_dates()
    shapes = []
    if state is not None:
        canvas.add_bars("Breakdown", theme.INK, _outage_bars(state), _ONE_LANE)
        shapes.append(now_line(state.now, problem.clock))
    return canvas.figure(shapes, _TWO_LANES_PIXELS if run and plan else _ONE_LANE_PIXELS)


def now_line(time: float, clock: Clock) -> dict[str, Any]:
    """Return the Plotly shape of a dotted line down the whole chart at a time."""
    x = theme.on_time_axis(time, clock)
    style = {"color": theme.INK, "width": 2, "dash": "dot"}
    return {"type": "line", "x0": x, "x1": x, "yref": "paper", "y0": 0, "y1": 1, "line": style}


def _row_names(problem: Problem, run: Iterable[events.Event], by_order: bool) -> list[str]:
    if not by_order:
        return [machine.name for machine in problem.machines]
    by_due_date = sorted(problem.orders, key=lambda order: (order.due is None, order.due))
    names = [order.name for order in by_due_date]
    # Orders that arrive at random are only in the run.
    names += [event.order for event in run if event.order]
    return list(dict.fromkeys(names))


def _draw_plan(canvas: GanttCanvas, problem: Problem, plan: Plan) -> None:
    late = _late_orders(problem, completions(problem, plan))
    canvas.add_work(_processing_bars(problem, plan), late, _ONE_LANE)
    setups = []
    for row, span in setup_spans(problem, plan):
        setups += _bars_in_open_hours(problem, row, span)
    canvas.add_bars("Setup", theme.YELLOW, setups, _ONE_LANE)


def _draw_run(
    canvas: GanttCanvas, problem: Problem, plan: Plan, run: Sequence[events.Event]
) -> None:
    canvas.add_bars("Planned", theme.SILVER, _processing_bars(problem, plan), _PLAN_LANE)
    lane = _RUN_LANE if plan else _ONE_LANE
    completed_at = {event.order or "": event.end for event in run if event.event == events.COMPLETE}
    canvas.add_work(_event_bars(run, events.PROCESSING), _late_orders(problem, completed_at), lane)
    for kind, (name, colour) in _EVENT_STYLES.items():
        canvas.add_bars(name, colour, _event_bars(run, kind), lane)
    canvas.add_replans([event.start for event in run if event.event == events.REPLAN])


def _late_orders(problem: Problem, completed_at: Mapping[str, float]) -> set[str]:
    return {order for order, late_by in lateness(problem, completed_at).items() if late_by > 0}


def _processing_bars(problem: Problem, plan: Plan) -> list[Bar]:
    bars = []
    for row in plan:
        bars += _bars_in_open_hours(problem, row, Span(row.start, row.end))
    return bars


def _bars_in_open_hours(problem: Problem, row: PlanRow, span: Span) -> list[Bar]:
    """Return a bar for each part of the span in which the row's machine is open."""
    machine = problem.machines[problem.machine_number(row.machine)]
    # Work that takes no open time, such as overtime on the real floor, is still drawn.
    parts = open_parts(problem, machine, span) or [span]
    return [Bar(row.machine, part.start, part.end, row.order, row.step) for part in parts]


def _event_bars(run: Iterable[events.Event], kind: str) -> list[Bar]:
    return [
        Bar(event.machine or "", event.start, event.end, event.order, event.step)
        for event in run
        if event.event == kind
    ]


def _closed_bars(problem: Problem, until: float) -> list[Bar]:
    bars = [
        Bar(machine.name, span.start, span.end)
        for machine in problem.machines
        for span in closed_spans(problem, machine, until)
    ]
    return bars if len(bars) <= _MOST_CLOSED_BARS else []


def _outage_bars(state: ShopState) -> list[Bar]:
    return [Bar(machine, state.now, until) for machine, until in state.down_until.items()]
