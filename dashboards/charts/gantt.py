"""Gantt charts of a plan, of a simulated run, or of one above the other."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from dashboards.charts import theme
from dashboards.charts.theme import Figure, on_axis, text
from dashboards.wording import instant
from optimizer.model.clock import Clock
from optimizer.model.problem import Problem
from optimizer.model.setups import SetupAttributes
from optimizer.model.state import ShopState
from optimizer.model.working_time import WorkingTime
from optimizer.plan import Plan
from optimizer.replanning import completions
from twin.floor import events

_MOST_LABELLED_BARS = 600
_MOST_CLOSED_BARS = 6000
_EVENT_STYLES = {
    events.SETUP: ("Setup", theme.YELLOW),
    events.DOWN: ("Breakdown", theme.INK),
    events.BLOCKED: ("Blocked", theme.PINK),
    events.STARVED: ("Waits for feeder or crew", theme.GREEN),
    events.AWAITS_CREW: ("Waits for feeder or crew", theme.GREEN),
}


class _Bar(NamedTuple):
    machine: str
    order: str | None
    step: str | None
    start: float
    end: float


class _Lane(NamedTuple):
    """Where bars lie within a row, which runs from -0.5 to 0.5."""

    offset: float
    width: float


_WHOLE, _UPPER, _LOWER = _Lane(-0.36, 0.72), _Lane(-0.42, 0.26), _Lane(-0.11, 0.53)


def gantt(
    problem: Problem,
    plan: Plan,
    run: Sequence[events.Event] | None = None,
    *,
    by_order: bool = False,
    focus: str | None = None,
    state: ShopState | None = None,
) -> Figure:
    """Draw the plan, and below it in each row the events of a run, if given.

    A `focus` order stands out from the rest. Each bar's custom data is its order and step.
    A `state` adds its moment and its outages.
    """
    drawing = _Drawing(problem, by_order, focus, run or ())
    planned = [_Bar(row.machine, row.order, row.step, row.start, row.end) for row in plan]
    end = max((each.end for each in (*plan, *(run or ()))), default=0.0)
    if not by_order:
        drawing.add("Closed", theme.LINE, _closed_hours(problem, end), _Lane(-0.5, 1))
    if run is None:
        drawing.add_work(_in_open_hours(problem, planned), completions(plan), _WHOLE)
        drawing.add(
            "Setup", theme.YELLOW, _in_open_hours(problem, _planned_setups(problem, plan)), _WHOLE
        )
    else:
        lane = _LOWER if planned else _WHOLE
        drawing.add("Planned", "#aab6c2", _in_open_hours(problem, planned), _UPPER)
        ends = {each.order or "": each.end for each in run if each.event == events.COMPLETE}
        drawing.add_work(_bars(run, events.PROCESSING), ends, lane)
        for event, (name, colour) in _EVENT_STYLES.items():
            drawing.add(name, colour, _bars(run, event), lane)
        drawing.add_replans([each.start for each in run if each.event == events.REPLAN])
    if by_order:
        drawing.add_due_dates()
    if state is not None:
        outages = [
            _Bar(name, None, None, state.now, until) for name, until in state.down_until.items()
        ]
        drawing.add("Breakdown", theme.INK, outages, _WHOLE)
    return drawing.figure(
        [now_line(state.now, problem.clock)] if state else [], 44 if run and planned else 30
    )


def now_line(time: float, clock: Clock) -> dict[str, Any]:
    at, line = on_axis(time, clock), {"color": theme.INK, "width": 2, "dash": "dot"}
    return {"type": "line", "x0": at, "x1": at, "yref": "paper", "y0": 0, "y1": 1, "line": line}


def _bars(run: Iterable[events.Event], kind: str) -> list[_Bar]:
    return [
        _Bar(each.machine or "", each.order, each.step, each.start, each.end)
        for each in run
        if each.event == kind
    ]


def _closed_hours(problem: Problem, end: float) -> list[_Bar]:
    bars, time = [], problem.clock.time
    for machine in problem.machines:
        closes, horizon = 0.0, problem.clock.ticks(end)
        for opens, next_close in (*machine.calendar.windows(horizon), (horizon, horizon)):
            opens = min(horizon, max(opens, machine.available_from))
            if opens > closes:
                bars.append(_Bar(machine.name, None, None, time(closes), time(opens)))
            closes = max(closes, opens, next_close)
    return bars if len(bars) <= _MOST_CLOSED_BARS else []


def _planned_setups(problem: Problem, plan: Plan) -> list[_Bar]:
    """A plan says when a setup begins. It may be over well before the operation starts."""
    bars, clock, setup_attributes = [], problem.clock, dict[int, SetupAttributes]()
    for row in plan:
        number, index = problem.find_operation(*row.key), problem.find_machine(row.machine)
        if number is None or index is None:
            continue
        operation, machine = problem.operations[number], problem.machines[index]
        if option := operation.option_on(index):
            work = machine.setup(setup_attributes.get(index), operation, option).time
            setup_attributes[index] = option.setup_attributes
            if work:
                begins = (
                    row.start - clock.time(work) if row.setup_start is None else row.setup_start
                )
                ends = WorkingTime.of(machine.calendar).finish(
                    max(0, clock.ticks_down(begins)), work
                )
                bars.append(
                    _Bar(row.machine, row.order, row.step, begins, min(row.start, clock.time(ends)))
                )
    return bars


def _in_open_hours(problem: Problem, bars: Iterable[_Bar]) -> list[_Bar]:
    """Split bars where their machine is closed."""
    pieces, clock = list[_Bar](), problem.clock
    for bar in bars:
        calendar = problem.machines[problem.machine_number(bar.machine)].calendar
        start, count = bar.start, len(pieces)
        while not calendar.always_open and start < bar.end:
            opens, closes = map(
                clock.time, WorkingTime.of(calendar).window(max(0, clock.ticks_down(start)))
            )
            if opens < bar.end:
                pieces.append(bar._replace(start=max(start, opens), end=min(bar.end, closes)))
            start = closes
        if len(pieces) == count:
            pieces.append(bar)
    return pieces


class _Drawing:
    def __init__(
        self, problem: Problem, by_order: bool, focus: str | None, run: Iterable[events.Event]
    ) -> None:
        self._problem = problem
        self._clock = problem.clock
        self._by_order = by_order
        self._focus = focus
        names = [machine.name for machine in problem.machines]
        if by_order:
            ranked = sorted(problem.orders, key=lambda order: (order.due is None, order.due))
            names = [*(order.name for order in ranked), *(each.order for each in run if each.order)]
        self._rows = {name: index for index, name in enumerate(dict.fromkeys(names))}
        self._traces: list[dict[str, Any]] = []

    def add_work(self, bars: list[_Bar], ends: dict[str, float], lane: _Lane) -> None:
        orders = ((self._problem.find_order(name), end) for name, end in ends.items())
        late = {
            o.name
            for o, end in orders
            if o and o.due is not None and self._clock.ticks(end) > o.due
        }
        labelled = len(bars) <= _MOST_LABELLED_BARS
        self.add("Work", theme.BLUE, [bar for bar in bars if bar.order not in late], lane, labelled)
        self.add(
            "Work on a late order",
            theme.RED,
            [bar for bar in bars if bar.order in late],
            lane,
            labelled,
        )

    def add(
        self, name: str, colour: str, bars: list[_Bar], lane: _Lane, labelled: bool = False
    ) -> None:
        clock = self._clock
        bars = [bar for bar in bars if (bar.order if self._by_order else bar.machine) in self._rows]
        if not bars:
            return
        starts = [on_axis(bar.start, clock) for bar in bars]
        outlined = name != "Closed" and len(bars) <= _MOST_LABELLED_BARS
        trace: dict[str, Any] = {
            "type": "bar",
            "orientation": "h",
            "name": name,
            "legendgroup": name,
            "showlegend": all(each["name"] != name for each in self._traces),
            "y": [self._rows[(bar.order or "") if self._by_order else bar.machine] for bar in bars],
            "base": starts,
            "x": [
                max(0, on_axis(bar.end, clock) - start)
                for bar, start in zip(bars, starts, strict=True)
            ],
            "offset": lane.offset,
            "width": lane.width,
            "marker": {
                "color": colour,
                "line": {"color": "white", "width": 0.7 if outlined else 0},
            },
            "hoverinfo": "skip" if name == "Closed" else "text",
        }
        if name != "Closed":
            trace["hovertext"] = [self._hover(name, bar) for bar in bars]
            trace["customdata"] = [[bar.order, bar.step] for bar in bars]
            if self._focus is not None:
                trace["marker"]["opacity"] = [
                    1 if bar.order == self._focus else 0.25 for bar in bars
                ]
        if labelled:
            trace["text"] = [text(bar.machine if self._by_order else bar.order) for bar in bars]
            trace.update(
                textposition="inside",
                insidetextanchor="middle",
                textangle=0,
                textfont={"color": "white", "size": 10},
            )
        self._traces.append(trace)

    def _hover(self, name: str, bar: _Bar) -> str:
        order = self._problem.find_order(bar.order or "")
        subject = f"<b>{text(bar.order)}</b>, step {text(bar.step)}<br>" if bar.order else ""
        product = f"{text(order.product)}<br>" if order else ""
        span = f"{instant(bar.start, self._clock)} to {instant(bar.end, self._clock)}"
        return f"{subject}{product}{name}: {text(bar.machine)}<br>{span}"

    def add_replans(self, times: list[float]) -> None:
        self._add_marks("Replan", "triangle-down", theme.INK, [(time, -0.62) for time in times])

    def add_due_dates(self) -> None:
        dated = [
            (self._clock.time(o.due), self._rows[o.name])
            for o in self._problem.orders
            if o.due is not None
        ]
        self._add_marks("Due", "diamond", theme.INK, dated)

    def _add_marks(
        self, name: str, symbol: str, colour: str, marks: Sequence[tuple[float, float]]
    ) -> None:
        if marks:
            self._traces.append(
                {
                    "type": "scatter",
                    "mode": "markers",
                    "name": name,
                    "x": [on_axis(time, self._clock) for time, _ in marks],
                    "y": [row for _, row in marks],
                    "marker": {"symbol": symbol, "color": colour, "size": 9},
                    "hovertext": [f"{name}: {instant(time, self._clock)}" for time, _ in marks],
                    "hoverinfo": "text",
                }
            )

    def figure(self, shapes: list[dict[str, Any]], row_height: int) -> Figure:
        count = len(self._rows)
        rows = theme.row_axis(list(self._rows), "Order" if self._by_order else "Machine")
        rows["range"][1] = -0.8
        height = min(theme.height_for(count, row_height if count <= 24 else 15), 2400)
        if count * 12 > height:
            stride = -(-count * 14 // height)
            rows["tickvals"], rows["ticktext"] = (
                rows["tickvals"][::stride],
                rows["ticktext"][::stride],
            )
        layout = {
            "barmode": "overlay",
            "showlegend": True,
            "uniformtext": {"mode": "hide", "minsize": 9},
        }
        return theme.chart(
            self._traces, theme.time_axis(self._clock), rows, height, shapes=shapes, **layout
        )
