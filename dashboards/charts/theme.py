"""One look for every chart. Figures are plain Plotly dictionaries, which are quick to build."""

import html
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path
from typing import Any

from optimizer.model.clock import Clock

Figure = dict[str, Any]
TEMPLATES = Path(__file__).parents[1] / "templates"

# The palette of Okabe and Ito, which people with any common colour blindness can tell apart.
BLUE, SKY, GREEN, YELLOW = "#0072B2", "#56B4E9", "#009E73", "#F0E442"
ORANGE, RED, PINK = "#E69F00", "#D55E00", "#CC79A7"
INK, GREY, PALE, LINE = "#1c2733", "#8593a1", "#d9dfe5", "#edf0f3"
SERIES = (BLUE, ORANGE, GREEN, PINK, SKY, RED, INK, YELLOW)
FONT = "system-ui, 'Segoe UI', Roboto, 'Helvetica Neue', Arial, sans-serif"
CONFIG = {
    "displaylogo": False,
    "responsive": True,
    "modeBarButtonsToRemove": ["lasso2d", "select2d", "sendChartToCloud"],
}


def text(label: object) -> str:
    """Return users' text so that Plotly, which reads some HTML in labels, shows it as typed."""
    return html.escape(str(label), quote=False).replace("%{", "%&#123;").replace("$", "&#36;")


def chart(
    traces: list[dict[str, Any]],
    x: dict[str, Any],
    y: dict[str, Any],
    height: int = 340,
    **layout: Any,
) -> Figure:
    axis = {
        "gridcolor": LINE,
        "zerolinecolor": PALE,
        "automargin": True,
        "exponentformat": "none",
        "separatethousands": True,
    }
    return {
        "data": traces,
        "layout": {
            "height": height,
            "font": {"family": FONT, "size": 13, "color": INK},
            "margin": {"l": 10, "r": 16, "t": 40, "b": 10},
            "paper_bgcolor": "white",
            "plot_bgcolor": "white",
            "hovermode": "closest",
            "hoverlabel": {"align": "left"},
            "legend": {
                "orientation": "h",
                "x": 0,
                "y": 1,
                "yanchor": "bottom",
                "traceorder": "normal",
            },
            "xaxis": {**axis, **x},
            "yaxis": {**axis, **y},
            **layout,
        },
    }


def titled(title: str, **more: Any) -> dict[str, Any]:
    return {"title": {"text": title, "standoff": 10}, **more}


def row_axis(names: Sequence[str], title: str = "") -> dict[str, Any]:
    """Return rows 0, 1, 2 from the top, since Plotly would take a name such as 007 for a number."""
    ticks = {"tickvals": list(range(len(names))), "ticktext": [text(name) for name in names]}
    return titled(
        title,
        **ticks,
        range=[len(names) - 0.5, -0.5],
        showgrid=False,
        zeroline=False,
        ticklabelstandoff=6,
    )


def height_for(rows: int, each: int = 26) -> int:
    return 120 + max(2, rows) * each


def time_axis(clock: Clock) -> dict[str, Any]:
    if clock.start is None:
        return titled(f"Time ({clock.unit})", type="linear")
    stops = [
        {"dtickrange": [None, 86_399_999], "value": "%H:%M<br>%a %d %b"},
        {"dtickrange": [86_400_000, None], "value": "%a %d %b"},
    ]
    zone = clock.origin.tzinfo
    return titled(
        "Date and time" + ("" if str(zone) == "UTC" else f" ({zone})"),
        type="date",
        tickformatstops=stops,
    )


def on_axis(time: float, clock: Clock) -> float:
    """Return a time as its axis takes it: itself, or milliseconds of the plant's wall clock."""
    if clock.start is None:
        return time
    return round(
        (clock.moment(time).replace(tzinfo=None) - datetime(1970, 1, 1)).total_seconds() * 1000
    )
