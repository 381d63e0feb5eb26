"""The dispatching rules of Urlings (2010), section 4.4."""

from optimizer.baselines.common.decoders.assignment_rules import assign
from optimizer.baselines.common.placing import append, clear, is_placed, measure
from optimizer.baselines.common.sorting import insert_sorted
from optimizer.baselines.common.workspace import Workspace, operation_in
from optimizer.compiled.flat_problem import NONE
from optimizer.compiled.jit import inline, kernel
from optimizer.compiled.lookups import option_on, options_of, predecessor_links
from optimizer.compiled.records import Ints
from optimizer.compiled.timing import setup_before, setup_time
from optimizer.model.measures import Floats


@kernel
def dispatch(workspace: Workspace, priorities: Floats, counts_setups: bool, rule: int) -> float:
    """Go stage by stage, the lowest of `priorities[stage, order]` first. Return the cost.

    With `counts_setups`, an order's remaining mean setups are taken off its priority. `rule`
    assigns the machines. The stages are swept again for the orders that were waiting for others.
    """
    clear(workspace)
    while workspace.control[0].placed < len(workspace.times):
        count = 0
        for order in range(len(workspace.flat.orders)):
            if _may_begin(workspace, order):
                workspace.marks[count] = order
                count += 1
        orders = workspace.marks[:count]
        for stage in range(len(workspace.groups.bounds)):
            size = _line_up(workspace, stage, orders, priorities[stage], counts_setups)
            queue = workspace.queue[:size]
            for place in range(size):
                number = operation_in(workspace, stage, queue[place])
                option = assign(workspace, number, rule, stage, queue[place + 1 :])
                append(workspace, number, option)
    return measure(workspace)


@inline
def _may_begin(workspace: Workspace, order: int) -> bool:
    """Return whether an order is not placed yet, and all that it waits for are."""
    number = workspace.flat.orders[order].first_operation
    for link in predecessor_links(workspace.flat, number):
        if not is_placed(workspace, workspace.flat.links[link]):
            return False
    return not is_placed(workspace, number)


@inline
def _line_up(
    workspace: Workspace, stage: int, orders: Ints, priorities: Floats, counts_setups: bool
) -> int:
    """Put the orders that visit the stage in `workspace.queue` by priority, and count them."""
    size = 0
    for order in orders:
        if operation_in(workspace, stage, order) == NONE:
            continue
        key = priorities[order]
        if counts_setups:
            key -= _remaining_setups(workspace, stage, order, orders)
        insert_sorted(workspace.queue, workspace.sort_keys, size, order, key)
        size += 1
    return size


@inline
def _remaining_setups(workspace: Workspace, first_stage: int, order: int, others: Ints) -> float:
    """Return the order's mean setup into the others, summed over its remaining stages."""
    total = 0.0
    for stage in range(first_stage, len(workspace.groups.bounds)):
        number = operation_in(workspace, stage, order)
        if number != NONE:
            total += _mean_setup(workspace, stage, number, others)
    return total


@inline
def _mean_setup(workspace: Workspace, stage: int, number: int, orders: Ints) -> float:
    """Return the mean setup from an operation into the other orders', on machines they share."""
    flat = workspace.flat
    setups = 0
    pairs = 0
    for order in orders:
        following = operation_in(workspace, stage, order)
        if following in (NONE, number):
            continue
        for option in options_of(flat, number):
            own = flat.options[option]
            shared = option_on(flat, following, own.machine)
            if shared != NONE:
                setups += setup_time(setup_before(flat, own.setup_class, flat.options[shared]))
                pairs += 1
    return setups / max(1, pairs)
