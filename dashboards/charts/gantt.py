"""Gantt charts of a plan, of a simulated run, or of one above the other."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from dashboards.charts import theme
from dashboards.charts.gantt_bars import (
    PlanBars,
    batch_machines,
    closed_bars,
    event_bars,
    outage_bars,
    run_lag_bars,
)
from dashboards.charts.gantt_canvas import GanttCanvas, Lane
from dashboards.charts.gantt_loads import worth_showing
from dashboards.charts.gantt_tracks import Bar, LotTracks, Tracks
from dashboards.charts.theme import Figure
from optimizer.model.clock import Clock
from optimizer.model.plan_loads import Load, plan_loads
from optimizer.model.plan_times import completions, lateness
from optimizer.model.problem import Problem
from optimizer.model.state import ShopState, known_by
from optimizer.plan import Plan
from twin.analysis.due_dates import with_due_dates_of_run
from twin.analysis.run_loads import run_loads
from twin.floor import events
from twin.plant import Plant

_ONE_LANE = Lane(offset=-0.36, width=0.72)
_PLAN_LANE = Lane(offset=-0.42, width=0.26)
_RUN_LANE = Lane(offset=-0.11, width=0.53)
_LAG_LANE = Lane(offset=0.37, width=0.13)
"""A lag does not hold its machine, so it is a thin strip below the work."""
_ONE_LANE_PIXELS = 30
_TWO_LANES_PIXELS = 44

# Heights in ordinary rows, for a row whose operations overlap.
_TRACK_HEIGHT = 0.85
_TALLEST_ROW = 24
_TALLEST_ROW_OF_PARTS = 6
"""For the members of a batch, and for the lots of an order."""

_EVENT_STYLES = {
    events.SETUP: ("Setup", theme.YELLOW),
    events.DOWN: ("Breakdown", theme.INK),
    events.BLOCKED: ("Blocked", theme.PINK),
    events.STARVED: ("Waits for feeder or crew", theme.GREEN),
    events.AWAITS_CREW: ("Waits for feeder or crew", theme.GREEN),
    events.AWAITS_TOOL: ("Waits for tool", theme.ORANGE),
}
"""The name in the legend and the colour of each event besides processing."""


class _Layout(NamedTuple):
    """Each row's height by its name, and the tracks within the plan's lane and the run's."""

    heights: dict[str, float]
    plan_tracks: Tracks
    run_tracks: Tracks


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

    Below the machines, a row for each crew and tool shows its use in the run, or else in the plan.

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
    bars = PlanBars(problem, plan)
    planned = bars.processing()
    executed = event_bars(problem, happened, events.PROCESSING, *_EVENT_STYLES)
    lags = bars.final_lags() if run is None else run_lag_bars(problem, run)
    ends = [bar.end for bar in (*planned, *lags)] + [event.end for event in happened]
    until = max(ends, default=0.0)
    if by_order:
        layout = _by_order(_order_names(problem, happened, only), [*planned, *executed])
    else:
        layout = _by_machine(problem, planned, executed)

    row_pixels = _TWO_LANES_PIXELS if run and plan else _ONE_LANE_PIXELS
    canvas = GanttCanvas(problem, layout.heights, by_order, focus, only)
    if not by_order:
        canvas.add_closed_hours(closed_bars(problem, until))
    if run is None:
        late = _late_orders(problem, completions(problem, plan))
        lane = _ONE_LANE._replace(tracks=layout.plan_tracks)
        canvas.add_work(planned, late - state.cancelled if state else late, lane)
        canvas.add_bars("Setup", theme.YELLOW, bars.setups(), lane)
        canvas.add_bars("Waits for crew", theme.GREEN, bars.crew_pauses(), lane)
    else:
        plan_lane = _PLAN_LANE._replace(tracks=layout.plan_tracks)
        canvas.add_bars("Planned", theme.SILVER, planned, plan_lane)
        lane = _RUN_LANE if plan else _ONE_LANE
        _draw_run(canvas, problem, run, lane._replace(tracks=layout.run_tracks))
    _draw_lags(canvas, lags, lane._replace(tracks=layout.run_tracks) if by_order else _LAG_LANE)
    if by_order:
        canvas.add_due_dates()
    else:
        canvas.add_loads(_loads(problem, plan, run), until, _ONE_LANE_PIXELS / row_pixels)
    shapes = []
    if state is not None:
        canvas.add_bars("Breakdown", theme.INK, outage_bars(state), _ONE_LANE)
        shapes.append(now_line(state.now, problem.clock))
    return canvas.figure(shapes, row_pixels)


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


def _by_machine(problem: Problem, planned: Sequence[Bar], executed: Sequence[Bar]) -> _Layout:
    """Return a row for each machine, which grows with the work that overlaps in it."""
    unlimited = {machine.name for machine in problem.machines if machine.unlimited}
    plan_tracks = Tracks(planned, unlimited, batch_machines(problem))
    run_tracks = Tracks(executed, unlimited, batch_machines(problem))
    heights = {}
    for machine in problem.machines:
        tracks = max(plan_tracks.count_on(machine.name), run_tracks.count_on(machine.name))
        if machine.unlimited:
            heights[machine.name] = min(max(1, tracks * _TRACK_HEIGHT), _TALLEST_ROW)
        else:
            heights[machine.name] = _height_of_parts(tracks)
    return _Layout(heights, plan_tracks, run_tracks)


def _by_order(names: Iterable[str], bars: Iterable[Bar]) -> _Layout:
    """Return a row for each order, which grows with its lots."""
    tracks = LotTracks(bars)
    heights = {name: _height_of_parts(tracks.count_on(name)) for name in names}
    return _Layout(heights, tracks, tracks)


def _height_of_parts(count: int) -> float:
    return min(max(1.0, count * _TRACK_HEIGHT), _TALLEST_ROW_OF_PARTS)


def _loads(problem: Problem, plan: Plan, run: Sequence[events.Event] | None) -> list[Load]:
    if not problem.crews and not problem.tools:
        return []
    return worth_showing(plan_loads(problem, plan) if run is None else run_loads(problem, run))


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
    work = event_bars(problem, run, events.PROCESSING)
    canvas.add_work(work, _late_orders(problem, completed_at), lane)
    for kind, (name, colour) in _EVENT_STYLES.items():
        canvas.add_bars(name, colour, event_bars(problem, run, kind), lane)
    canvas.add_replans([event.start for event in run if event.event == events.REPLAN])


def _late_orders(problem: Problem, completed_at: Mapping[str, float]) -> set[str]:
    return {order for order, late_by in lateness(problem, completed_at).items() if late_by > 0}
