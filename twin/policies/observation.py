"""The floor as a planner may see it."""

from dataclasses import fields

from optimizer.model.problem import Problem
from optimizer.model.state import Actual, ShopState
from twin.floor import events
from twin.floor.floor import Floor
from twin.floor.machines import LiveMachine
from twin.floor.orders import LiveOperation
from twin.model.randomness import expected_rest
from twin.policies.estimates import expected_activity_rest


def order_book(floor: Floor) -> Problem:
    """Return the problem with the orders so far, and without the twin's knowledge of the future.

    Its operations have the same numbers as the floor's.
    """
    plant = floor.model.plant
    values = {field.name: getattr(plant, field.name) for field in fields(Problem)}
    values["orders"] = tuple(order.definition for order in floor.flow.orders)
    return Problem(**values)


def observe(floor: Floor) -> ShopState:
    """Return the state now. Times still to come are expected ones, never the drawn ones."""
    time = floor.model.time
    flow = floor.flow
    work = [_started_work(floor, operation) for operation in flow.started]
    work.extend(setup for machine in floor.machines if (setup := _setup_work(floor, machine)))
    known = {order.definition.name: order for order in flow.orders if order.known}
    return ShopState(
        now=time(floor.context.now),
        work=tuple(work),
        down_until=_down_until(floor),
        cancelled=frozenset(name for name, order in known.items() if order.cancelled),
        due={name: time(flow.due_changes[name]) for name in known if name in flow.due_changes},
    )


def _down_until(floor: Floor) -> dict[str, float]:
    down_until = {}
    for machine in floor.machines:
        if machine.outages.down and (up := machine.outages.expected_up()) > floor.context.now:
            down_until[machine.name] = floor.model.time(up)
    return down_until


def _started_work(floor: Floor, operation: LiveOperation) -> Actual:
    time = floor.model.time
    machine = floor.machines[operation.option.machine]
    end = None
    remaining = None
    if operation.end is None:
        workplace = machine.workplace_of(operation)
        remaining = time(expected_activity_rest(workplace, floor.context.now))
    else:
        end = time(operation.end)
    ready = _expected_ready(floor, operation)
    return Actual(
        order=operation.definition.order,
        step=operation.definition.step,
        machine=machine.name,
        setup_start=time(operation.setup_start or 0),
        start=time(operation.start or 0),
        end=end,
        remaining=remaining,
        # Only a lag or an overlap makes this differ from the end.
        ready=None if ready is None or ready == operation.end else time(ready),
    )


def _expected_ready(floor: Floor, operation: LiveOperation) -> int | None:
    """Return when the operation's lag was or should be over, or None if it has not begun."""
    if operation.ready is not None or operation.handed_over is None:
        return operation.ready
    lag = operation.option.lag * floor.model.tick
    factor = floor.model.machines[operation.option.machine].behaviour.lag
    if factor is None:
        return operation.handed_over + lag
    now = floor.context.now
    return now + round(lag * expected_rest(factor, (now - operation.handed_over) / lag))


def _setup_work(floor: Floor, machine: LiveMachine) -> Actual | None:
    """Return the setup that is going on or done, for an operation that has not started."""
    activity = machine.activity or machine.finished_setup
    if activity is None or activity.event != events.SETUP:
        return None
    time = floor.model.time
    now = floor.context.now
    return Actual(
        order=activity.operation.definition.order,
        step=activity.operation.definition.step,
        machine=machine.name,
        setup_start=time(now if activity.began is None else activity.began),
        start=None,
        remaining=time(expected_activity_rest(machine, now)),
    )
