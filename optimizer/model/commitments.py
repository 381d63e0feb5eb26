"""Work that a replan cannot move, and the problem that is left without it. Times are ticks."""

import math
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple, TypeVar

from optimizer.model.clock import FOREVER
from optimizer.model.entities import Machine, Operation, Option, Order
from optimizer.model.problem import Problem
from optimizer.model.resources import Reservation
from optimizer.plan import OperationKey

AnyProblem = TypeVar("AnyProblem", bound=Problem)

_NOISE = 1e-6
"""So small a part of a tick comes from rounding."""


class Commitment(NamedTuple):
    """An operation that a replan cannot move, with its known or expected times in ticks."""

    option: Option
    start: float
    end: float
    ready: float


def free_from(machine: Machine, ticks: float) -> Machine:
    return replace(machine, available_from=max(machine.available_from, tick_after(ticks)))


def tick_after(ticks: float) -> int:
    """Round up to a whole tick, unless only rounding noise lies above one."""
    return math.ceil(ticks - _NOISE)


def with_operations(problem: AnyProblem, changed: Mapping[OperationKey, Operation]) -> AnyProblem:
    """Return the problem with these operations in place of those that have their keys."""
    names = {order for order, _ in changed}
    orders = []
    for order in problem.orders:
        if order.name in names:
            operations = (changed.get(operation.key, operation) for operation in order.operations)
            order = replace(order, operations=tuple(operations))
        orders.append(order)
    return problem.with_orders(orders)


def running_reservations(
    problem: Problem, done: Mapping[int, Commitment], now: float
) -> Iterator[Reservation]:
    """Yield the hold that the work which runs at `now` has on crews and tools, a batch's once."""
    batches = set()
    for option, start, end, _ in done.values():
        if end <= now or not (option.crew or option.tool) or (option.machine, start) in batches:
            continue
        if problem.machines[option.machine].batch_capacity is not None:
            batches.add((option.machine, start))
        until = min(tick_after(end), FOREVER)
        yield Reservation(
            option.machine, math.floor(now), until, option.crew, option.crew_size, option.tool
        )


def without(
    problem: AnyProblem,
    done: Mapping[int, Commitment],
    machines: Iterable[Machine],
    left_out: Collection[str] = (),
    now: float = 0,
) -> AnyProblem:
    """Return the problem without some operations and orders, but bound by their effects.

    Args:
        problem: The whole problem.
        done: The operations to take out, by number.
        machines: The machines, as they are set up after those operations.
        left_out: The names of the orders to take out.
        now: The tick before which nothing may start.
    """
    busy_until = [0.0] * len(problem.machines)
    for commitment in done.values():
        machine = commitment.option.machine
        if not problem.machines[machine].unlimited:
            busy_until[machine] = max(busy_until[machine], commitment.end)
    orders = [
        rest_of(problem, order, done, now) for order in problem.orders if order.name not in left_out
    ]
    makespan = max([problem.earliest_makespan, *(order.earliest_completion for order in orders)])
    return replace(
        problem.with_orders(order for order in orders if order.operations),
        machines=tuple(map(free_from, machines, busy_until)),
        earliest_makespan=makespan,
        pins_may_slip=True,
    )


def rest_of(problem: Problem, order: Order, done: Mapping[int, Commitment], now: float) -> Order:
    """Return an order without its committed operations. Nothing starts before the tick `now`."""
    numbers = problem.operations_of[order.name]
    kept = [number for number in numbers if number not in done]
    new_positions = {number - numbers.start: position for position, number in enumerate(kept)}
    operations = []
    for number in kept:
        operation = _after_commitments(problem, number, done, now)
        after = tuple(new_positions[old] for old in operation.after if old in new_positions)
        operations.append(operation._replace(after=after))
    begun = [done[number] for number in numbers if number in done]
    starts = [commitment.start for commitment in begun]
    if order.started is not None:
        starts.append(order.started)
    ends = [commitment.end for commitment in begun]
    for number in numbers:
        if number in done and number in problem.final_operations and done[number].option.lag:
            ends.append(done[number].ready)
    return replace(
        order,
        operations=tuple(operations),
        known_at=0,
        started=min(starts, default=None),
        earliest_completion=max([order.earliest_completion, *ends]),
    )


def _after_commitments(
    problem: Problem, number: int, done: Mapping[int, Commitment], now: float
) -> Operation:
    """Return an operation whose limits in time stand for its committed feeders."""
    operation = problem.operations[number]
    release = max(now, operation.release)
    earliest_end: float = operation.earliest_end
    deadlines = [] if operation.latest_start is None else [operation.latest_start]
    for feeder in problem.predecessors[number]:
        if feeder not in done:
            continue
        option, _, end, ready = done[feeder]
        release = max(release, ready)
        earliest_end = max(earliest_end, end)
        if operation.after and option.max_wait is not None:
            deadlines.append(math.floor(end + option.max_wait + _NOISE))
    return operation._replace(
        release=tick_after(release),
        earliest_end=tick_after(earliest_end),
        latest_start=min(deadlines, default=None),
    )
