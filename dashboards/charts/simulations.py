"""Charts of a simulation: the spread of outcomes, orders, machines and work in progress.

Where a chart takes several simulations, they are keyed by their names in its legend, and the
first one leads.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from dashboards.charts import theme
from dashboards.charts.theme import Figure, PlotlyTrace, axis, chart, escape, height_for, row_axis
from dashboards.text.formats import (
    format_duration,
    format_number,
    format_percent,
    in_words,
    measure_label,
)
from dashboards.text.simulations import cause_label
from optimizer.model.clock import Clock
from twin.analysis import delays
from twin.analysis.risks import most_at_risk, rated_orders
from twin.results import Rows, Simulation

MOST_ORDERS = 40
"""The chart of chances has room for so many orders."""

_FEWEST_BINS = 5
_MOST_BINS = 50
_HEADROOM = 1.08
"""The line for the value on paper is so much taller than the tallest bar."""
_SERIES_GAP = 0.3
"""How far apart the simulations' markers lie within an order's row, in rows."""
_ON_TIME_SYMBOLS = ("circle", "square", "diamond")
_MOST_FULL_HEIGHT_MACHINES = 30

_STATE_COLOURS = {
    "working": theme.BLUE,
    "setup": theme.YELLOW,
    "down": theme.INK,
    "blocked": theme.PINK,
    "awaiting_crew": theme.GREEN,
    "awaiting_tool": theme.ORANGE,
    "starved": theme.SKY,
    "off_shift": theme.PALE,
}
_CAUSE_COLOURS = {
    delays.OWN_WORK: theme.BLUE,
    delays.SETUPS: theme.YELLOW,
    delays.BREAKDOWNS: theme.INK,
    delays.WAITING: theme.ORANGE,
    delays.WAITING_FOR_CREW: theme.RED,
    delays.WAITING_FOR_TOOL: theme.SKY,
    delays.LAGS: theme.GREEN,
    delays.EARLIER_ORDERS: theme.PINK,
    delays.CLOSED: theme.PALE,
    delays.BEFORE_NOW: theme.GREY,
}


def spread_chart(
    simulations: Mapping[str, Simulation], measure: str, on_paper: float | None = None
) -> Figure:
    """Draw a histogram of a measure for each simulation, with the value `on_paper` as a line."""
    values = np.concatenate([simulation.samples[measure] for simulation in simulations.values()])
    most_runs = max(simulation.count for simulation in simulations.values())
    bins = int(np.clip(2 * np.sqrt(most_runs), _FEWEST_BINS, _MOST_BINS))
    edges = np.histogram_bin_edges(values, bins)
    centres = (edges[:-1] + edges[1:]) / 2
    traces: list[PlotlyTrace] = []
    for index, (name, simulation) in enumerate(simulations.items()):
        runs_in_bin, _ = np.histogram(simulation.samples[measure], edges)
        trace = {
            "type": "bar",
            "name": escape(name),
            "x": centres.tolist(),
            "y": (100 * runs_in_bin / simulation.count).tolist(),
            "marker": {"color": theme.series_colour(index)},
            "hovertemplate": "%{y:.1f}% of runs near %{x:,.4~r}<extra></extra>",
        }
        traces.append(trace)
    if on_paper is not None:
        tallest = max(max(histogram["y"]) for histogram in traces)
        traces.append(_on_paper_line(on_paper, top=_HEADROOM * tallest))
    leading = next(iter(simulations.values()))
    x_axis = axis(measure_label(measure, leading.plant.clock))
    return chart(traces, x_axis, axis("Share of replications (%)"), bargap=0.08, showlegend=True)


def _on_paper_line(value: float, top: float) -> PlotlyTrace:
    return {
        "type": "scatter",
        "mode": "lines",
        "name": f"On paper: {format_number(value)}",
        "x": [value, value],
        "y": [0, top],
        "line": {"color": theme.INK, "dash": "dash"},
    }


def on_time_chart(simulations: Mapping[str, Simulation]) -> Figure:
    """Draw the chance of being on time, with its Wilson interval, for the orders most at risk."""
    leading = next(iter(simulations.values()))
    orders = [row["order"] for row in rated_orders(most_at_risk(leading.order_rows, MOST_ORDERS))]
    middle = (len(simulations) - 1) / 2
    traces = []
    for index, (name, simulation) in enumerate(simulations.items()):
        rated = {row["order"]: row for row in rated_orders(simulation.order_rows)}
        nudge = _SERIES_GAP * (index - middle)
        rows = [rated[order] for order in orders if order in rated]
        places = [place + nudge for place, order in enumerate(orders) if order in rated]
        traces.append(_chances_trace(name, index, rows, places))
    # The axis runs a little past both ends, so that no marker is cut in half.
    x_axis = axis("Chance of being on time (%)", range=[-2, 102])
    return chart(traces, x_axis, row_axis(orders, "Order"), height_for(len(orders), row_height=20))


def _chances_trace(name: str, index: int, rows: Rows, places: Sequence[float]) -> PlotlyTrace:
    colour = theme.series_colour(index)
    symbol = _ON_TIME_SYMBOLS[index % len(_ON_TIME_SYMBOLS)]
    above = []
    below = []
    for row in rows:
        low, high = row["on_time_ci95"]
        above.append(100 * (high - row["on_time"]))
        below.append(100 * (row["on_time"] - low))
    whiskers = {"array": above, "arrayminus": below, "color": colour, "thickness": 1.2, "width": 0}
    return {
        "type": "scatter",
        "mode": "markers",
        "name": escape(name),
        "x": [100 * row["on_time"] for row in rows],
        "y": places,
        "marker": {"color": colour, "size": 9, "symbol": symbol},
        "error_x": whiskers,
        "hovertext": [f"{escape(row['order'])}: {format_percent(row['on_time'])}" for row in rows],
        "hoverinfo": "text",
    }


def delay_causes_chart(simulation: Simulation, orders: Sequence[str]) -> Figure:
    """Draw the time from release to completion of the orders with these names, by cause."""
    clock = simulation.plant.clock
    places = {order: place for place, order in enumerate(orders)}
    shown = [row for row in simulation.delay_rows if row["order"] in places]
    traces = []
    for cause in _CAUSE_COLOURS:
        if rows := [row for row in shown if row["cause"] == cause]:
            traces.append(_cause_trace(cause, rows, places, clock))
    return chart(
        traces,
        axis(f"Time from release to completion ({clock.unit})"),
        row_axis(orders, "Order"),
        height_for(len(orders)),
        barmode="stack",
        uniformtext=theme.HIDE_SMALL_LABELS,
        showlegend=True,
    )


def _cause_trace(cause: str, rows: Rows, places: Mapping[str, int], clock: Clock) -> PlotlyTrace:
    hover_texts = [
        f"{escape(cause_label(cause, row['machine']))}: {format_duration(row['time'], clock)}"
        for row in rows
    ]
    return {
        "type": "bar",
        "orientation": "h",
        "name": "Waiting for a machine" if cause == delays.WAITING else cause.capitalize(),
        "x": [row["time"] for row in rows],
        "y": [places[row["order"]] for row in rows],
        "marker": {"color": _CAUSE_COLOURS[cause], "line": {"color": "white", "width": 0.7}},
        "text": [escape(row["machine"] or "") for row in rows],
        **theme.LABELS_INSIDE,
        "textfont": {"size": 10},
        "hovertext": hover_texts,
        "hoverinfo": "text",
    }


def machine_states_chart(simulation: Simulation) -> Figure:
    """Draw each machine's mean time in each state that occurs."""
    rows = simulation.machine_rows
    unit = simulation.plant.clock.unit
    traces = [
        {
            "type": "bar",
            "orientation": "h",
            "name": in_words(state).capitalize(),
            "x": [row[state] for row in rows],
            "y": list(range(len(rows))),
            "marker": {"color": colour},
            "hovertemplate": f"%{{x:,.4~r}} {unit}",
        }
        for state, colour in _STATE_COLOURS.items()
        if any(row[state] for row in rows)
    ]
    row_height = 26 if len(rows) <= _MOST_FULL_HEIGHT_MACHINES else 15
    return chart(
        traces,
        axis(f"Mean time in each state ({unit})"),
        row_axis([row["machine"] for row in rows], "Machine"),
        height_for(len(rows), row_height),
        barmode="stack",
        showlegend=True,
    )


def work_in_progress_chart(simulation: Simulation) -> Figure:
    """Draw the mean number of open orders over time, in a band from P10 to P90."""
    rows = simulation.wip_rows
    clock = simulation.plant.clock
    times = [theme.on_time_axis(row["time"], clock) for row in rows]

    def line(column: str, **style: Any) -> PlotlyTrace:
        counts = [row[column] for row in rows]
        return {"type": "scatter", "mode": "lines", "x": times, "y": counts, **style}

    # Plotly fills from a trace down to the one before it.
    band_bottom = line("p10", line={"width": 0}, showlegend=False, hoverinfo="skip")
    band = line(
        "p90",
        line={"width": 0},
        fill="tonexty",
        fillcolor="rgba(86,180,233,0.35)",
        name="8 runs in 10",
        hoverinfo="skip",
    )
    mean = line("mean", line={"color": theme.BLUE}, name="Mean")
    y_axis = axis("Orders released and not complete", rangemode="tozero")
    return chart([band_bottom, band, mean], theme.time_axis(clock), y_axis)
