"""One look for every chart. Figures are plain Plotly dictionaries, which are quick to build."""

import html
from collections.abc import Sequence
from datetime import datetime
from typing import Any

from optimizer.model.clock import Clock

Figure = dict[str, Any]
"""A whole chart: its `data` and its `layout`."""
PlotlyTrace = dict[str, Any]
"""One series in a figure's data."""
Axis = dict[str, Any]

# The palette of Okabe and Ito, which people with any common colour blindness can tell apart.
BLUE = "#0072B2"
SKY = "#56B4E9"
GREEN = "#009E73"
YELLOW = "#F0E442"
ORANGE = "#E69F00"
RED = "#D55E00"
PINK = "#CC79A7"

# For the use of crews and tools, which has rows of its own. These differ in lightness.
LILAC = "#bfb1dc"
VIOLET = "#6a559f"

# Greys, from the darkest to the lightest.
INK = "#1c2733"
GREY = "#8593a1"
SILVER = "#aab6c2"
PALE = "#d9dfe5"
LINE = "#edf0f3"

CONFIG = {
    "displaylogo": False,
    "responsive": True,
    "modeBarButtonsToRemove": ["lasso2d", "select2d", "sendChartToCloud"],
}
"""Plotly's settings for the frame around a chart."""

HIDE_SMALL_LABELS = {"mode": "hide", "minsize": 9}
"""A layout's `uniformtext`: a bar that is too short for its label goes without."""
LABELS_INSIDE = {"textposition": "inside", "insidetextanchor": "middle", "textangle": 0}
"""The properties of a bar trace that centre each label in its bar."""

USUAL_HEIGHT = 340
TALL_HEIGHT = 440
_FRAME_HEIGHT = 120
"""The pixels that a chart's legend and axis take, besides its rows."""

_SERIES_COLOURS = (BLUE, ORANGE, GREEN, PINK, SKY, RED, INK, YELLOW)
_SERIES_SYMBOLS = 6
"""Plotly numbers its marker symbols, and the first so many are easy to tell apart."""
_FONT = "system-ui, 'Segoe UI', Roboto, 'Helvetica Neue', Arial, sans-serif"
_DAY_MILLISECONDS = 86_400_000


def escape(label: object) -> str:
    """Return users' text so that Plotly, which reads some HTML in labels, shows it as typed."""
    # Plotly also fills in templates at `%{`, and may read text between dollars as a formula.
    return html.escape(str(label), quote=False).replace("%{", "%&#123;").replace("$", "&#36;")


def series_colour(index: int) -> str:
    """Return the colour of a chart's series with this index. The colours repeat."""
    return _SERIES_COLOURS[index % len(_SERIES_COLOURS)]


def series_symbol(index: int) -> int:
    """Return the marker symbol of a chart's series with this index. The symbols repeat."""
    return index % _SERIES_SYMBOLS


def chart(
    traces: list[PlotlyTrace], x_axis: Axis, y_axis: Axis, height: int = USUAL_HEIGHT, **layout: Any
) -> Figure:
    """Return a figure in the common look. `height` is in pixels, and `layout` goes to Plotly."""
    axis_style = {
        "gridcolor": LINE,
        "zerolinecolor": PALE,
        "automargin": True,
        "exponentformat": "none",
        "separatethousands": True,
    }
    legend = {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "traceorder": "normal"}
    return {
        "data": traces,
        "layout": {
            "height": height,
            "font": {"family": _FONT, "size": 13, "color": INK},
            "margin": {"l": 10, "r": 16, "t": 40, "b": 10},
            "paper_bgcolor": "white",
            "plot_bgcolor": "white",
            "hovermode": "closest",
            "hoverlabel": {"align": "left"},
            "legend": legend,
            "xaxis": {**axis_style, **x_axis},
            "yaxis": {**axis_style, **y_axis},
            **layout,
        },
    }


def axis(title: str, **properties: Any) -> Axis:
    """Return an axis with a title, and any more of Plotly's properties."""
    return {"title": {"text": title, "standoff": 10}, **properties}


def row_axis(names: Sequence[str], title: str = "") -> Axis:
    """Return an axis of rows 0, 1, 2 from the top, labelled with these names.

    Traces give a row by its number, since Plotly would take a name such as 007 for a number.
    """
    return axis(
        title,
        tickvals=list(range(len(names))),
        ticktext=[escape(name) for name in names],
        range=[len(names) - 0.5, -0.5],
        showgrid=False,
        zeroline=False,
        ticklabelstandoff=6,
    )


def height_for(rows: int, row_height: int = 26) -> int:
    """Return the height in pixels of a chart with so many rows."""
    return _FRAME_HEIGHT + max(2, rows) * row_height


def time_axis(clock: Clock) -> Axis:
    """Return an axis of dates where the plant has a start, and else of numbers in its unit."""
    if clock.start is None:
        return axis(f"Time ({clock.unit})", type="linear")
    # The time of day is shown only while the ticks are less than a day apart.
    formats = [
        {"dtickrange": [None, _DAY_MILLISECONDS - 1], "value": "%H:%M<br>%a %d %b"},
        {"dtickrange": [_DAY_MILLISECONDS, None], "value": "%a %d %b"},
    ]
    zone = str(clock.origin.tzinfo)
    title = "Date and time" if zone == "UTC" else f"Date and time ({zone})"
    return axis(title, type="date", tickformatstops=formats)


def on_time_axis(time: float, clock: Clock) -> float | str:
    """Return a time as `time_axis` takes it: itself, or the plant's wall-clock time as text.

    Plotly draws a date in text as it is written, but moves a number into the viewer's time zone.
    """
    if clock.start is None:
        return time
    return _wall_clock(time, clock).isoformat(" ")


def length_on_time_axis(start: float, end: float, clock: Clock) -> float:
    """Return the length of a bar between two times: in the plant's unit, or in milliseconds."""
    if clock.start is None:
        return max(0, end - start)
    seconds = (_wall_clock(end, clock) - _wall_clock(start, clock)).total_seconds()
    if seconds <= 0:
        # When the clocks go back, a short bar can end before it starts. It must not vanish.
        seconds = max(0, end - start) * clock.unit_seconds
    return round(seconds * 1000)


def _wall_clock(time: float, clock: Clock) -> datetime:
    return clock.moment(time).replace(tzinfo=None)
