"""Appends operations to machines by the timing rule, and measures the result."""

from typing import Final, NamedTuple

import numpy as np

from optimizer.baselines.common.population import copy_row
from optimizer.baselines.common.workspace import Workspace
from optimizer.compiled.flat_problem import NONE, FlatOrder
from optimizer.compiled.jit import inline, routine
from optimizer.compiled.timing import arrival_and_earliest_end, earliest, setup_before, setup_time
from optimizer.model.objective import MEASURES

_VIOLATION_PRICE: Final = 1e6
"""The cost of each tick by which a fixed start is missed."""
_TIE_BREAK_PRICE: Final = 1e-12
"""The cost of a tick of makespan, where the objective has none."""

MAKESPAN: Final = MEASURES.index("makespan")
_TARDINESS: Final = MEASURES.index("total_tardiness")
_MAX_TARDINESS: Final = MEASURES.index("max_tardiness")
_TARDY_ORDERS: Final = MEASURES.index("tardy_orders")
_EARLINESS: Final = MEASURES.index("total_earliness")
_FLOW_TIME: Final = MEASURES.index("total_flow_time")
_TIME_IN_SHOP: Final = MEASURES.index("total_time_in_shop")
_SETUP: Final = MEASURES.index("total_setup")


class Placement(NamedTuple):
    """The times, in ticks, that an operation gets at the end of a machine's sequence."""

    start: int
    end: int
    ready: int  # When its successors may start.
    setup: int  # The length of its setup.
    window: int  # The next hint into the machine's calendar.


@routine
def clear(workspace: Workspace) -> None:
    """Take all operations off the machines."""
    for index in range(len(workspace.machines)):
        machine = workspace.machines[index]
        machine.free = workspace.flat.machines[index].available_from
        machine.setup_class = NONE
        machine.window = workspace.flat.machines[index].first_window
    # NONE lies before time 0, so a feeder that is not placed holds nothing back. NEH relies on
    # that when it decodes some of the orders without those that they wait for.
    for times in workspace.times:
        times.end = NONE
        times.ready = NONE
    control = workspace.control[0]
    control.placed = 0
    control.total_setup = 0
    control.violation = 0


@inline
def is_placed(workspace: Workspace, number: int) -> bool:
    return workspace.times[number].end != NONE


@inline
def placement(
    workspace: Workspace, option: int, arrival: int, earliest_end: int, not_before: int
) -> Placement:
    """Return the times that appending an option would give. The arguments are `earliest`'s."""
    flat = workspace.flat
    chosen = flat.options[option]
    machine = workspace.machines[chosen.machine]
    setup = setup_before(flat, machine.setup_class, chosen)
    start, end, ready, window = earliest(
        flat, machine.window, chosen, setup, machine.free, arrival, not_before, earliest_end
    )
    return Placement(start, end, ready, setup_time(setup), window)


@inline
def trial(workspace: Workspace, option: int, arrival: int, earliest_end: int) -> Placement:
    """Return the times that appending would give to an operation without a fixed start."""
    return placement(workspace, option, arrival, earliest_end, NONE)


@routine
def append(workspace: Workspace, number: int, option: int) -> None:
    """Place an operation at the end of its option's machine, as early as it can run."""
    flat = workspace.flat
    fixed_start = flat.operations[number].fixed_start
    arrival, earliest_end = arrival_and_earliest_end(flat, workspace.times, number)
    placed = placement(workspace, option, arrival, earliest_end, fixed_start)

    times = workspace.times[number]
    times.arrival = arrival
    times.start = placed.start
    times.end = placed.end
    times.ready = placed.ready
    times.setup = placed.setup

    machine = workspace.machines[flat.options[option].machine]
    machine.free = placed.end
    machine.setup_class = flat.options[option].setup_class
    machine.window = placed.window

    control = workspace.control[0]
    workspace.decoded.sequence[control.placed] = number
    workspace.decoded.options[number] = option
    control.placed += 1
    control.total_setup += placed.setup
    if fixed_start != NONE:
        control.violation += placed.start - fixed_start


@routine
def measure(workspace: Workspace) -> float:
    """Fill in the measures of the orders placed, keep the best whole plan, and return the cost.

    The cost is the objective, plus a high price on missed fixed starts.
    """
    measures = workspace.measures
    control = workspace.control[0]
    for index in range(len(measures)):
        measures[index] = 0
    measures[MAKESPAN] = workspace.flat.settings[0].earliest_makespan
    measures[_SETUP] = control.total_setup
    for order in workspace.flat.orders:
        if is_placed(workspace, order.first_operation):
            _add_to_measures(workspace, order)
    cost = _VIOLATION_PRICE * control.violation
    if not workspace.weights[MAKESPAN]:
        # The makespan breaks ties, which are many in a count of late orders.
        cost += _TIE_BREAK_PRICE * measures[MAKESPAN]
    for index in range(len(measures)):
        cost += workspace.weights[index] * measures[index]
    if cost < control.best_cost and control.placed == len(workspace.times):
        control.best_cost = cost
        copy_row(workspace.decoded.sequence, workspace.best.sequence)
        copy_row(workspace.decoded.options, workspace.best.options)
    return float(cost) if control.placed else np.inf


@inline
def _add_to_measures(workspace: Workspace, order: FlatOrder) -> None:
    first_start = order.started
    completion = order.earliest_completion
    for times in workspace.times[order.first_operation : order.end_operation]:
        first_start = min(first_start, times.start)
        completion = max(completion, times.end, times.ready)  # `ready` has any final lag.
    lateness = completion - order.due if order.has_due else 0.0
    measures = workspace.measures
    measures[MAKESPAN] = max(measures[MAKESPAN], completion)
    measures[_TARDINESS] += order.weight * max(0.0, lateness)
    measures[_MAX_TARDINESS] = max(measures[_MAX_TARDINESS], lateness)
    measures[_TARDY_ORDERS] += order.weight if lateness > 0 else 0.0
    measures[_EARLINESS] += order.weight * max(0.0, -lateness)
    measures[_FLOW_TIME] += order.weight * (completion - order.release)
    measures[_TIME_IN_SHOP] += order.weight * (completion - first_start)
