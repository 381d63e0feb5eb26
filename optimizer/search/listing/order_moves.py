"""Moves of whole orders, which suit blocking and maximum waits, and moves that hold work back.

Each changes the trial listing from the position `base` on, around the operation at the cursor.
"""

from optimizer.compiled.flat_problem import NO_LIMIT, NONE
from optimizer.compiled.jit import inline
from optimizer.compiled.lookups import operations_of, successor_links
from optimizer.compiled.random_numbers import below, uniform
from optimizer.compiled.timing import completion_by
from optimizer.search.listing.floor import Floor
from optimizer.search.listing.neighbours import later_rival, mostly_small, option_like, position_of
from optimizer.search.listing.params import ListParams
from optimizer.search.listing.reordering import shift, touch
from optimizer.search.listing.state import Progress, Workspace


@inline
def shift_order(floor: Floor, work: Workspace, params: ListParams, progress: Progress) -> None:
    """Move the rest of an order past a rival, or the rival's order before it, step by step."""
    flat = floor.flat
    sequence = work.trial.sequence
    cursor = params.cursor
    option = work.current.choices[sequence[cursor]].option
    rival = later_rival(floor, work, params, cursor + 1, option)
    if rival == NONE:
        return
    advances = uniform(params) < 0.5
    order = flat.operations[sequence[rival if advances else cursor]].order
    distance = rival - cursor
    chooses_anew = uniform(params) < 0.3
    last = cursor
    for number in operations_of(flat, order):
        if work.times[number].position >= cursor:
            last = max(last, position_of(work, number))
            work.trial.choices[number].hold = 0
            if chooses_anew and not floor.operations[number].buffer_varies:
                work.trial.choices[number].option = NONE
    touch(progress, last)
    if advances:
        limit = cursor
        for position in range(cursor, last + 1):
            if flat.operations[sequence[position]].order == order:
                limit = max(limit, position - distance)
                shift(progress, sequence, position, limit)
                limit += 1
        return
    limit = len(sequence) - 1
    for position in range(last, cursor - 1, -1):
        if flat.operations[sequence[position]].order == order:
            limit = min(limit, position + distance)
            shift(progress, sequence, position, limit)
            limit -= 1


@inline
def exchange_orders(
    floor: Floor, work: Workspace, params: ListParams, progress: Progress, base: int
) -> None:
    """Let two orders take each other's turns, pairing their steps from the last."""
    flat = floor.flat
    sequence = work.current.sequence
    option = work.current.choices[sequence[params.cursor]].option
    rival = later_rival(floor, work, params, params.cursor + 1, option)
    if rival == NONE:
        return
    one = flat.orders[flat.operations[sequence[params.cursor]].order]
    other = flat.orders[flat.operations[sequence[rival]].order]
    one_length = one.end_operation - one.first_operation
    for back in range(1, min(one_length, other.end_operation - other.first_operation) + 1):
        first = position_of(work, one.end_operation - back)
        second = position_of(work, other.end_operation - back)
        if first != second and min(first, second) >= base:
            exchange(floor, work, progress, first, second)


@inline
def exchange(floor: Floor, work: Workspace, progress: Progress, first: int, second: int) -> None:
    """Let the operations at two positions swap turns, and machines and batches where they can."""
    for source, target in ((first, second), (second, first)):
        number = work.current.sequence[source]
        model = work.current.choices[work.current.sequence[target]]
        choice = work.trial.choices[number]
        option = option_like(floor, number, model.option)
        choice.option = choice.option if option == NONE else option
        choice.joins = model.joins
        choice.hold = model.hold
        work.trial.sequence[target] = number
        touch(progress, target)


@inline
def change_holds(
    floor: Floor, work: Workspace, params: ListParams, progress: Progress, base: int
) -> None:
    """Hold back an operation or its order, or let it go. Only this move makes use of waiting."""
    flat = floor.flat
    subject = work.current.sequence[params.cursor]
    order = flat.operations[subject].order
    completion = completion_by(flat, work.times, order)
    delay = 0
    kind = below(params, 4)
    if kind == 0 and flat.orders[order].has_due:
        delay = int(flat.orders[order].due) - completion
    elif kind != 1:
        delay = mostly_small(params, 8 * params.typical_time)
        delay = delay if uniform(params) < 0.5 else -delay
    whole_order = uniform(params) < 0.6
    closes_gaps = kind == 1 or uniform(params) < 0.5
    lets_go = uniform(params) < 0.1
    for number in range(
        flat.orders[order].end_operation - 1, flat.orders[order].first_operation - 1, -1
    ):
        if work.times[number].position < base or not (whole_order or number == subject):
            continue
        hold = work.times[number].start + delay
        if closes_gaps:
            hold = _just_in_time(floor, work, number, completion + delay, whole_order)
        work.trial.choices[number].hold = 0 if lets_go else max(0, hold)
        touch(progress, position_of(work, number))


@inline
def _just_in_time(
    floor: Floor, work: Workspace, number: int, completion: int, by_holds: bool
) -> int:
    """Return the start that suits an operation's successors, or else its order's completion.

    With `by_holds`, the successors are taken to start at their new holds.
    """
    flat = floor.flat
    own = work.times[number]
    if flat.operations[number].closes_order:
        return own.start + completion - max(own.end, own.ready)
    delay = NO_LIMIT
    for link in successor_links(flat, number):
        successor = work.times[flat.links[link]]
        moved = work.trial.choices[flat.links[link]].hold - successor.start if by_holds else 0
        delay = min(delay, moved + min(successor.taken_on - own.ready, successor.end - own.end))
    return own.start + delay
