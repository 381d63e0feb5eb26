"""The floor as a planner may see it."""

from dataclasses import fields, replace

from optimizer.model.entities import Operation
from optimizer.model.problem import Problem
from optimizer.model.state import Actual, ShopState, remaining_problem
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
    problem = Problem(**values)
    if any(operation.lies_on or operation.stored_in for operation in plant.operations):
        # A run from a state began with this work in those places, and it may have moved on.
        return _with_present_places(problem, problem, floor, _lying_work(floor))
    return problem


def work_left(floor: Floor, problem: Problem) -> Problem:
    """Return what is left of the `order_book`, with all work exactly where it lies now.

    A state alone cannot always tell whether finished work has left its machine.
    """
    rest = remaining_problem(problem, observe(floor))
    if not problem.buffers:
        return rest
    lying = _lying_work(floor)
    for operation in _in_process(floor):
        machine = floor.machines[operation.option.machine]
        for successor in () if machine.unlimited else operation.successors:
            if successor.order is operation.order and not successor.taken_on:
                lying.setdefault(successor, set()).add(machine.number)
    return _with_present_places(rest, problem, floor, lying)


def _lying_work(floor: Floor) -> dict[LiveOperation, set[int]]:
    """Return the machines on which finished work lies, by the operation that it is for."""
    lying: dict[LiveOperation, set[int]] = {}
    for machine in floor.machines:
        for operation in machine.holds:
            if operation.lacks_place:
                lying.setdefault(operation, set()).add(machine.number)
    return lying


def _with_present_places(
    part: Problem, whole: Problem, floor: Floor, lying: dict[LiveOperation, set[int]]
) -> Problem:
    """Return a part of the order book with each operation's `stored_in` and `lies_on` as now."""

    def in_its_place(definition: Operation) -> Operation:
        operation = floor.flow.operations[whole.operation_number(*definition.key)]
        if operation.buffer and operation.has_place:
            return definition._replace(lies_on=(), stored_in=operation.buffer.stage)
        return definition._replace(lies_on=tuple(sorted(lying.get(operation, ()))), stored_in=None)

    return part.with_orders(
        replace(order, operations=tuple(map(in_its_place, order.operations)))
        for order in part.orders
    )


def _in_process(floor: Floor) -> list[LiveOperation]:
    """Return the operations that have started and not ended, in this run or before it."""
    running = [operation for operation in floor.flow.started if operation.end is None]
    return running + _not_yet_resumed(floor)


def _not_yet_resumed(floor: Floor) -> list[LiveOperation]:
    """Return what was running when a run from a state began, and has been paused ever since."""
    queued = (operation for machine in floor.machines for operation in machine.queue)
    return [operation for operation in queued if operation.was_running and operation.waiting]


def observe(floor: Floor) -> ShopState:
    """Return the state now. Times still to come are expected ones, never the drawn ones."""
    time = floor.model.time
    flow = floor.flow
    work = [_started_work(floor, operation) for operation in flow.started]
    if floor.model.plant.running:
        work.extend(_paused_work(floor, operation) for operation in _not_yet_resumed(floor))
    work.extend(row for machine in floor.machines for row in _setup_work(floor, machine))
    known = {order.definition.name: order for order in flow.orders if order.known}
    return ShopState(
        now=time(floor.context.now),
        work=tuple(work),
        down_until=_down_until(floor),
        cancelled=frozenset(name for name, order in known.items() if order.cancelled),
        due={name: time(flow.due_changes[name]) for name in known if name in flow.due_changes},
        stored={
            operation.definition.key: stage
            for stage, buffer in flow.buffers.items()
            for operation in buffer.holders
        },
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
        crew=floor.model.crew_name(operation.option),
        lot=operation.definition.lot,
    )


def _paused_work(floor: Floor, operation: LiveOperation) -> Actual:
    model = floor.model
    machine = floor.machines[operation.option.machine]
    return Actual(
        order=operation.definition.order,
        step=operation.definition.step,
        machine=machine.name,
        setup_start=model.time(model.begins),
        start=model.time(model.begins),
        remaining=model.time(machine.model.expected_work(operation.option.time * model.tick)),
        crew=model.crew_name(operation.option),
        lot=operation.definition.lot,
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


def _setup_work(floor: Floor, machine: LiveMachine) -> list[Actual]:
    """Return the setup that is going on or done, with a row for each operation that it is for."""
    activity = machine.activity or machine.finished_setup
    if activity is None or activity.event != events.SETUP:
        return []
    time = floor.model.time
    now = floor.context.now
    # A replan may have taken members of the batch away since.
    members = (
        member
        for member in activity.members
        if member.waiting and member.option.machine == machine.number
    )
    return [
        Actual(
            order=operation.definition.order,
            step=operation.definition.step,
            machine=machine.name,
            setup_start=time(now if activity.began is None else activity.began),
            start=None,
            remaining=time(expected_activity_rest(machine, now)),
            crew=floor.model.crew_name(activity.option),
            lot=operation.definition.lot,
            planned_start=_start_to_keep(floor, operation),
        )
        for operation in list(members) or [activity.operation]
    ]


def _start_to_keep(floor: Floor, operation: LiveOperation) -> float | None:
    """Return the planned start of an operation that its setup binds, if it can still be kept.

    A replan pins such an operation. Without this it would pin it to the first possible start, and
    so give up a plan that has a reason to wait.
    """
    is_bound = operation.taken_on or operation.option.tool
    is_fed = any(feeder.waiting for feeder in operation.feeders)
    is_to_come = operation.waiting and operation.expected_start > floor.context.now
    if is_bound and is_to_come and not is_fed:
        return floor.model.time(operation.expected_start)
    return None
