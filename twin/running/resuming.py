"""A plant and plan that take up the floor's work in progress."""

import math
from dataclasses import replace

from optimizer.model.entities import Operation
from optimizer.model.state import (
    Actual,
    ShopState,
    commitments,
    known_by,
    machines_at,
    option_used,
    rest_of,
)
from optimizer.plan import Plan, PlanRow
from twin.plant import Plant, ScriptedEvent


def resume(plant: Plant, plan: Plan, state: ShopState) -> tuple[Plant, Plan]:
    """Return the plant as it stands at `state.now`, and the plan for what is left.

    Running operations stay in it with their remaining work, so they can still meet bad luck.
    Finished orders stay in it without operations, so the measures still cover them.
    """
    now = plant.clock.ticks(state.now)
    plant = replace(plant, orders=known_by(plant, state, with_future=True).orders)
    committed = commitments(plant, state)
    running = {
        (row.order, row.step): row
        for row in state.work
        if row.start is not None and row.end is None
    }
    done = {
        number: each
        for number, each in committed.items()
        if plant.operations[number].key not in running
    }

    def rest(operation: Operation) -> Operation:
        row = running.get(operation.key)
        return operation if row is None else _running(plant, operation, row, state.now)

    orders = []
    for order in plant.orders:
        if order.name not in state.cancelled:
            left = rest_of(plant, order, done, math.floor(now))
            starts = [committed[n].start for n in plant.operations_of[order.name] if n in committed]
            known_at = 0 if starts or order.known_at <= now else order.known_at
            operations = tuple(map(rest, left.operations))
            orders.append(
                replace(
                    left,
                    operations=operations,
                    started=min(starts, default=None),
                    known_at=known_at,
                )
            )

    machines = machines_at(plant, replace(state, down_until={}))
    for key, row in running.items():
        index = plant.machine_number(row.machine)
        free = committed[plant.operation_number(*key)].end if row.order in state.cancelled else now
        machines[index] = replace(
            machines[index], available_from=math.floor(free), prepared_for=key
        )
    outages = (
        ScriptedEvent(state.now, "breakdown", name, until - state.now)
        for name, until in state.down_until.items()
    )
    resumed = replace(
        plant.with_orders(orders),
        machines=tuple(machines),
        events=(*outages, *(event for event in plant.events if event.time > state.now)),
        begins=state.now,
        running=frozenset(running),
        pins_may_slip=True,
    )
    first = min((row.start for row in plan), default=0) - 1
    rows = [
        PlanRow(*key, row.machine, None, first, state.now + (row.remaining or 0))
        for key, row in running.items()
    ]
    rows += [row for row in plan if row.key not in running]
    return resumed, Plan(
        row for row in rows if resumed.find_operation(row.order, row.step) is not None
    )


def _running(plant: Plant, operation: Operation, row: Actual, now: float) -> Operation:
    clock, option = plant.clock, option_used(plant, operation, row.machine)
    factor = plant.behaviours[row.machine].processing if row.machine in plant.behaviours else None
    # The remaining time is an expected one already, and the twin will multiply it by the factor.
    time = clock.ticks_up((row.remaining or 0) / ((factor.mean if factor else 1) or 1))
    handover, lag = max(0, time - (option.time - option.handover)), option.lag
    if row.ready is not None:
        handover, lag = 0, max(0, clock.ticks_up(row.ready - now))
    option = option._replace(time=time, handover=handover, lag=lag)
    # The fixed start keeps it first on its machine through any replan.
    return operation._replace(options=(option,), release=0, fixed_start=clock.ticks_down(now))
