"""Gantt charts of a plan, of a simulated run, or of one above the other."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

from dashboards.charts import theme
from dashboards.charts.gantt_canvas import GanttCanvas, Lane
from dashboards.charts.gantt_tracks import Bar, Tracks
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
from optimizer.model.state import ShopState, known_by
from optimizer.plan import Plan, PlanRow
from twin.analysis.due_dates import with_due_dates_of_run
from twin.floor import events
from twin.plant import Plant

_MOST_CLOSED_BARS = 6000
"""With more closed spans than this, none is drawn: they would be slow, and too thin to see."""

_ONE_LANE = Lane(offset=-0.36, width=0.72)
_PLAN_LANE = Lane(offset=-0.42, width=0.26)
_RUN_LANE = Lane(offset=-0.11, width=0.53)
_LAG_LANE = Lane(offset=0.37, width=0.13)
"""A lag does not hold its machine, so it is a thin strip below the work."""
_ONE_LANE_PIXELS = 30
_TWO_LANES_PIXELS = 44

# Heights in ordinary rows, for a machine whose operations overlap.
_TRACK_HEIGHT = 0.85
_TALLEST_ROW = 24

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
    only: Collection[str] | None = None,
    state: ShopState | None = None,
) -> Figure:
    """Draw a plan, and below it in each row what happened in a run.

    Args:
        problem: The machines, with their calendars, and the orders, with their due dates.
        plan: The plan. It is empty for a run under a dispatching rule.
        run: The event table of one replication, or None to draw the plan alone.
        by_order: Whether the rows are orders, the earliest due first, in place of machines.
        focus: The name of an order that is to stand out from the rest.
        only: The names of the orders to draw, or None for all.
        state: A floor whose moment and outages are to be marked, and whose due dates hold.

    Returns:
        A figure in which each bar's custom data is its order and its step.
    """
    happened = run or ()
    problem = _with_current_due_dates(problem, happened, state)
    planned = _processing_bars(problem, plan)
    overlapping = set() if by_order else _unlimited_machines(problem)
    plan_tracks = Tracks(planned, overlapping)
    run_tracks = Tracks(_event_bars(happened, events.PROCESSING, *_EVENT_STYLES), overlapping)
    if by_order:
        rows = dict.fromkeys(_order_names(problem, happened, only), 1.0)
    else:
        rows = _machine_rows(problem, plan_tracks, run_tracks)
    lags = _plan_lag_bars(problem, plan) if run is None else _run_lag_bars(run)

    canvas = GanttCanvas(problem, rows, by_order, focus, only)
    if not by_order:
        ends = [bar.end for bar in (*planned, *lags)] + [event.end for event in happened]
        canvas.add_closed_hours(_closed_bars(problem, until=max(ends, default=0.0)))
    if run is None:
        late = _late_orders(problem, completions(problem, plan))
        lane = _ONE_LANE._replace(tracks=plan_tracks)
        canvas.add_work(planned, late - state.cancelled if state else late, lane)
        canvas.add_bars("Setup", theme.YELLOW, _setup_bars(problem, plan), lane)
    else:
        canvas.add_bars("Planned", theme.SILVER, planned, _PLAN_LANE._replace(tracks=plan_tracks))
        lane = _RUN_LANE if plan else _ONE_LANE
        _draw_run(canvas, problem, run, lane._replace(tracks=run_tracks))
    _draw_lags(canvas, lags, lane if by_order else _LAG_LANE)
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


def _with_current_due_dates(
    problem: Problem, run: Sequence[events.Event], state: ShopState | None
) -> Problem:
    """Return the problem with the due dates that the floor has reported, or that a run met."""
    if state is not None:
        problem = known_by(problem, state, with_future=True)
    if run and isinstance(problem, Plant):
        problem = with_due_dates_of_run(problem, run)
    return problem


def _unlimited_machines(problem: Problem) -> set[str]:
    return {machine.name for machine in problem.machines if machine.unlimited}


def _machine_rows(problem: Problem, plan_tracks: Tracks, run_tracks: Tracks) -> dict[str, float]:
    """Return the height of each machine's row, which grows with the work that overlaps in it."""
    heights = {}
    for machine in problem.machines:
        tracks = max(plan_tracks.count_on(machine.name), run_tracks.count_on(machine.name))
        heights[machine.name] = min(max(1, tracks * _TRACK_HEIGHT), _TALLEST_ROW)
    return heights


def _order_names(
    problem: Problem, run: Iterable[events.Event], only: Collection[str] | None
) -> list[str]:
    by_due_date = sorted(problem.orders, key=lambda order: (order.due is None, order.due))
    names = [order.name for order in by_due_date]
    # Orders that arrive at random are only in the run.
    names += [event.order for event in run if event.order]
    return [name for name in dict.fromkeys(names) if only is None or name in only]


def _draw_lags(canvas: GanttCanvas, lags: Iterable[Bar], lane: Lane) -> None:
    # Where lags overlap, the one that ends first lies on top, so that every end can be seen.
    last_first = sorted(lags, key=lambda bar: -bar.end)
    canvas.add_bars("Lag after the last step", theme.SKY, last_first, lane)


def _draw_run(
    canvas: GanttCanvas, problem: Problem, run: Sequence[events.Event], lane: Lane
) -> None:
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


def _setup_bars(problem: Problem, plan: Plan) -> list[Bar]:
    bars = []
    for row, span in setup_spans(problem, plan):
        bars += _bars_in_open_hours(problem, row, span)
    return bars


def _plan_lag_bars(problem: Problem, plan: Plan) -> list[Bar]:
    """Return a bar for each lag after a last step."""
    if not any(order.has_final_lag for order in problem.orders):
        return []
    bars = []
    for row in plan:
        ready = completions(problem, [row])[row.order]
        if ready > row.end:
            bars.append(Bar(row.machine, row.end, ready, row.order, row.step))
    return bars


def _run_lag_bars(run: Sequence[events.Event]) -> list[Bar]:
    """Return a bar for each lag that ends with its order's completion."""
    completed_at = {event.order: event.end for event in run if event.event == events.COMPLETE}
    # A lag's own event names no machine.
    machines = {(bar.order, bar.step): bar.machine for bar in _event_bars(run, events.PROCESSING)}
    return [
        bar._replace(machine=machines.get((bar.order, bar.step), ""))
        for bar in _event_bars(run, events.LAG)
        if bar.end == completed_at.get(bar.order)
    ]


def _bars_in_open_hours(problem: Problem, row: PlanRow, span: Span) -> list[Bar]:
    """Return a bar for each part of the span in which the row's machine is open."""
    machine = problem.machines[problem.machine_number(row.machine)]
    # Work that takes no open time, such as overtime on the real floor, is still drawn.
    parts = open_parts(problem, machine, span) or [span]
    return [Bar(row.machine, part.start, part.end, row.order, row.step) for part in parts]


def _event_bars(run: Iterable[events.Event], *kinds: str) -> list[Bar]:
    return [
        Bar(event.machine or "", event.start, event.end, event.order, event.step)
        for event in run
        if event.event in kinds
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
