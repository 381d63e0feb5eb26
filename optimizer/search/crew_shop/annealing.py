"""Anneals a list of operations, which is packed forwards and backwards in turn.

A schedule that is packed from its other end, in the order of its times, never gets longer and often
gets shorter (Li and Willis, 1992; Valls, Ballestin and Quintanilla, 2005). Each trial here is one
such pass, with an operation or an order shifted in the list beforehand.
"""

from typing import Final, NamedTuple

import numpy as np

from optimizer.compiled.jit import inline, kernel, routine
from optimizer.compiled.random_numbers import RandomState, below, exponential, uniform
from optimizer.compiled.records import Ints, Records, zeros
from optimizer.search.crew_shop.shop import Schedule, Shop
from optimizer.search.crew_shop.timeline import Timeline, blank_timeline, pack

_WHOLE_ORDER_SHARE: Final = 0.2
_MOST_CHOOSING: Final = 10
"""Up to so many operations, from the shifted one's place on, choose their options anew."""
_WORK_PRICE: Final = 1.5
"""The mean price of work in that choice. It varies, so that slow options get their chance."""
_RANDOM_OPTION_SHARE: Final = 0.08
"""The option that suits one operation best may be the one that a later operation needs."""


class AnnealingStatus(RandomState):
    temperature: float  # In ticks.
    reach: float  # The longest shift, in ticks.
    backwards: bool  # The direction in which the present list is to be packed.
    makespan: int  # The present schedule's.
    record: int  # The lowest makespan since the beginning.


class Listing(NamedTuple):
    sequence: Ints  # The operations, by rising key.
    keys: Ints  # By operation, its start as seen in the direction of packing.
    options: Ints


class Annealer(NamedTuple):
    status: Records[AnnealingStatus]
    timeline: Timeline
    present: Listing
    trial: Listing


def blank_annealer(shop: Shop) -> Annealer:
    present, trial = (Listing(*np.zeros((3, len(shop.steps)), np.int64)) for _ in range(2))
    return Annealer(zeros(AnnealingStatus), blank_timeline(shop), present, trial)


def begin(shop: Shop, annealer: Annealer, draft: Schedule, choose: bool) -> Schedule:
    """Pack a draft forwards, and return the schedule. The annealer goes on from there.

    The draft's starts need only rise along each order. With `choose`, its options are ignored.
    """
    annealer.trial.sequence[:] = np.argsort(draft.starts, kind="stable")
    annealer.trial.options[:] = draft.options
    annealer.timeline.placements["chooses"][:] = choose
    annealer.status[0].backwards = False
    packed = Schedule(np.zeros_like(draft.options), draft.options.copy())
    _pack_first(shop, annealer, packed)
    return packed


@kernel
def _pack_first(shop: Shop, annealer: Annealer, packed: Schedule) -> None:
    _accept(annealer, _pack_trial(shop, annealer))
    _note_record(shop, annealer, packed)


@kernel
def anneal(shop: Shop, annealer: Annealer, best: Schedule, trials: int) -> None:
    """Go on for a number of trials. `best` gets a schedule that beats the record."""
    status = annealer.status[0]
    for _ in range(trials):
        _copy(annealer.present, annealer.trial)
        place = below(status, len(shop.steps))
        _vary_options(shop, annealer, place)
        _shift(shop, annealer, place)
        makespan = _pack_trial(shop, annealer)
        if makespan <= status.makespan + status.temperature * exponential(status):
            _accept(annealer, makespan)
            if makespan < status.record:
                _note_record(shop, annealer, best)


@inline
def _pack_trial(shop: Shop, annealer: Annealer) -> int:
    status = annealer.status[0]
    trial = annealer.trial
    price = _WORK_PRICE * exponential(status)
    return pack(shop, annealer.timeline, trial.sequence, trial.options, status.backwards, price)


@inline
def _vary_options(shop: Shop, annealer: Annealer, place: int) -> None:
    """Let the operations from a place of the trial list on change their options."""
    status = annealer.status[0]
    trial = annealer.trial
    for number in trial.sequence[place : place + below(status, _MOST_CHOOSING + 1)]:
        step = shop.steps[number]
        if uniform(status) < _RANDOM_OPTION_SHARE:
            count = step.end_option - step.first_option
            trial.options[number] = step.first_option + below(status, count)
        else:
            annealer.timeline.placements[number].chooses = True


@inline
def _shift(shop: Shop, annealer: Annealer, place: int) -> None:
    """Shift an operation in the trial list, with all its order or with what it runs into."""
    status = annealer.status[0]
    sequence = annealer.trial.sequence
    keys = annealer.trial.keys
    shift = int((2 * uniform(status) - 1) * status.reach)
    keys[sequence[place]] += shift
    carried = shift if uniform(status) < _WHOLE_ORDER_SHARE else 0
    for later in (True, False):
        number = sequence[place]
        while True:
            step = shop.steps[number]
            neighbour = step.successor if later != status.backwards else step.feeder
            if neighbour == len(sequence):
                break
            if later:
                keys[neighbour] = max(keys[neighbour] + carried, keys[number] + 1)
            else:
                keys[neighbour] = min(keys[neighbour] + carried, keys[number] - 1)
            number = neighbour
    _sort(annealer.trial)


@routine
def _accept(annealer: Annealer, makespan: int) -> None:
    """Make the trial that was just packed the present list, as seen from its other end."""
    status = annealer.status[0]
    status.makespan = makespan
    status.backwards = not status.backwards
    present = annealer.present
    count = len(present.sequence)
    for place, number in enumerate(annealer.trial.sequence):
        present.sequence[count - 1 - place] = number
        present.keys[number] = makespan - annealer.timeline.placements[number].end
        present.options[number] = annealer.trial.options[number]
    _sort(present)


@routine
def _note_record(shop: Shop, annealer: Annealer, best: Schedule) -> None:
    status = annealer.status[0]
    status.record = status.makespan
    for number, option in enumerate(annealer.present.options):
        start = annealer.present.keys[number]
        if status.backwards:
            start = status.makespan - start - shop.options[option].time
        best.starts[number] = start
        best.options[number] = option


@inline
def _copy(source: Listing, target: Listing) -> None:
    for index in range(len(source.sequence)):
        target.sequence[index] = source.sequence[index]
        target.keys[index] = source.keys[index]
        target.options[index] = source.options[index]


@routine
def _sort(listing: Listing) -> None:
    """Sort by insertion, which is fastest for a list that is nearly in order."""
    sequence = listing.sequence
    for index in range(1, len(sequence)):
        number = sequence[index]
        key = listing.keys[number]
        place = index
        while place > 0 and listing.keys[sequence[place - 1]] > key:
            sequence[place] = sequence[place - 1]
            place -= 1
        sequence[place] = number
