"""Draws a change to the trial listing, about the operation at the cursor.

No move reaches before the run that holds the cursor, except as far as `base`.
"""

from typing import Final

from optimizer.compiled.flat_problem import NONE
from optimizer.compiled.jit import inline, routine
from optimizer.compiled.random_numbers import below, uniform
from optimizer.search.listing.batches import option_of_kind
from optimizer.search.listing.floor import Floor
from optimizer.search.listing.neighbours import (
    later_rival,
    later_stand_in,
    mostly_small,
    option_like,
    run_around,
)
from optimizer.search.listing.order_moves import (
    change_holds,
    exchange,
    exchange_orders,
    shift_order,
)
from optimizer.search.listing.params import ListParams
from optimizer.search.listing.reordering import advance_marked, postpone_marked, touch
from optimizer.search.listing.state import Progress, Workspace

MOVES: Final = (
    "reassign",
    "exchange",
    "regroup",
    "shift_order",
    "exchange_orders",
    "flip_setup",
    "hold",
)
"""The fields of `ListParams` that say how often each move is drawn, in the order of drawing."""

_MARKED: Final = 1


@routine
def make_move(
    floor: Floor, work: Workspace, params: ListParams, progress: Progress, base: int
) -> None:
    """Change the trial listing. If nothing suits, `progress.touched` stays as it is."""
    cursor = params.cursor
    number = work.current.sequence[cursor]
    option = work.current.choices[number].option
    draw = uniform(params)
    if draw < params.reassign:
        _reassign(floor, work, params, progress)
    elif draw < params.exchange:
        _, run_end = run_around(work, cursor)
        partner = later_stand_in(floor, work, params, run_end, option, run_end > cursor + 1)
        if partner != NONE:
            exchange(floor, work, progress, cursor, partner)
    elif draw < params.regroup:
        if floor.options[option].batch_kind != NONE:
            _regroup(floor, work, params, progress)
    elif draw < params.shift_order:
        shift_order(floor, work, params, progress)
    elif draw < params.exchange_orders:
        exchange_orders(floor, work, params, progress, base)
    elif draw < params.flip_setup:
        if work.times[number].setup_start < work.times[number].start:
            work.trial.choices[number].flips_setup = not work.current.choices[number].flips_setup
            touch(progress, cursor)
    elif draw < params.hold:
        change_holds(floor, work, params, progress, base)
    elif uniform(params) < 0.5:
        _advance(floor, work, params, progress)
    else:
        _postpone(floor, work, params, progress, option, uniform(params) < 0.7)


@inline
def _advance(floor: Floor, work: Workspace, params: ListParams, progress: Progress) -> None:
    """Bring a rival before the cursor's run, or other work onto its machine."""
    first, run_end = run_around(work, params.cursor)
    option = work.current.choices[work.current.sequence[params.cursor]].option
    takes_over = uniform(params) < params.reassign
    if takes_over:
        position = later_stand_in(floor, work, params, run_end, option, False)
    else:
        position = later_rival(floor, work, params, run_end, option)
    if position == NONE:
        return
    end = _mark(floor, work, params, position, uniform(params) < 0.7)
    if takes_over:
        _put_marked_on(floor, work, first, end, option)
    advance_marked(floor.flat, progress, work.trial.sequence, work.marks, first, end)


@inline
def _postpone(
    floor: Floor,
    work: Workspace,
    params: ListParams,
    progress: Progress,
    option: int,
    with_company: bool,
) -> None:
    """Send the cursor's operation behind a rival of an option, and run it on that machine."""
    first, run_end = run_around(work, params.cursor)
    marked_end = max(run_end, _mark(floor, work, params, params.cursor, with_company))
    number = work.current.sequence[params.cursor]
    is_reassigned = option != work.current.choices[number].option
    end = marked_end
    if not is_reassigned or uniform(params) < 0.5:
        rival = later_rival(floor, work, params, marked_end, option)
        if rival != NONE:
            _, end = run_around(work, rival)
    if is_reassigned:
        _put_marked_on(floor, work, first, marked_end, option)
        work.trial.choices[number].option = option
    postpone_marked(floor.flat, progress, work.trial.sequence, work.marks, first, end)


@inline
def _mark(
    floor: Floor, work: Workspace, params: ListParams, position: int, with_company: bool
) -> int:
    """Mark an operation, and return the position behind the last one marked.

    `with_company`, its batch is marked too, and now and then the next runs of its family.
    """
    listing = work.current
    number = listing.sequence[position]
    if uniform(params) < 0.5:
        work.trial.choices[number].hold = 0
    if not with_company:
        work.marks[number] = _MARKED
        work.trial.choices[number].joins = False
        return position + 1
    first, end = run_around(work, position)
    for member in range(first, end):
        work.marks[listing.sequence[member]] = _MARKED
    if not floor.flat.settings[0].attributes or uniform(params) < 0.6:
        return end
    own = floor.flat.options[listing.choices[number].option]
    wanted = mostly_small(params, 16)
    for later in range(end, min(end + params.reach, len(listing.sequence))):
        choice = listing.choices[listing.sequence[later]]
        other = floor.flat.options[choice.option]
        if other.machine == own.machine:
            if other.setup_class != own.setup_class or not (wanted or choice.joins):
                break
            wanted = max(0, wanted - 1)
            work.marks[listing.sequence[later]] = _MARKED
            end = later + 1
    return end


@inline
def _put_marked_on(floor: Floor, work: Workspace, first: int, end: int, model: int) -> None:
    """Give the marked operations between two positions an option's machine, where they can."""
    for position in range(first, end):
        number = work.current.sequence[position]
        if work.marks[number] != NONE:
            option = option_like(floor, number, model)
            if option != NONE:
                work.trial.choices[number].option = option


@inline
def _reassign(floor: Floor, work: Workspace, params: ListParams, progress: Progress) -> None:
    """Give the cursor's operation another option. The faster ones are the likelier."""
    number = work.current.sequence[params.cursor]
    operation = floor.flat.operations[number]
    others = operation.end_option - operation.first_option - 1
    if not others:
        return
    rank = below(params, others) if uniform(params) < 0.5 else mostly_small(params, others) - 1
    option = operation.first_option + rank
    if option >= work.current.choices[number].option:
        option += 1
    _postpone(floor, work, params, progress, option, uniform(params) < 0.5)


@inline
def _regroup(floor: Floor, work: Workspace, params: ListParams, progress: Progress) -> None:
    """Split or fill the cursor's batch, bring later work into it, or send a member to another."""
    cursor = params.cursor
    sequence = work.current.sequence
    first, run_end = run_around(work, cursor)
    option = work.current.choices[sequence[cursor]].option
    draw = uniform(params)
    if draw < 0.1:
        work.trial.choices[sequence[cursor]].joins = False
        work.trial.choices[sequence[first]].looks_ahead = params.reach if cursor == first else 0
        touch(progress, cursor)
    elif draw < 0.55:
        position = later_stand_in(floor, work, params, run_end, option, True)
        if position != NONE:
            end = _mark(floor, work, params, position, uniform(params) < 0.3)
            _put_marked_on(floor, work, first, end, option)
            # The newcomers stand in front, behind whatever feeds them, so the batch joins them.
            work.trial.choices[sequence[first]].joins = True
            advance_marked(floor.flat, progress, work.trial.sequence, work.marks, first, end)
    else:
        _join_later_batch(floor, work, params, progress)


@inline
def _join_later_batch(
    floor: Floor, work: Workspace, params: ListParams, progress: Progress
) -> None:
    sequence = work.current.sequence
    number = sequence[params.cursor]
    first, run_end = run_around(work, params.cursor)
    to_pass = mostly_small(params, 6)
    found = NONE
    for position in range(run_end, min(run_end + params.reach, len(sequence))):
        choice = work.current.choices[sequence[position]]
        kind = floor.options[choice.option].batch_kind
        if not choice.joins and kind != NONE and option_of_kind(floor, number, kind) != NONE:
            found = position
            to_pass -= 1
            if not to_pass:
                break
    if found == NONE:
        return
    _, end = run_around(work, found)
    takes_all = uniform(params) < 0.3
    for position in range(first, run_end):
        if takes_all or position == params.cursor:
            work.marks[sequence[position]] = _MARKED
            work.trial.choices[sequence[position]].joins = True
    _put_marked_on(floor, work, first, run_end, work.current.choices[sequence[found]].option)
    postpone_marked(floor.flat, progress, work.trial.sequence, work.marks, first, end)
