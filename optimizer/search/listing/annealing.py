"""Anneals a listing.

A cursor sweeps along the list, and each move begins there. So all before the cursor stays placed,
and a move costs only the decoding of the rest, or of as much as it takes to see that it is bad.
"""

from typing import Final

import numpy as np

from optimizer.compiled.jit import inline, kernel, routine
from optimizer.compiled.random_numbers import exponential, uniform
from optimizer.compiled.records import Records
from optimizer.search.listing.accounts import energy_of, objective_of
from optimizer.search.listing.decoder import clear, decode, rewind
from optimizer.search.listing.floor import Floor
from optimizer.search.listing.moves import make_move
from optimizer.search.listing.params import ListParams
from optimizer.search.listing.state import Decoding, Listing, Workspace

_SMALLEST_GAIN: Final = 1e-12
"""A share of the objective. Less than this is rounding."""


@kernel
def anneal_listing(
    floor: Floor, state: Decoding, work: Workspace, params_array: Records[ListParams], effort: int
) -> None:
    """Decode `work.current`, and then anneal it until about `effort` operations have been placed.

    A listing that beats `params.best` is left in `work.best`, with its times.
    """
    params = params_array[0]
    progress = state.progress[0]
    count = len(work.current.sequence)
    clear(floor, state)
    _copy(work.current, work.trial, 0, count)
    progress.touched = count
    _try(floor, state, work, params, np.inf)
    progress.placements = 0
    while progress.placements < effort:
        # Even a move that finds nothing to do takes time.
        progress.placements += 1
        params.cursor += int(2 * params.stride * uniform(params) + uniform(params))
        if params.cursor >= count:
            params.cursor = 0
            rewind(floor, state, work.trial, 0)
        _catch_up(floor, state, work, params)
        if progress.position > params.cursor:
            continue
        make_move(floor, work, params, progress, progress.position)
        if progress.touched:
            params.moves += 1
            _try(floor, state, work, params, params.temperature * exponential(params))


@inline
def _catch_up(floor: Floor, state: Decoding, work: Workspace, params: ListParams) -> None:
    """Place the current listing as far towards the cursor as no move there could affect it."""
    progress = state.progress[0]
    sequence = work.current.sequence
    if floor.facts[0].buffers_vary:
        return  # Another option may mean another buffer, and so unblock a machine long before.
    base = progress.position
    target = work.times[sequence[params.cursor]].position
    while target > base and work.totals[target].open_waits:
        target = work.times[sequence[target - 1]].position
    if target <= base:
        return
    decode(floor, state, work.trial, params, target, work.totals, np.inf)
    if progress.touched or progress.position != target or state.totals[target].open_waits:
        # What the decoder has mended can come out otherwise a second time, if waits are involved.
        rewind(floor, state, work.trial, base)
        _try(floor, state, work, params, np.inf)


@routine
def _try(
    floor: Floor, state: Decoding, work: Workspace, params: ListParams, allowance: float
) -> None:
    """Decode the rest of the trial listing, and keep it unless its energy rises by too much."""
    progress = state.progress[0]
    base = progress.position
    count = len(work.trial.sequence)
    is_accepted = False
    if decode(floor, state, work.trial, params, count, work.totals, allowance):
        _keep_if_best(floor, state, work, params)
        energy = energy_of(floor, params, state.totals[count])
        is_accepted = allowance == np.inf or energy <= params.energy + allowance
        if is_accepted:
            params.energy = energy
            for position in range(base, count):
                number = work.trial.sequence[position]
                work.times[number] = state.times[number]
                work.totals[position + 1] = state.totals[position + 1]
            work.totals[0] = state.totals[0]
    rewind(floor, state, work.trial, base)
    if is_accepted:
        _copy(work.trial, work.current, base, progress.touched)
    else:
        _copy(work.current, work.trial, base, progress.touched)
    progress.touched = 0


@inline
def _keep_if_best(floor: Floor, state: Decoding, work: Workspace, params: ListParams) -> None:
    count = len(work.trial.sequence)
    totals = state.totals[count]
    objective = objective_of(floor, totals)
    to_beat = (params.best_broken, params.best_slip, params.best * (1 - _SMALLEST_GAIN))
    if (totals.broken, totals.slip, objective) < to_beat:
        params.best_broken = totals.broken
        params.best_slip = totals.slip
        params.best = objective
        _copy(work.trial, work.best, 0, count)
        for number in range(count):
            work.best_times[number] = state.times[number]


@inline
def _copy(source: Listing, target: Listing, first: int, end: int) -> None:
    """Copy a stretch of a list, and the choices of the operations in it."""
    for position in range(first, end):
        number = source.sequence[position]
        target.sequence[position] = number
        target.choices[number] = source.choices[number]
