"""The nine machine assignment rules of Urlings (2010), section 4.2.

A rule gives each eligible machine a score, and the lowest wins. Ties go to the lowest machine.
The last four rules look ahead to the *rival*: the next order's operation in the same stage.
"""

from typing import Final

import numpy as np

from optimizer.baselines.common.placing import trial
from optimizer.baselines.common.workspace import Workspace, operation_in
from optimizer.compiled.flat_problem import END_OF_TIME, NONE
from optimizer.compiled.jit import inline, routine
from optimizer.compiled.lookups import option_on, options_of
from optimizer.compiled.records import Ints
from optimizer.compiled.timing import (
    arrival_and_earliest_end,
    needs_order,
    setup_before,
    setup_time,
)

FAM: Final = 1
"""First available machine."""
EST: Final = 2
"""Earliest starting time."""
ECT: Final = 3
"""Earliest completion time."""
EPNS: Final = 4
"""Earliest preparation for the next stage: the completion, with the lag."""
ECNS: Final = 5
"""Earliest completion in the next stage. Ties go to the earlier completion in this one."""
FM: Final = 6
"""Forbidden machine: as ECT, but the rival's best machine is the last resort."""
NJSM: Final = 7
"""Next job, same machine: the rival's completion, if it follows on the same machine."""
SCT: Final = 8
"""Sum of completion times: its own, and the rival's earliest."""
AB: Final = 9
"""Anticipatory based: as EPNS, less the anticipatory setups that later orders could then have."""

RULES_BY_NAME: Final = {
    "fam": FAM,
    "est": EST,
    "ect": ECT,
    "epns": EPNS,
    "ecns": ECNS,
    "fm": FM,
    "njsm": NJSM,
    "sct": SCT,
    "ab": AB,
}

_FORBIDDEN_SCORE: Final = 1e18


@routine
def assign(workspace: Workspace, number: int, rule: int, stage: int, later_orders: Ints) -> int:
    """Return the option that a rule picks for an operation, given the orders still to come."""
    flat = workspace.flat
    arrival, earliest_end = arrival_and_earliest_end(flat, workspace.times, number)
    rival = _rival(workspace, stage, later_orders) if rule in (FM, NJSM, SCT) else NONE
    forbidden = _forbidden_machine(workspace, number, rival) if rule == FM else NONE
    lowest = (np.inf, 0, 0)
    chosen = NONE
    for option in options_of(flat, number):
        machine = flat.options[option].machine
        placed = trial(workspace, option, arrival, earliest_end)
        score = float(placed.end)
        tie_break = 0
        if rule == FAM:
            score = workspace.machines[machine].free
        elif rule == EST:
            score = placed.start
        elif rule == EPNS:
            score = placed.ready
        elif rule == ECNS:
            score = _next_stage_end(workspace, number, placed.ready, placed.end)
            tie_break = placed.end
        elif machine == forbidden:
            score += _FORBIDDEN_SCORE
        elif rule == NJSM and rival != NONE:
            score = _rival_end_on_same_machine(workspace, rival, option, placed.end)
        elif rule == SCT and rival != NONE:
            score += _rival_end(workspace, rival, option, placed.end)
        elif rule == AB:
            score = placed.ready - _anticipatory_setups(workspace, option, stage, later_orders)
        key = (score, tie_break, machine)
        if key < lowest:
            lowest = key
            chosen = option
    return chosen


@inline
def _rival(workspace: Workspace, stage: int, later_orders: Ints) -> int:
    for order in later_orders:
        number = operation_in(workspace, stage, order)
        if number != NONE:
            return number
    return NONE


@inline
def _forbidden_machine(workspace: Workspace, number: int, rival: int) -> int:
    """Return the machine that FM keeps free for the rival, unless that waits for this order."""
    if rival == NONE:
        return NONE
    order = workspace.flat.operations[number].order
    rival_order = workspace.flat.operations[rival].order
    if workspace.control[0].orders_wait and workspace.precedes[order, rival_order]:
        return NONE
    _, machine = _rival_best(workspace, rival, NONE, 0, NONE)
    return machine


@routine
def _rival_best(
    workspace: Workspace, rival: int, busy_machine: int, busy_until: int, busy_class: int
) -> tuple[int, int]:
    """Return the rival's earliest end, and the machine for that.

    This is the thesis's estimate and not the timing rule: it leaves out the rival's arrival, which
    is not known yet. One machine may be taken as busy with an operation of a given setup class.
    """
    flat = workspace.flat
    lowest = (END_OF_TIME, NONE)
    for index in options_of(flat, rival):
        option = flat.options[index]
        free = workspace.machines[option.machine].free
        setup_class = workspace.machines[option.machine].setup_class
        if option.machine == busy_machine:
            free = busy_until
            setup_class = busy_class
        end = free + setup_time(setup_before(flat, setup_class, option)) + option.time
        if (end, option.machine) < lowest:
            lowest = (end, option.machine)
    return lowest


@inline
def _rival_end(workspace: Workspace, rival: int, option: int, end: int) -> int:
    """Return the rival's earliest end on any machine, if this option runs until `end`."""
    own = workspace.flat.options[option]
    rival_end, _ = _rival_best(workspace, rival, own.machine, end, own.setup_class)
    return rival_end


@inline
def _rival_end_on_same_machine(workspace: Workspace, rival: int, option: int, end: int) -> int:
    flat = workspace.flat
    own = flat.options[option]
    rival_option = option_on(flat, rival, own.machine)
    if rival_option == NONE:
        # The thesis is silent here, so the rival goes to its best other machine.
        return max(end, _rival_end(workspace, rival, option, end))
    following = flat.options[rival_option]
    return end + setup_time(setup_before(flat, own.setup_class, following)) + following.time


@inline
def _next_stage_end(workspace: Workspace, number: int, ready: int, end: int) -> int:
    """Return the earliest end of the order's next operation, or `end` if there is none."""
    if workspace.flat.operations[number].closes_order:
        return end
    lowest = END_OF_TIME
    for option in options_of(workspace.flat, number + 1):
        lowest = min(lowest, trial(workspace, option, ready, end).end)
    return lowest


@inline
def _anticipatory_setups(
    workspace: Workspace, option: int, stage: int, later_orders: Ints
) -> float:
    """Add up the anticipatory setups into later orders, each over its number of machines."""
    flat = workspace.flat
    own = flat.options[option]
    total = 0.0
    for order in later_orders:
        other = operation_in(workspace, stage, order)
        if other == NONE:
            continue
        other_option = option_on(flat, other, own.machine)
        if other_option == NONE:
            continue
        setup = setup_before(flat, own.setup_class, flat.options[other_option])
        if not needs_order(setup):
            total += setup_time(setup) / len(options_of(flat, other))
    return total
