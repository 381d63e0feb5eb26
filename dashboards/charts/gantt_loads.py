"""The rows at the foot of a Gantt chart, which show how much of each crew and tool is in use."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from dashboards.charts import theme
from dashboards.charts.theme import PlotlyTrace, escape, on_time_axis
from dashboards.text.formats import format_instant, format_number
from optimizer.model.names import fold
from optimizer.model.plan_loads import Level, Load
from optimizer.model.plan_times import Span, crew_absences
from optimizer.model.problem import Problem

_MOST_TOOLS = 8
"""Of more tools than this, those are shown that are all taken for the longest time."""
_MOST_CLOSED_SPANS = 2000

# Heights in ordinary rows.
_HEIGHT_OF_ONE = 0.9
_TALLEST_ROW = 1.8
_HEIGHT_PER_MEMBER = 0.3
_ROW_MARGIN = 0.16

_SOME = "Partly in use"
_ALL = "Fully in use"
_TOO_MANY = "Overbooked"
_COLOURS = {_SOME: theme.LILAC, _ALL: theme.VIOLET, _TOO_MANY: theme.ORANGE}


class _Band(NamedTuple):
    """The place of a crew or tool on the axis of rows, which runs downwards.

    Attributes:
        load: Its use.
        top: Where its row begins.
        height: The height of its row.
        margin: The room above and below its columns.
    """

    load: Load
    top: float
    height: float
    margin: float

    @property
    def most(self) -> float:
        """The amount that fills the row."""
        return max(self.load.size, *(level.amount for level in self.load.levels))

    def place_of(self, amount: float) -> float:
        """Return where a column ends that stands for this amount."""
        room = self.height - 2 * self.margin
        return self.top + self.margin + room * (1 - amount / self.most)


class _Block(NamedTuple):
    """A rectangle, between two times and two places on the axis of rows."""

    start: float
    end: float
    top: float
    bottom: float


def worth_showing(loads: Iterable[Load]) -> list[Load]:
    """Return the crews that do any work, and then the scarcest of the tools that are used."""
    used = [load for load in loads if load.levels]
    tools = [load for load in used if load.kind == "tool"]
    scarcest = sorted(tools, key=_time_fully_in_use, reverse=True)[:_MOST_TOOLS]
    shown = {load.name for load in scarcest}
    return [load for load in used if load.kind == "crew" or load.name in shown]


def _time_fully_in_use(load: Load) -> float:
    return sum(level.end - level.start for level in load.levels if level.amount >= load.size)


class LoadRows:
    """A row for each crew or tool. Its columns rise with its use, up to a line at its size.

    Args:
        problem: Gives the clock, and the crews' hours.
        loads: The crews and tools, from the top. Each is in use at some time.
        top: Where the first row begins on the axis of rows.
        scale: The height of an ordinary row, which is below 1 where machines have two lanes.

    Attributes:
        bottom: Where the last row ends.
    """

    def __init__(self, problem: Problem, loads: Sequence[Load], top: float, scale: float) -> None:
        self._problem = problem
        self._clock = problem.clock
        self._bands = []
        self.bottom = top
        for load in loads:
            height = scale * min(
                _HEIGHT_OF_ONE + _HEIGHT_PER_MEMBER * (load.size - 1), _TALLEST_ROW
            )
            self._bands.append(_Band(load, self.bottom, height, scale * _ROW_MARGIN))
            self.bottom += height

    @property
    def labels(self) -> list[tuple[float, str]]:
        """The middle of each row, and its name with its size, as Plotly takes text."""
        return [
            (band.top + band.height / 2, f"<i>{escape(band.load.name)} ({band.load.size})</i>")
            for band in self._bands
        ]

    def closed_trace(self, until: float) -> PlotlyTrace | None:
        """Return the shading of the hours up to `until` in which the crews are not there."""
        blocks = [
            _Block(*span, band.top, band.top + band.height)
            for band in self._bands
            for span in self._absences(band.load, until)
        ]
        if not 0 < len(blocks) <= _MOST_CLOSED_SPANS:
            return None
        return {**self._block_trace("Closed", theme.LINE, blocks), "hoverinfo": "skip"}

    def traces(self, until: float) -> list[PlotlyTrace]:
        """Return the columns, and the lines for the sizes, which reach from time 0 to `until`."""
        traces = []
        for name, colour in _COLOURS.items():
            shown = [
                (band, level)
                for band in self._bands
                for level in band.load.levels
                if _verdict(band.load, level) == name
            ]
            blocks = [
                _Block(level.start, level.end, band.place_of(level.amount), band.place_of(0))
                for band, level in shown
            ]
            if blocks:
                texts = [self._hover_text(band.load, level) for band, level in shown]
                trace = self._block_trace(name, colour, blocks)
                traces.append({**trace, "hoverinfo": "text", "hovertext": texts})
        return [*traces, self._size_lines(until)]

    def _absences(self, load: Load, until: float) -> list[Span]:
        if load.kind != "crew":
            return []
        return crew_absences(self._problem, self._problem.crews[fold(load.name)], until)

    def _block_trace(self, name: str, colour: str, blocks: Sequence[_Block]) -> PlotlyTrace:
        clock = self._clock
        return {
            "type": "bar",
            "orientation": "h",
            "name": name,
            "legendgroup": name,
            "base": [on_time_axis(block.start, clock) for block in blocks],
            "x": [theme.length_on_time_axis(block.start, block.end, clock) for block in blocks],
            "y": [(block.top + block.bottom) / 2 for block in blocks],
            "width": [block.bottom - block.top for block in blocks],
            "marker": {"color": colour, "line": {"width": 0}},
        }

    def _size_lines(self, until: float) -> PlotlyTrace:
        times: list[float | str | None] = []
        places: list[float | None] = []
        for band in self._bands:
            place = band.place_of(band.load.size)
            # None lifts the pen.
            times += [on_time_axis(0, self._clock), on_time_axis(until, self._clock), None]
            places += [place, place, None]
        return {
            "type": "scatter",
            "mode": "lines",
            "name": "Number available",
            "x": times,
            "y": places,
            "line": {"color": theme.GREY, "width": 1, "dash": "dot"},
            "hoverinfo": "skip",
        }

    def _hover_text(self, load: Load, level: Level) -> str:
        start = format_instant(level.start, self._clock)
        end = format_instant(level.end, self._clock)
        in_use = f"{format_number(level.amount)} of {load.size} in use"
        return f"<b>{escape(load.name)}</b>, {load.kind}<br>{in_use}<br>{start} to {end}"


def _verdict(load: Load, level: Level) -> str:
    if level.amount > load.size:
        return _TOO_MANY
    # Three thirds add up to a hair below one.
    return _ALL if round(level.amount, 3) >= load.size else _SOME
