"""What a replan changes and gains, in words and tables."""

from collections.abc import Iterable

from dashboards.text.formats import (
    format_count,
    format_duration,
    format_instant,
    format_number,
    format_percent,
)
from dashboards.text.listing import Listing, with_customers
from optimizer.model.clock import Clock
from optimizer.model.exceeded_limits import ExceededLimit
from twin.real_floor import Forecast, Replan


def replan_sentence(result: Replan) -> str:
    """Say whether the new plan is better than the old sequences, and how much it changes."""
    before = result.measures_without["objective"]
    if result.objective >= before:
        return (
            "The old sequences stand: nothing better was found. "
            f"The objective is now {format_number(before)}."
        )
    # An operation that changes machine has a move on each of the two.
    changed = {(move.order, move.step) for move in result.moves}
    return (
        f"Replanning lowers the objective from {format_number(before)} "
        f"to {format_number(result.objective)}, "
        f"and changes {format_count(len(changed), 'operation')}."
    )


def limit_sentences(limits: Iterable[ExceededLimit], clock: Clock) -> list[str]:
    """Say of each maximum wait and each time in a batch by how much it is exceeded."""
    sentences = []
    for exceeded in limits:
        time = format_duration(exceeded.time, clock)
        if exceeded.next_step is None:
            verb = "stayed" if exceeded.is_past else "will stay"
            what = f"{verb} {time} in {exceeded.step}"
        else:
            verb = "waited" if exceeded.is_past else "will wait"
            what = f"{verb} {time} between {exceeded.step} and {exceeded.next_step}"
        allowed = format_duration(exceeded.allowed, clock)
        sentences.append(f"Order {exceeded.order} {what}, but the {exceeded.limit} is {allowed}.")
    return sentences


def moves_listing(result: Replan, clock: Clock) -> Listing:
    """List what changes on each machine."""

    def place(machine: str | None, start: float | None, listed_under: str) -> str:
        when = format_instant(start, clock)
        return f"{when} on {machine}" if machine and machine != listed_under else when

    rows = [
        (
            move.machine,
            move.order,
            move.step,
            move.change,
            place(move.old_machine, move.old_start, move.machine),
            place(move.new_machine, move.new_start, move.machine),
        )
        for move in result.moves
    ]
    headings = ("Machine", "Order", "Step", "Change", "Old start", "New start")
    return Listing(headings, rows, name_columns=4)


def forecasts_listing(result: Replan, clock: Clock) -> Listing:
    """List the open orders, those that replanning affects most first."""

    def most_affected_first(forecast: Forecast) -> float:
        return -abs(forecast.completion_with - forecast.completion_without)

    ranked = sorted(result.forecasts, key=most_affected_first)
    rows = [
        (
            forecast.order,
            format_instant(forecast.due, clock),
            format_instant(forecast.completion_without, clock),
            format_instant(forecast.completion_with, clock),
            format_percent(forecast.on_time_without),
            format_percent(forecast.on_time_with),
        )
        for forecast in ranked
    ]
    headings = ("Order", "Due", "Ends, old plan", "Ends, new plan", "On time, old", "On time, new")
    customer_of = {row["order"]: row["customer"] for row in result.order_rows}
    customers = [customer_of[forecast.order] for forecast in ranked]
    return with_customers(Listing(headings, rows), customers)
