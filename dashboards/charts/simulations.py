"""Figures of a simulation: the spread of outcomes, orders, machines and work in progress."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from dashboards.charts import theme
from dashboards.charts.theme import Figure, chart, height_for, on_axis, row_axis, text, titled
from dashboards.wording import cause_label, figure, measure_label, percent
from twin.analysis import delays
from twin.results import Simulation

MOST_ORDERS = 40
_STATE_COLOURS = {
    "working": theme.BLUE,
    "setup": theme.YELLOW,
    "down": theme.INK,
    "blocked": theme.PINK,
    "awaiting_crew": theme.GREEN,
    "starved": theme.SKY,
    "off_shift": theme.PALE,
}
_CAUSE_COLOURS = {
    delays.OWN_WORK: theme.BLUE,
    delays.SETUPS: theme.YELLOW,
    delays.BREAKDOWNS: theme.INK,
    delays.WAITING: theme.ORANGE,
    delays.LAGS: theme.GREEN,
    delays.EARLIER_ORDERS: theme.PINK,
    delays.CLOSED: theme.PALE,
    delays.BEFORE_NOW: theme.GREY,
}


def spread(
    simulations: Mapping[str, Simulation], measure: str, planned: float | None = None
) -> Figure:
    """Draw a histogram of a measure for each simulation, with the value on paper as a line."""
    values = np.concatenate([each.samples[measure] for each in simulations.values()])
    most = max(each.count for each in simulations.values())
    edges = np.histogram_bin_edges(values, int(np.clip(np.sqrt(most) * 2, 5, 50)))
    traces: list[dict[str, Any]] = [
        {
            "type": "bar",
            "name": text(name),
            "x": ((edges[:-1] + edges[1:]) / 2).tolist(),
            "y": (100 * np.histogram(each.samples[measure], edges)[0] / each.count).tolist(),
            "marker": {"color": theme.SERIES[index % len(theme.SERIES)]},
            "hovertemplate": "%{y:.1f}% of runs near %{x:,.4~r}<extra></extra>",
        }
        for index, (name, each) in enumerate(simulations.items())
    ]
    if planned is not None:
        top = 1.08 * max(max(trace["y"]) for trace in traces)
        line = {"color": theme.INK, "dash": "dash"}
        name = f"On paper: {figure(planned)}"
        traces.append(
            {
                "type": "scatter",
                "mode": "lines",
                "name": name,
                "x": [planned] * 2,
                "y": [0, top],
                "line": line,
            }
        )
    label = measure_label(measure, next(iter(simulations.values())).plant.clock)
    return chart(
        traces, titled(label), titled("Share of replications (%)"), bargap=0.08, showlegend=True
    )


def at_risk(simulation: Simulation) -> list[dict[str, Any]]:
    """Return the orders least likely to be on time, or without due dates, the last to end."""
    rows = [row for row in simulation.order_rows if row["mean_completion"] is not None]
    return sorted(
        rows,
        key=lambda row: (2 if row["on_time"] is None else row["on_time"], -row["mean_completion"]),
    )[:MOST_ORDERS]


def on_time(simulations: Mapping[str, Simulation]) -> Figure:
    """Draw each order's chance of being on time, with its Wilson interval."""
    names = [
        row["order"]
        for row in at_risk(next(iter(simulations.values())))
        if row["on_time"] is not None
    ]
    traces = []
    for index, (name, simulation) in enumerate(simulations.items()):
        by_order = {
            row["order"]: row for row in simulation.order_rows if row["on_time"] is not None
        }
        rows = [(place, by_order[order]) for place, order in enumerate(names) if order in by_order]
        colour = theme.SERIES[index % len(theme.SERIES)]
        nudge = 0.3 * (index - (len(simulations) - 1) / 2)
        traces.append(
            {
                "type": "scatter",
                "mode": "markers",
                "name": text(name),
                "x": [100 * row["on_time"] for _, row in rows],
                "y": [place + nudge for place, _ in rows],
                "marker": {
                    "color": colour,
                    "size": 9,
                    "symbol": ("circle", "square", "diamond")[index % 3],
                },
                "error_x": {
                    "array": [100 * (row["on_time_ci95"][1] - row["on_time"]) for _, row in rows],
                    "arrayminus": [
                        100 * (row["on_time"] - row["on_time_ci95"][0]) for _, row in rows
                    ],
                    "color": colour,
                    "thickness": 1.2,
                    "width": 0,
                },
                "hovertext": [
                    f"{text(row['order'])}: {percent(row['on_time'])}" for _, row in rows
                ],
                "hoverinfo": "text",
            }
        )
    across = titled("Chance of being on time (%)", range=[-2, 102])
    return chart(traces, across, row_axis(names, "Order"), height_for(len(names), 20))


def delay_causes(simulation: Simulation, orders: list[str]) -> Figure:
    """Draw each order's time from release to completion, by cause."""
    places, unit = {order: index for index, order in enumerate(orders)}, simulation.plant.clock.unit
    traces = []
    for cause, colour in _CAUSE_COLOURS.items():
        rows = [
            row for row in simulation.delay_rows if row["cause"] == cause and row["order"] in places
        ]
        if rows:
            labels = (
                f"{text(cause_label(cause, row['machine']))}: {figure(row['time'])} {unit}"
                for row in rows
            )
            traces.append(
                {
                    "type": "bar",
                    "orientation": "h",
                    "name": "Waiting for a machine"
                    if cause == delays.WAITING
                    else cause.capitalize(),
                    "x": [row["time"] for row in rows],
                    "y": [places[row["order"]] for row in rows],
                    "marker": {"color": colour, "line": {"color": "white", "width": 0.7}},
                    "text": [text(row["machine"] or "") for row in rows],
                    "textposition": "inside",
                    "insidetextanchor": "middle",
                    "textangle": 0,
                    "textfont": {"size": 10},
                    "hovertext": list(labels),
                    "hoverinfo": "text",
                }
            )
    across = titled(f"Time from release to completion ({unit})")
    small = {"mode": "hide", "minsize": 9}
    return chart(
        traces,
        across,
        row_axis(orders, "Order"),
        height_for(len(orders)),
        barmode="stack",
        uniformtext=small,
        showlegend=True,
    )


def machine_states(simulation: Simulation) -> Figure:
    rows, unit = simulation.machine_rows, simulation.plant.clock.unit
    traces = [
        {
            "type": "bar",
            "orientation": "h",
            "name": state.replace("_", " ").capitalize(),
            "x": [row[state] for row in rows],
            "y": list(range(len(rows))),
            "marker": {"color": colour},
            "hovertemplate": f"%{{x:,.4~r}} {unit}",
        }
        for state, colour in _STATE_COLOURS.items()
        if any(row[state] for row in rows)
    ]
    down = row_axis([row["machine"] for row in rows], "Machine")
    height = height_for(len(rows), 26 if len(rows) <= 30 else 15)
    return chart(
        traces,
        titled(f"Mean time in each state ({unit})"),
        down,
        height,
        barmode="stack",
        showlegend=True,
    )


def work_in_progress(simulation: Simulation) -> Figure:
    rows, clock = simulation.wip_rows, simulation.plant.clock
    times = [on_axis(row["time"], clock) for row in rows]

    def line(column: str, **style: Any) -> dict[str, Any]:
        return {
            "type": "scatter",
            "mode": "lines",
            "x": times,
            "y": [row[column] for row in rows],
            **style,
        }

    traces = [
        line("p10", line={"width": 0}, showlegend=False, hoverinfo="skip"),
        line(
            "p90",
            line={"width": 0},
            fill="tonexty",
            fillcolor="rgba(86,180,233,0.35)",
            name="8 runs in 10",
            hoverinfo="skip",
        ),
        line("mean", line={"color": theme.BLUE}, name="Mean"),
    ]
    return chart(
        traces,
        theme.time_axis(clock),
        titled("Orders released and not complete", rangemode="tozero"),
    )
