"""Turns the bars and marks of a Gantt chart into Plotly's traces.

All bars of one colour share a trace, which keeps a chart of 10,000 operations quick to draw.
"""

import math
from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

from dashboards.charts import theme
from dashboards.charts.gantt_loads import LoadRows
from dashboards.charts.gantt_tracks import Bar, Tracks
from dashboards.charts.theme import Figure, PlotlyTrace, escape, on_time_axis
from dashboards.text.formats import format_instant
from optimizer.model.plan_loads import Load
from optimizer.model.problem import Problem
from optimizer.plan import step_name

_MOST_DETAILED_BARS = 600
"""More bars than this get no labels and no outlines."""
_UNFOCUSED_OPACITY = 0.25
_UNFOCUSED_LOAD_OPACITY = 0.5

# Places on the axis of rows, where the first row begins at -0.5.
_FIRST_ROW_TOP = -0.5
_REPLAN_MARKS_AT = -0.62
_TOP_EDGE = -0.8
_GAP_ABOVE_LOADS = 0.5

_MOST_FULL_HEIGHT_ROWS = 24
_THIN_ROW_PIXELS = 15
_MOST_PIXELS = 2400
_LABEL_PIXELS = 12
_SPACED_LABEL_PIXELS = 14


class Lane(NamedTuple):
    """Where bars lie within a row, which runs from -0.5 at its top to 0.5 at its bottom.

    `tracks` cuts the lane into strips for the bars that would hide each other.
    """

    offset: float
    width: float
    tracks: Tracks = Tracks()


class _Row(NamedTuple):
    """A row's place on the axis of rows, where an ordinary row has the height 1."""

    centre: float
    height: float


class _Mark(NamedTuple):
    time: float
    row: float


_WHOLE_ROW = Lane(offset=-0.5, width=1)


class GanttCanvas:
    """A Gantt chart being drawn. What is added later lies on top.

    Args:
        problem: Gives the clock, and the orders' products and due dates.
        row_heights: The rows from the top, by name, each with its height in ordinary rows. A bar
            that belongs to none of them is not drawn.
        by_order: Whether the rows are orders, and not machines.
        focus: The name of an order whose bars stand out, or None.
        only: The names of the orders whose bars are drawn, or None for all.
    """

    def __init__(
        self,
        problem: Problem,
        row_heights: Mapping[str, float],
        by_order: bool,
        focus: str | None,
        only: Collection[str] | None,
    ) -> None:
        self._problem = problem
        self._clock = problem.clock
        self._rows: dict[str, _Row] = {}
        self._bottom = _FIRST_ROW_TOP
        for name, height in row_heights.items():
            self._rows[name] = _Row(self._bottom + height / 2, height)
            self._bottom += height
        self._only = only
        self._by_order = by_order
        self._focus = focus
        self._traces: list[PlotlyTrace] = []
        self._row_kinds = ["Order" if by_order else "Machine"]
        self._labels = [(row.centre, escape(name)) for name, row in self._rows.items()]

    def add_closed_hours(self, bars: Sequence[Bar]) -> None:
        """Shade whole rows. The shading does not answer to the pointer."""
        if bars:
            trace = self._bar_trace("Closed", theme.LINE, bars, _WHOLE_ROW, outlined=False)
            self._traces.append({**trace, "hoverinfo": "skip"})

    def add_work(self, bars: Sequence[Bar], late_orders: Collection[str], lane: Lane) -> None:
        """Add processing, in one colour for the late orders and another for the rest."""
        labelled = len(bars) <= _MOST_DETAILED_BARS
        on_time = [bar for bar in bars if bar.order not in late_orders]
        late = [bar for bar in bars if bar.order in late_orders]
        self.add_bars("Work", theme.BLUE, on_time, lane, labelled=labelled)
        self.add_bars("Work on a late order", theme.RED, late, lane, labelled=labelled)

    def add_bars(
        self, name: str, colour: str, bars: Sequence[Bar], lane: Lane, *, labelled: bool = False
    ) -> None:
        """Add bars under a name in the legend. A label names what the bar's row does not."""
        bars = [bar for bar in bars if self._is_shown(bar)]
        if not bars:
            return
        trace = self._bar_trace(name, colour, bars, lane, outlined=len(bars) <= _MOST_DETAILED_BARS)
        trace["hoverinfo"] = "text"
        trace["hovertext"] = [self._hover_text(name, bar) for bar in bars]
        trace["customdata"] = [[bar.order, bar.step] for bar in bars]
        if self._focus is not None:
            trace["marker"]["opacity"] = [
                1 if bar.order == self._focus else _UNFOCUSED_OPACITY for bar in bars
            ]
        if labelled:
            trace["text"] = [escape(self._label(bar)) for bar in bars]
            trace.update(theme.LABELS_INSIDE, textfont={"color": "white", "size": 10})
        self._traces.append(trace)

    def add_loads(self, loads: Sequence[Load], until: float, scale: float) -> None:
        """Add a row for each of these crews and tools below the others, up to the time `until`.

        Their heights are multiplied by `scale`, unless the rows are thin already.
        """
        if not loads:
            return
        if len(self._rows) > _MOST_FULL_HEIGHT_ROWS:
            scale = 1
        rows = LoadRows(self._problem, loads, self._bottom + _GAP_ABOVE_LOADS, scale)
        if closed := rows.closed_trace(until):
            is_new = all(trace["name"] != closed["name"] for trace in self._traces)
            self._traces.append({**closed, "showlegend": is_new})
        opacity = 1 if self._focus is None else _UNFOCUSED_LOAD_OPACITY
        self._traces += ({**trace, "opacity": opacity} for trace in rows.traces(until))
        self._labels += rows.labels
        self._row_kinds += dict.fromkeys(load.kind for load in loads)
        self._bottom = rows.bottom

    def add_replans(self, times: Sequence[float]) -> None:
        """Mark these times above the first row."""
        marks = [_Mark(time, _REPLAN_MARKS_AT) for time in times]
        self._add_marks("Replan", "triangle-down", marks)

    def add_due_dates(self) -> None:
        """Mark each order's due date in its row. The rows must be orders."""
        marks = [
            _Mark(self._clock.time(order.due), self._rows[order.name].centre)
            for order in self._problem.orders
            if order.due is not None and order.name in self._rows
        ]
        self._add_marks("Due", "diamond", marks)

    def figure(self, shapes: list[dict[str, Any]], row_height: int) -> Figure:
        """Return the chart with Plotly's `shapes` on top. Few rows get `row_height` pixels each."""
        count = len(self._rows)
        if count > _MOST_FULL_HEIGHT_ROWS:
            row_height = _THIN_ROW_PIXELS
        extent = math.ceil(self._bottom - _FIRST_ROW_TOP)
        height = min(theme.height_for(extent, row_height), _MOST_PIXELS)
        *kinds, last_kind = self._row_kinds
        rows = theme.row_axis([], f"{', '.join(kinds)} or {last_kind}" if kinds else last_kind)
        rows["tickvals"] = [centre for centre, _ in self._labels]
        rows["ticktext"] = [text for _, text in self._labels]
        rows["range"] = [self._bottom, _TOP_EDGE]
        if extent * _LABEL_PIXELS > height:
            # The names would overlap, so only every few rows get theirs.
            stride = math.ceil(extent * _SPACED_LABEL_PIXELS / height)
            rows["tickvals"] = rows["tickvals"][::stride]
            rows["ticktext"] = rows["ticktext"][::stride]
        figure = theme.chart(
            self._traces,
            theme.time_axis(self._clock),
            rows,
            height,
            shapes=shapes,
            barmode="overlay",
            showlegend=True,
            uniformtext=theme.HIDE_SMALL_LABELS,
        )
        if kinds:
            # The legend then takes several lines, which after a resize would cover the first row.
            figure["layout"]["legend"].update(yref="container", y=1, yanchor="top")
        return figure

    def _is_shown(self, bar: Bar) -> bool:
        if self._only is not None and bar.order is not None and bar.order not in self._only:
            return False
        return self._row_name(bar) in self._rows

    def _row_name(self, bar: Bar) -> str:
        if self._by_order:
            return bar.order or ""
        return bar.machine

    def _label(self, bar: Bar) -> str | None:
        if self._by_order:
            return bar.machine
        return f"{bar.order}/{bar.lot}" if bar.lot else bar.order

    def _bar_trace(
        self, name: str, colour: str, bars: Sequence[Bar], lane: Lane, *, outlined: bool
    ) -> PlotlyTrace:
        starts = [on_time_axis(bar.start, self._clock) for bar in bars]
        lengths = [theme.length_on_time_axis(bar.start, bar.end, self._clock) for bar in bars]
        outline = {"color": "white", "width": 0.7 if outlined else 0}
        return {
            "type": "bar",
            "orientation": "h",
            "name": name,
            "legendgroup": name,
            "showlegend": all(trace["name"] != name for trace in self._traces),
            "base": starts,
            "x": lengths,
            **self._places(bars, lane),
            "marker": {"color": colour, "line": outline},
        }

    def _places(self, bars: Sequence[Bar], lane: Lane) -> PlotlyTrace:
        """Return the properties of a trace that place its bars on the axis of rows."""
        rows = [self._rows[self._row_name(bar)] for bar in bars]
        offsets = []
        widths = []
        for bar, row in zip(bars, rows, strict=True):
            track = lane.tracks.of(bar)
            width = row.height * lane.width / track.total
            offsets.append(row.height * lane.offset + track.number * width)
            widths.append(width)
        return {
            "y": [row.centre for row in rows],
            "offset": _once_if_equal(offsets),
            "width": _once_if_equal(widths),
        }

    def _hover_text(self, name: str, bar: Bar) -> str:
        lines = []
        if bar.order:
            step = step_name(str(bar.step), bar.lot)
            lines.append(f"<b>{escape(bar.order)}</b>, step {escape(step)}")
            if order := self._problem.find_order(bar.order):
                for_whom = f" for {order.customer}" if order.customer else ""
                lines.append(escape(order.product + for_whom))
        start = format_instant(bar.start, self._clock)
        end = format_instant(bar.end, self._clock)
        lines.append(f"{name}: {escape(bar.machine)}")
        if bar.crew:
            lines.append(f"Crew: {escape(bar.crew)}")
        if bar.batch_size > 1:
            lines.append(f"{'For' if bar.is_shared else 'In'} a batch of {bar.batch_size}")
        return "<br>".join((*lines, f"{start} to {end}"))

    def _add_marks(self, name: str, symbol: str, marks: Sequence[_Mark]) -> None:
        if not marks:
            return
        trace = {
            "type": "scatter",
            "mode": "markers",
            "name": name,
            "x": [on_time_axis(mark.time, self._clock) for mark in marks],
            "y": [mark.row for mark in marks],
            "marker": {"symbol": symbol, "color": theme.INK, "size": 9},
            "hovertext": [f"{name}: {format_instant(mark.time, self._clock)}" for mark in marks],
            "hoverinfo": "text",
        }
        self._traces.append(trace)


def _once_if_equal(values: list[float]) -> float | list[float]:
    """Plotly takes one value for all bars of a trace, which keeps a large chart small."""
    return values[0] if len(set(values)) == 1 else values
