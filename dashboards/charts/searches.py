"""Charts of what a search finds: its progress, and a front of two measures."""

from collections.abc import Sequence

from dashboards.charts import theme
from dashboards.charts.theme import Figure, axis, chart
from dashboards.text.formats import measure_label
from optimizer.model.clock import Clock
from optimizer.pareto import Front
from optimizer.solving import Progress

_MOST_PROGRESS_POINTS = 300
_FALL_FOR_LOG_SCALE = 20
"""An objective that has fallen by more than this factor is drawn on a logarithmic scale."""
_STEPS = {"color": theme.BLUE, "shape": "hv"}
"""A line that holds each value until the next point."""


def progress_chart(history: Sequence[Progress]) -> Figure:
    """Draw a search's best objective over time. `history` must have at least one report."""
    stride = 1 + len(history) // _MOST_PROGRESS_POINTS
    points = [*history[::stride], history[-1]]
    trace = {
        "type": "scatter",
        "mode": "lines",
        "x": [point.seconds for point in points],
        "y": [point.objective for point in points],
        "line": _STEPS,
    }
    fell_far = 0 < _FALL_FOR_LOG_SCALE * points[-1].objective < points[0].objective
    y_axis = axis("Objective", type="log" if fell_far else "linear")
    return chart([trace], axis("Search time (s)"), y_axis, height=220)


def front_chart(front: Front, clock: Clock) -> Figure:
    """Draw each plan of a front as a point, its first measure across and its second up."""
    across, up = zip(*front.points, strict=True)
    trace = {
        "type": "scatter",
        "mode": "lines+markers",
        "x": across,
        "y": up,
        "text": [f"Plan {number}" for number in range(1, len(across) + 1)],
        "line": _STEPS,
        "marker": {"size": 9},
    }
    x_axis, y_axis = (axis(measure_label(name, clock)) for name in front.axes)
    return chart([trace], x_axis, y_axis, theme.TALL_HEIGHT)
