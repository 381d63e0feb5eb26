"""Appends operations to machines by the one timing rule, and measures the result."""

import numpy as np

from optimizer.baselines.common.workspace import Workspace, copy_row
from optimizer.compiled.flat_problem import NONE
from optimizer.compiled.jit import inline, routine
from optimizer.compiled.timing import earliest, setup_before, setup_time
from optimizer.model.objective import MEASURES

_VIOLATION_PRICE = 1e6
_MAKESPAN = MEASURES.index("makespan")
_TARDINESS = MEASURES.index("total_tardiness")
_MAX_TARDINESS = MEASURES.index("max_tardiness")
_TARDY_ORDERS = MEASURES.index("tardy_orders")
_EARLINESS = MEASURES.index("total_earliness")
_FLOW_TIME = MEASURES.index("total_flow_time")
_TIME_IN_SHOP = MEASURES.index("total_time_in_shop")
_SETUP = MEASURES.index("total_setup")


@routine
def clear(workspace: Workspace) -> None:
    for number in range(len(workspace.machines)):
        machine, model = workspace.machines[number], workspace.flat.machines[number]
        machine.free, machine.setup_class, machine.window = (
            model.available_from,
            NONE,
            model.first_window,
        )
    for times in workspace.times:
        times.end = NONE
    state = workspace.control[0]
    state.placed = state.setup = state.violation = 0


@inline
def needs(workspace: Workspace, number: int) -> tuple[int, int]:
    """Return an operation's arrival and earliest end. Predecessors not placed do not count."""
    operation = workspace.flat.operations[number]
    arrival, earliest_end = operation.release, operation.earliest_end
    for link in range(operation.first_predecessor, operation.end_predecessor):
        feeder = workspace.times[workspace.flat.links[link]]
        if feeder.end != NONE:
            arrival, earliest_end = max(arrival, feeder.ready), max(earliest_end, feeder.end)
    return arrival, earliest_end


@inline
def trial(
    workspace: Workspace, option: int, arrival: int, earliest_end: int
) -> tuple[int, int, int, int]:
    """Return the (start, end, ready, setup) that an option would get at the end of its machine."""
    chosen = workspace.flat.options[option]
    machine = workspace.machines[chosen.machine]
    setup = setup_before(workspace.flat, machine.setup_class, chosen)
    start, end, ready, _ = earliest(
        workspace.flat, machine.window, chosen, setup, machine.free, arrival, NONE, earliest_end
    )
    return start, end, ready, setup_time(setup)


@routine
def append(workspace: Workspace, number: int, option: int) -> None:
    chosen, times, state = (
        workspace.flat.options[option],
        workspace.times[number],
        workspace.control[0],
    )
    machine, fixed_start = (
        workspace.machines[chosen.machine],
        workspace.flat.operations[number].fixed_start,
    )
    times.arrival, earliest_end = needs(workspace, number)
    setup = setup_before(workspace.flat, machine.setup_class, chosen)
    times.start, times.end, times.ready, machine.window = earliest(
        workspace.flat,
        machine.window,
        chosen,
        setup,
        machine.free,
        times.arrival,
        fixed_start,
        earliest_end,
    )
    machine.free, machine.setup_class, times.setup = (
        times.end,
        chosen.setup_class,
        setup_time(setup),
    )
    workspace.decoded.sequence[state.placed], workspace.decoded.options[number] = number, option
    state.placed, state.setup = state.placed + 1, state.setup + times.setup
    if fixed_start != NONE:
        state.violation += times.start - fixed_start


@routine
def measure(workspace: Workspace) -> float:
    """Fill in the measures of the orders placed, keep the best whole plan, and return the cost."""
    values, state = workspace.measures, workspace.control[0]
    for index in range(len(values)):
        values[index] = 0
    values[_MAKESPAN], values[_SETUP] = workspace.flat.settings[0].earliest_makespan, state.setup
    for order in workspace.flat.orders:
        if workspace.times[order.first_operation].end == NONE:
            continue
        first_start, completion = order.started, order.earliest_completion
        for times in workspace.times[order.first_operation : order.end_operation]:
            first_start, completion = min(first_start, times.start), max(completion, times.end)
        lateness = completion - order.due if order.has_due else 0.0
        values[_MAKESPAN] = max(values[_MAKESPAN], completion)
        values[_TARDINESS] += order.weight * max(0.0, lateness)
        values[_MAX_TARDINESS] = max(values[_MAX_TARDINESS], lateness)
        values[_TARDY_ORDERS] += order.weight * (lateness > 0)
        values[_EARLINESS] += order.weight * max(0.0, -lateness)
        values[_FLOW_TIME] += order.weight * (completion - order.release)
        values[_TIME_IN_SHOP] += order.weight * (completion - first_start)
    # The makespan breaks ties, which are many in a count of late orders.
    tie_break = 0.0 if workspace.weights[_MAKESPAN] else 1e-12 * values[_MAKESPAN]
    cost = _VIOLATION_PRICE * state.violation + tie_break
    for index in range(len(values)):
        cost += workspace.weights[index] * values[index]
    if cost < state.best and state.placed == len(workspace.times):
        state.best = cost
        copy_row(workspace.decoded.sequence, workspace.best.sequence)
        copy_row(workspace.decoded.options, workspace.best.options)
    return float(cost) if state.placed else np.inf
