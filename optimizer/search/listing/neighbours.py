"""Finds the operations that a move is about, in the current listing. Positions only lie ahead."""

import math

from optimizer.compiled.flat_problem import NONE
from optimizer.compiled.jit import inline
from optimizer.compiled.lookups import options_of
from optimizer.compiled.random_numbers import uniform
from optimizer.search.listing.floor import Floor
from optimizer.search.listing.params import ListParams
from optimizer.search.listing.state import Workspace


@inline
def mostly_small(params: ListParams, most: float) -> int:
    """Draw a whole number from 1 to `most`, each doubling of size as likely as any other."""
    return int(math.pow(most + 1, uniform(params)))


@inline
def run_around(work: Workspace, position: int) -> tuple[int, int]:
    """Return the first position and the end of the run that holds a position."""
    sequence = work.current.sequence
    first = work.times[sequence[position]].position
    end = position + 1
    while end < len(sequence) and work.times[sequence[end]].position == first:
        end += 1
    return first, end


@inline
def position_of(work: Workspace, number: int) -> int:
    position = work.times[number].position
    while work.current.sequence[position] != number:
        position += 1
    return position


@inline
def later_rival(floor: Floor, work: Workspace, params: ListParams, first: int, option: int) -> int:
    """Return the position, from `first` on, of work that competes with an option, or NONE.

    Moving past other work would change nothing. The nearer rivals are the likelier.
    """
    machine = floor.flat.options[option].machine
    needs = floor.options[option]
    facts = floor.facts[0]
    # Any work may compete for a setup's crew or for a buffer place.
    takes_any = (facts.has_setup_crews or facts.has_buffers) and uniform(params) < 0.3
    machine_only = uniform(params) < 0.4
    to_pass = mostly_small(params, 8 if machine_only else 16)
    found = NONE
    for position in range(first, min(first + params.reach, len(work.current.sequence))):
        other = work.current.choices[work.current.sequence[position]].option
        shares_crew = needs.crew != NONE and needs.crew == floor.options[other].crew
        shares_tool = needs.tool != NONE and needs.tool == floor.options[other].tool
        shares_more = takes_any or (not machine_only and (shares_crew or shares_tool))
        if shares_more or floor.flat.options[other].machine == machine:
            found = position
            to_pass -= 1
            if not to_pass:
                break
    return found


@inline
def option_like(floor: Floor, number: int, model: int) -> int:
    """Return an operation's option on another option's machine, if possible with its crew."""
    found = NONE
    for option in options_of(floor.flat, number):
        if floor.flat.options[option].machine == floor.flat.options[model].machine:
            if floor.options[option].crew == floor.options[model].crew:
                return option
            found = option if found == NONE else found
    return found


@inline
def later_stand_in(
    floor: Floor, work: Workspace, params: ListParams, first: int, option: int, same_kind: bool
) -> int:
    """Return the position, from `first` on, of work that could run in an option's place, or NONE.

    With `same_kind`, it must be able to share a batch with the option.
    """
    to_pass = mostly_small(params, 12)
    found = NONE
    for position in range(first, min(first + params.reach, len(work.current.sequence))):
        other = option_like(floor, work.current.sequence[position], option)
        if other == NONE:
            continue
        if not same_kind or floor.options[other].batch_kind == floor.options[option].batch_kind:
            found = position
            to_pass -= 1
            if not to_pass:
                break
    return found
