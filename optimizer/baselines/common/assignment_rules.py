"""The nine machine assignment rules of Urlings (2010), section 4.2.

Ties go to the lowest machine.
"""

from typing import Final

import numpy as np

from optimizer.baselines.common.placing import needs, trial
from optimizer.baselines.common.workspace import Bench
from optimizer.compiled.flat_problem import NONE, WAITS
from optimizer.compiled.jit import Ints, inline, routine
from optimizer.compiled.lookups import options_of
from optimizer.compiled.timing import length, setup_before
from optimizer.search.operations.moves import option_on

NAMES = ("fam", "est", "ect", "epns", "ecns", "fm", "njsm", "sct", "ab")
FAM, EST, ECT, EPNS, ECNS, FM, NJSM, SCT, AB = range(1, 10)
_FORBIDDEN: Final = 1e18


@routine
def assign(bench: Bench, number: int, rule: int, stage: int, later: Ints) -> int:
    """Return the option that a rule picks. `later` lists the orders that are still to come."""
    shop, operation = bench.shop, bench.shop.operations[number]
    arrival, earliest_end = needs(bench, number)
    rival = _next_visitor(bench, stage, later) if rule >= FM else NONE
    reserved = _reserved_machine(bench, operation.order, rival) if rule == FM else NONE
    lowest, chosen = (np.inf, 0, 0), NONE
    for option in options_of(shop, number):
        candidate = shop.options[option]
        start, end, ready, _ = trial(bench, option, arrival, earliest_end)
        score = float(end)
        if rule == FAM:
            score = bench.machines[candidate.machine].free
        elif rule == EST:
            score = start
        elif rule == EPNS:
            score = ready
        elif rule == ECNS and not operation.closes_order:
            score = _next_stage_end(bench, number + 1, ready, end)
        elif rule == FM and candidate.machine == reserved:
            score += _FORBIDDEN
        elif rule == NJSM and rival != NONE:
            score = _same_machine_end(bench, rival, option, end)
        elif rule == SCT and rival != NONE:
            score += _favourite(bench, rival, candidate.machine, end, candidate.kind)[0]
        elif rule == AB:
            score = ready - _anticipated(bench, option, stage, later)
        key = (score, end if rule == ECNS else 0, candidate.machine)
        if key < lowest:
            lowest, chosen = key, option
    return chosen


@inline
def visit(bench: Bench, stage: int, order: int) -> int:
    """Return an order's first operation in a stage, or NONE if it skips the stage."""
    first = bench.waves.bounds[stage, order]
    return int(bench.waves.members[first]) if first < bench.waves.bounds[stage, order + 1] else NONE


@inline
def _next_visitor(bench: Bench, stage: int, later: Ints) -> int:
    for order in later:
        if visit(bench, stage, order) != NONE:
            return visit(bench, stage, order)
    return NONE


@inline
def _reserved_machine(bench: Bench, order: int, rival: int) -> int:
    """Return the machine that FM keeps free for the rival, unless that waits for this order."""
    if rival == NONE:
        return NONE
    if bench.state[0].linked and bench.precedes[order, bench.shop.operations[rival].order]:
        return NONE
    return _favourite(bench, rival, NONE, 0, NONE)[1]


@routine
def _favourite(bench: Bench, rival: int, taken: int, until: int, kind: int) -> tuple[int, int]:
    """Return the rival's earliest end, whenever it arrives, and the machine for that.

    The machine `taken` is assumed busy `until` then with an operation of this kind.
    """
    shop, lowest = bench.shop, (1 << 62, NONE)
    for index in options_of(shop, rival):
        option = shop.options[index]
        machine, is_taken = bench.machines[option.machine], option.machine == taken
        setup = setup_before(shop, kind if is_taken else machine.kind, option)
        key = ((until if is_taken else machine.free) + length(setup) + option.time, option.machine)
        lowest = key if key < lowest else lowest
    return lowest


@inline
def _next_stage_end(bench: Bench, successor: int, ready: int, end: int) -> int:
    lowest = 1 << 62
    for option in options_of(bench.shop, successor):
        lowest = min(lowest, trial(bench, option, ready, end)[1])
    return lowest


@inline
def _same_machine_end(bench: Bench, rival: int, option: int, end: int) -> int:
    own = bench.shop.options[option]
    theirs = option_on(bench.shop, rival, own.machine)
    if theirs == NONE:
        # The thesis is silent here, so the rival goes to its best other machine.
        return max(end, _favourite(bench, rival, own.machine, end, own.kind)[0])
    following = bench.shop.options[theirs]
    return int(end + length(setup_before(bench.shop, own.kind, following)) + following.time)


@inline
def _anticipated(bench: Bench, option: int, stage: int, later: Ints) -> float:
    shop, own, total = bench.shop, bench.shop.options[option], 0.0
    for order in later:
        other = visit(bench, stage, order)
        theirs = NONE if other == NONE else option_on(shop, other, own.machine)
        setup = 0 if theirs == NONE else setup_before(shop, own.kind, shop.options[theirs])
        if 0 < setup < WAITS:
            total += setup / len(options_of(shop, other))
    return total
