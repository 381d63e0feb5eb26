"""A plant and plan that take up the floor's work in progress."""

import math
from collections.abc import Mapping
from dataclasses import replace

from optimizer.model.commitments import running_reservations, with_operations
from optimizer.model.entities import Machine, Operation, Order
from optimizer.model.measures import measure_plan
from optimizer.model.resources import Reservation
from optimizer.model.state import (
    Actual,
    Commitment,
    ShopState,
    commitments,
    known_by,
    machines_at,
    option_used,
    preparations,
    rest_of,
    with_work_in_buffers,
)
from optimizer.model.whole_plans import whole_plan
from optimizer.plan import OperationKey, Plan, PlanRow
from twin.plant import Plant, ScriptedEvent


def resume(plant: Plant, plan: Plan, state: ShopState) -> tuple[Plant, Plan]:
    """Return the plant as it stands at `state.now`, and the plan for what is left.

    Running operations stay in it with their remaining work, so they can still meet bad luck.
    Finished orders stay in it without operations, so the measures still cover them.
    """
    plant = replace(plant, orders=known_by(plant, state, with_future=True).orders)
    begun = commitments(plant, state)
    running = {row.key: row for row in state.work if row.start is not None and row.end is None}
    resumed = replace(
        plant.with_orders(_orders_left(plant, state, begun, running)),
        machines=_machines_now(plant, state, begun, running),
        events=_events_to_come(plant, state),
        begins=state.now,
        running=frozenset(running),
        pins_may_slip=True,
        reservations=_reservations(plant, state, begun),
    )
    if plant.buffers:
        resumed = _with_waiting_work(resumed, with_work_in_buffers(plant, state), running)
    return resumed, _plan_left(resumed, plan, running)


def past_measures(plant: Plant, state: ShopState, resumed: Plant) -> dict[str, float]:
    """Return the `total_setup` and the `total_cost` that runs of `resumed` do not meet any more.

    As in a replan, all that has begun is priced at its planned times. The runs count the rest of
    the running work themselves, so what that is expected to cost is taken off.
    """
    if not state.work:
        return {}
    plant = known_by(plant, state)
    begun = measure_plan(plant, whole_plan(plant, state, Plan()))
    setups = [prepared.setup for prepared in preparations(plant, state)]
    cost = begun["total_cost"] + sum(setup.cost for setup in setups)
    return {
        "total_setup": begun["total_setup"] + plant.clock.time(sum(setup.time for setup in setups)),
        "total_cost": cost - _cost_of_running_work(resumed),
    }


def _cost_of_running_work(resumed: Plant) -> float:
    """Return the expected cost of what is left of it. A batch counts once."""
    costs: dict[str | OperationKey, float] = {}
    for operation in resumed.operations:
        if operation.key in resumed.running:
            [option] = operation.options
            machine = resumed.machines[option.machine]
            time = resumed.clock.time(option.time) * _mean_factor(resumed, machine.name)
            run = operation.key if machine.batch_capacity is None else machine.name
            costs[run] = max(costs.get(run, 0), machine.cost_rate * time)
    return sum(costs.values())


def _mean_factor(plant: Plant, machine: str) -> float:
    factor = plant.behaviour_of(machine).processing
    return factor.mean if factor and factor.mean else 1


def _orders_left(
    plant: Plant,
    state: ShopState,
    begun: Mapping[int, Commitment],
    running: Mapping[OperationKey, Actual],
) -> list[Order]:
    """Return the orders that are not cancelled, without their finished operations."""
    now = plant.clock.ticks(state.now)
    finished = {
        number: commitment
        for number, commitment in begun.items()
        if plant.operations[number].key not in running
    }
    orders = []
    for order in plant.orders:
        if order.name in state.cancelled:
            continue
        left = rest_of(plant, order, finished, math.floor(now))
        operations = []
        for operation in left.operations:
            if operation.key in running:
                operation = _rest_of_running(plant, operation, running[operation.key], state.now)
            operations.append(operation)
        numbers = plant.operations_of[order.name]
        starts = [begun[number].start for number in numbers if number in begun]
        started = min(starts, default=None)
        known_at = 0 if starts or order.known_at <= now else order.known_at
        orders.append(
            replace(left, operations=tuple(operations), started=started, known_at=known_at)
        )
    return orders


def _rest_of_running(plant: Plant, operation: Operation, row: Actual, now: float) -> Operation:
    """Return an operation that starts now, on its machine, with the work that is left of it."""
    clock = plant.clock
    option = option_used(plant, operation, row.machine, row.crew)
    # The remaining time is an expected one already, and the twin will multiply it by the factor.
    time = clock.ticks_up((row.remaining or 0) / _mean_factor(plant, row.machine))
    # A final step hands over at its end, whatever the floor expects.
    is_final = plant.operation_number(*operation.key) in plant.final_operations
    if row.ready is None or is_final:
        after_handover = option.time - option.handover
        option = option._replace(time=time, handover=max(0, time - after_handover))
    else:
        option = option._replace(time=time, handover=0, lag=max(0, clock.ticks_up(row.ready - now)))
    # The fixed start keeps it first on its machine through any replan.
    return operation._replace(
        options=(option,), release=0, fixed_start=clock.ticks_down(now), latest_start=None
    )


def _reservations(
    plant: Plant, state: ShopState, begun: Mapping[int, Commitment]
) -> tuple[Reservation, ...]:
    """Return the crews and tools that setups hold, and the running work of cancelled orders."""
    now = plant.clock.ticks(state.now)
    held = [hold for setup in preparations(plant, state) for hold in setup.reservations(now)]
    cancelled = {}
    going_on = set()
    for number, commitment in begun.items():
        if plant.operations[number].order in state.cancelled:
            cancelled[number] = commitment
        elif commitment.end > now and not plant.machines[commitment.option.machine].unlimited:
            going_on.add(commitment.option.machine)
    # In a batch, the members that are not cancelled hold these for all.
    holds = running_reservations(plant, cancelled, now)
    return (*held, *(hold for hold in holds if hold.machine not in going_on))


def _with_waiting_work(
    resumed: Plant, placed: Plant, running: Mapping[OperationKey, Actual]
) -> Plant:
    """Return the resumed plant with the finished work where it lies in `placed`.

    Running work is part of the run, and asks for its places when it ends.
    """
    busy = {resumed.machine_number(row.machine) for row in running.values()}
    changed = {}
    for operation in resumed.operations:
        source = placed.operations[placed.operation_number(*operation.key)]
        lies_on = tuple(machine for machine in source.lies_on if machine not in busy)
        changed[operation.key] = operation._replace(lies_on=lies_on, stored_in=source.stored_in)
    return with_operations(resumed, changed)


def _machines_now(
    plant: Plant,
    state: ShopState,
    begun: Mapping[int, Commitment],
    running: Mapping[OperationKey, Actual],
) -> tuple[Machine, ...]:
    """Return the machines, each set up for its running work. Outages become events instead."""
    machines = machines_at(plant, replace(state, down_until={}))
    going_on = {row.machine for row in running.values() if row.order not in state.cancelled}
    for key, row in running.items():
        free = plant.clock.ticks(state.now)
        number = plant.machine_number(row.machine)
        if row.order in state.cancelled and row.machine in going_on:
            continue
        if row.order in state.cancelled and not machines[number].unlimited:
            # The order is gone from the plant, but its work still has to end.
            free = begun[plant.operation_number(*row.key)].end
        machines[number] = replace(
            machines[number], available_from=math.floor(free), prepared_for=key
        )
    return tuple(machines)


def _events_to_come(plant: Plant, state: ShopState) -> tuple[ScriptedEvent, ...]:
    """Return a breakdown for the rest of each outage, and then the plant's later events."""
    outages = [
        ScriptedEvent(state.now, "breakdown", machine, until - state.now)
        for machine, until in state.down_until.items()
    ]
    later = [event for event in plant.events if event.time > state.now]
    return (*outages, *later)


def _plan_left(resumed: Plant, plan: Plan, running: Mapping[OperationKey, Actual]) -> Plan:
    """Return the plan's rows for the resumed plant, with the running work in front."""
    # A start in the past, or `timetable` would hold the running work back.
    before_all = min([resumed.begins, *(row.start for row in plan)]) - 1
    rows = []
    for actual in running.values():
        end = resumed.begins + (actual.remaining or 0)
        row = PlanRow(actual.order, actual.step, actual.machine, None, before_all, end)
        rows.append(row._replace(crew=actual.crew, lot=actual.lot))
    rows.extend(row for row in plan if row.key not in running)
    return Plan(row for row in rows if resumed.find_operation(*row.key) is not None)
