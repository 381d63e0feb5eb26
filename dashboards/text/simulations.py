"""A simulation's outcome for the plant, its orders and its machines, in words and tables."""

from dashboards.text.formats import (
    format_count,
    format_duration,
    format_instant,
    format_interval,
    format_number,
    format_percent,
    in_words,
    measure_label,
)
from dashboards.text.listing import Listing, with_customers
from dashboards.text.plans import applies_to
from optimizer.model.clock import UNIT_SYMBOLS
from twin.analysis.risks import main_delays, promised_end, rank_by_risk, rated_orders
from twin.analysis.tally import WAITS_EXCEEDED
from twin.results import Simulation


def simulation_sentence(simulation: Simulation) -> str:
    """Say how many orders to expect late, and when all work is done."""
    plant = simulation.plant
    if not plant.orders and not plant.arrivals:
        return "There are no orders to simulate."
    if not plant.orders:
        flow_time = format_duration(simulation.measures["mean_flow_time"].mean, plant.clock)
        return f"Under {simulation.policy}, an order takes {flow_time} on average."
    rated = rated_orders(simulation.order_rows)
    ends = _end_clause(simulation)
    if not rated:
        return f"Under {simulation.policy}, {ends}."
    late = format_number(round(simulation.late_orders, 1))
    orders = format_count(len(rated), "order")
    return f"Under {simulation.policy}, expect {late} of {orders} to be late; {ends}."


def _end_clause(simulation: Simulation) -> str:
    clock = simulation.plant.clock
    end = promised_end(simulation)
    if clock.start:
        clause = f"all work is done by {clock.describe(end.time)}"
    else:
        clause = f"all work is done within {format_duration(end.time, clock)}"
    if end.is_worst_run:
        return f"{clause} in {format_count(simulation.count, 'run')}"
    if simulation.plant.is_random:
        return f"{clause} in 9 runs out of 10"
    return clause


def spread_listing(simulation: Simulation) -> Listing:
    """List how each measure varies. One that is always 0 is listed only if that is news."""
    wanted = ["objective", *simulation.plant.objective.weights]
    if applies_to(simulation.plant, WAITS_EXCEEDED):
        wanted.append(WAITS_EXCEEDED)
    rows = [
        (
            measure_label(name, simulation.plant.clock),
            format_number(summary.mean),
            format_interval(summary.shown_ci95),
            format_number(summary.p10),
            format_number(summary.p50),
            format_number(summary.p90),
            format_number(summary.worst10),
        )
        for name, summary in simulation.measures.items()
        if summary.mean or name in wanted
    ]
    return Listing(("Measure", "Mean", "95% interval", "P10", "P50", "P90", "Worst 10%"), rows)


def orders_listing(simulation: Simulation) -> Listing:
    """List every order with its chance of being on time, those most at risk first."""
    clock = simulation.plant.clock
    causes = main_delays(simulation.order_rows, simulation.delay_rows)
    labels = {order: cause_label(*cause) for order, cause in causes.items()}
    ranked = rank_by_risk(simulation.order_rows)
    rows = [
        (
            row["order"],
            row["product"],
            labels.get(row["order"], ""),
            format_instant(row["due"], clock),
            format_instant(row["promise_p90"], clock) or "cancelled",
            format_percent(row["on_time"]),
            " to ".join(map(format_percent, row["on_time_ci95"] or ())),
        )
        for row in ranked
    ]
    headings = (
        "Order",
        "Product",
        "Main delay",
        "Due",
        "Promise at 90%",
        "On time",
        "95% interval",
    )
    customers = [row["customer"] for row in ranked]
    return with_customers(Listing(headings, rows, name_columns=3), customers)


def cause_label(cause: str, machine: str | None) -> str:
    """Return a cause of delay in words. Only waiting comes with a machine."""
    return cause if machine is None else f"waiting for {machine}"


def machines_listing(simulation: Simulation) -> Listing:
    """List each machine's mean time in the states that occur, and its load."""
    symbol = UNIT_SYMBOLS[simulation.plant.clock.unit]
    machines = simulation.machine_rows
    states = [state for state in simulation.STATES if any(row[state] for row in machines)]
    state_headings = (f"{in_words(state).capitalize()} ({symbol})" for state in states)
    rows = []
    for row in machines:
        times = (format_number(row[state]) for state in states)
        rows.append((row["machine"], *times, format_percent(row["load"])))
    return Listing(("Machine", *state_headings, "Load"), rows)
