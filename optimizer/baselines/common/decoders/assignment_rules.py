"""The nine machine assignment rules of Urlings (2010), section 4.2.

Ties go to the lowest machine.
"""

from typing import Final

import numpy as np

from optimizer.baselines.common.placing import needs, trial
from optimizer.baselines.common.workspace import Workspace
from optimizer.compiled.flat_problem import NEEDS_ORDER, NONE
from optimizer.compiled.jit import inline, routine
from optimizer.compiled.lookups import option_on, options_of
from optimizer.compiled.records import Ints
from optimizer.compiled.timing import setup_before, setup_time

NAMES = ("fam", "est", "ect", "epns", "ecns", "fm", "njsm", "sct", "ab")
FAM, EST, ECT, EPNS, ECNS, FM, NJSM, SCT, AB = range(1, 10)
_FORBIDDEN: Final = 1e18


@routine
def assign(workspace: Workspace, number: int, rule: int, stage: int, later: Ints) -> int:
    """Return the option that a rule picks. `later` lists the orders that are still to come."""
    flat, operation = workspace.flat, workspace.flat.operations[number]
    arrival, earliest_end = needs(workspace, number)
    rival = _next_visitor(workspace, stage, later) if rule >= FM else NONE
    reserved = _reserved_machine(workspace, operation.order, rival) if rule == FM else NONE
    lowest, chosen = (np.inf, 0, 0), NONE
    for option in options_of(flat, number):
        candidate = flat.options[option]
        start, end, ready, _ = trial(workspace, option, arrival, earliest_end)
        score = float(end)
        if rule == FAM:
            score = workspace.machines[candidate.machine].free
        elif rule == EST:
            score = start
        elif rule == EPNS:
            score = ready
        elif rule == ECNS and not operation.closes_order:
            score = _next_stage_end(workspace, number + 1, ready, end)
        elif rule == FM and candidate.machine == reserved:
            score += _FORBIDDEN
        elif rule == NJSM and rival != NONE:
            score = _same_machine_end(workspace, rival, option, end)
        elif rule == SCT and rival != NONE:
            score += _favourite(workspace, rival, candidate.machine, end, candidate.setup_class)[0]
        elif rule == AB:
            score = ready - _anticipated(workspace, option, stage, later)
        key = (score, end if rule == ECNS else 0, candidate.machine)
        if key < lowest:
            lowest, chosen = key, option
    return chosen


@inline
def visit(workspace: Workspace, stage: int, order: int) -> int:
    """Return an order's first operation in a stage, or NONE if it skips the stage."""
    first = workspace.groups.bounds[stage, order]
    return (
        int(workspace.groups.members[first])
        if first < workspace.groups.bounds[stage, order + 1]
        else NONE
    )


@inline
def _next_visitor(workspace: Workspace, stage: int, later: Ints) -> int:
    for order in later:
        if visit(workspace, stage, order) != NONE:
            return visit(workspace, stage, order)
    return NONE


@inline
def _reserved_machine(workspace: Workspace, order: int, rival: int) -> int:
    """Return the machine that FM keeps free for the rival, unless that waits for this order."""
    if rival == NONE:
        return NONE
    if (
        workspace.control[0].linked
        and workspace.precedes[order, workspace.flat.operations[rival].order]
    ):
        return NONE
    return _favourite(workspace, rival, NONE, 0, NONE)[1]


@routine
def _favourite(
    workspace: Workspace, rival: int, taken: int, until: int, kind: int
) -> tuple[int, int]:
    """Return the rival's earliest end, whenever it arrives, and the machine for that.

    The machine `taken` is assumed busy `until` then with an operation of this kind.
    """
    flat, lowest = workspace.flat, (1 << 62, NONE)
    for index in options_of(flat, rival):
        option = flat.options[index]
        machine, is_taken = workspace.machines[option.machine], option.machine == taken
        setup = setup_before(flat, kind if is_taken else machine.setup_class, option)
        key = (
            (until if is_taken else machine.free) + setup_time(setup) + option.time,
            option.machine,
        )
        lowest = key if key < lowest else lowest
    return lowest


@inline
def _next_stage_end(workspace: Workspace, successor: int, ready: int, end: int) -> int:
    lowest = 1 << 62
    for option in options_of(workspace.flat, successor):
        lowest = min(lowest, trial(workspace, option, ready, end)[1])
    return lowest


@inline
def _same_machine_end(workspace: Workspace, rival: int, option: int, end: int) -> int:
    own = workspace.flat.options[option]
    theirs = option_on(workspace.flat, rival, own.machine)
    if theirs == NONE:
        # The thesis is silent here, so the rival goes to its best other machine.
        return max(end, _favourite(workspace, rival, own.machine, end, own.setup_class)[0])
    following = workspace.flat.options[theirs]
    return int(
        end + setup_time(setup_before(workspace.flat, own.setup_class, following)) + following.time
    )


@inline
def _anticipated(workspace: Workspace, option: int, stage: int, later: Ints) -> float:
    flat, own, total = workspace.flat, workspace.flat.options[option], 0.0
    for order in later:
        other = visit(workspace, stage, order)
        theirs = NONE if other == NONE else option_on(flat, other, own.machine)
        setup = 0 if theirs == NONE else setup_before(flat, own.setup_class, flat.options[theirs])
        if 0 < setup < NEEDS_ORDER:
            total += setup / len(options_of(flat, other))
    return total
