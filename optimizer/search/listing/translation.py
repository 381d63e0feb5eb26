"""From plans, which have names and times, to listings, and back."""

import math
from collections.abc import Iterator

import numpy as np

from optimizer.compiled.flat_problem import NONE
from optimizer.compiled.flattening import flat_options
from optimizer.model.clock import FOREVER
from optimizer.model.event_order import EventOrder
from optimizer.model.plan_events import PlanEvents
from optimizer.model.plan_runs import PlanRuns, Run
from optimizer.model.problem import Problem
from optimizer.plan import Plan
from optimizer.search.listing.floor import Floor
from optimizer.search.listing.searcher import Decoded
from optimizer.search.listing.state import Listing, blank_listing


def to_plan(problem: Problem, decoded: Decoded) -> Plan:
    options = flat_options(problem)
    chosen = decoded.listing.choices["option"].tolist()
    setup_starts = decoded.times["setup_start"].tolist()
    starts = decoded.times["start"].tolist()
    ends = decoded.times["end"].tolist()
    rows = (
        problem.plan_row(
            number, options[chosen[number]], setup_starts[number], starts[number], ends[number]
        )
        for number in decoded.listing.sequence.tolist()
    )
    return Plan(rows)


def to_listing(problem: Problem, floor: Floor, plan: Plan) -> Listing:
    """Return a listing that holds all work to a plan's times, and so gives that plan if it can.

    The plan may be out of date. Rows that do not fit are ignored, and operations without a row go
    last, where the decoder chooses their options.
    """
    listing = blank_listing(floor)
    choices = listing.choices
    choices["option"] = NONE
    options = flat_options(problem)
    first_options = floor.flat.operations["first_option"].tolist()
    listed = []
    for run in _runs_in_turn(problem, plan):
        for member in run.members:
            listed.append(member.number)
            choice = choices[member.number]
            choice.option = options.index(member.option, first_options[member.number])
            choice.joins = member.number != run.number
            # A setup that is held needs no delaying.
            choice.flips_setup = member.option.tool is not None
            if run.end < FOREVER:
                choice.hold = math.floor(run.start)
                choice.setup_hold = math.floor(run.setup_start) if run.setup.time else 0
    unlisted = np.flatnonzero(choices["option"] == NONE).tolist()
    listing.sequence[:] = listed + unlisted
    return listing


def _runs_in_turn(problem: Problem, plan: Plan) -> Iterator[Run]:
    """Yield the runs as they take their work on. Within an instant, the buffers decide."""
    read = PlanRuns(problem, plan)
    events = PlanEvents(read)
    for step in EventOrder(events, events.planned_times()).steps:
        event = events.events[step.event]
        run = read.runs[event.run]
        if event.is_setup == bool(run.setup.time and not run.setup.anticipatory):
            yield run


def released(floor: Floor, listing: Listing) -> Listing:
    """Return a copy of a listing without the holds that only delay it."""
    free = listing.copy()
    free.choices["setup_hold"] = 0
    free.choices["flips_setup"] = False
    if not floor.flat.rewards_waiting:
        free.choices["hold"] = 0
    return free
