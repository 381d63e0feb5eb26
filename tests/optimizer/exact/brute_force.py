"""Tries every plan of a tiny plant, and lets the checker judge. It shares nothing with CP-SAT.

Only plans that plainly break a rule are not shown to the checker: those with work in closed hours,
before a feeder's handover, or on top of other work. Times are ticks, and a tick is the unit.
"""

from itertools import permutations, product
from typing import NamedTuple

from optimizer.model.entities import Option
from optimizer.model.measures import measure_plan
from optimizer.model.plan_setups import rows_with_setups
from shoptwin import Plan, check


class Run(NamedTuple):
    option: Option
    start: int
    end: int


def plan_below(plant, objective, last_tick):
    """Return a feasible plan that ends by a tick and beats an objective, or None."""
    ways = [_ways(plant, operation, last_tick) for operation in plant.operations]
    for runs in _combinations(plant, ways, []):
        for plan in _plans(plant, runs):
            if measure_plan(plant, plan)["objective"] >= objective - 1e-6:
                continue
            for timed in _with_setup_starts(plant, plan):
                if check(plant, timed).feasible:
                    return timed
    return None


def _ways(plant, operation, last_tick):
    """Return each option with each start, and each end that it or its batch could have."""
    ways = []
    for option in operation.options:
        calendars = [plant.machines[option.machine].calendar]
        if option.crew:
            calendars.append(plant.crews[option.crew].calendar)
        ticks = [tick for tick in range(last_tick + 1) if _are_open(calendars, tick)]
        for position, start in enumerate(ticks):
            for time in _times(plant, option):
                worked = ticks[position : position + time]
                end = worked[-1] + 1 if time else start
                if len(worked) == time and operation.release <= start and end <= last_tick:
                    ways.append(Run(option, start, end))
    return ways


def _are_open(calendars, tick):
    return all(
        any(opens <= tick < closes for opens, closes in calendar.windows(tick))
        for calendar in calendars
    )


def _times(plant, option):
    if plant.machines[option.machine].batch_capacity is None:
        return [option.time]
    others = (other for operation in plant.operations for other in operation.options)
    return {max(option.time, other.time) for other in others if other.machine == option.machine}


def _combinations(plant, ways, placed):
    if len(placed) == len(ways):
        yield placed
        return
    feeders = [placed[number] for number in plant.predecessors[len(placed)]]
    arrival = max((run.start + run.option.handover + run.option.lag for run in feeders), default=0)
    for run in ways[len(placed)]:
        if run.start >= arrival and not any(_collide(plant, run, other) for other in placed):
            yield from _combinations(plant, ways, [*placed, run])


def _collide(plant, run, other):
    machine = plant.machines[run.option.machine]
    if run.option.machine != other.option.machine or machine.unlimited:
        return False
    if machine.batch_capacity is not None and (run.start, run.end) == (other.start, other.end):
        return False
    return run.start < other.end and other.start < run.end


def _plans(plant, runs):
    """Return the runs as plans, with those of no length in every order."""
    rows = [
        plant.plan_row(number, run.option, run.start, run.start, run.end)
        for number, run in enumerate(runs)
    ]
    lasting = [row for row in rows if row.start < row.end]
    instant = [row for row in rows if row.start == row.end]
    return dict.fromkeys(Plan([*ordered, *lasting]) for ordered in permutations(instant))


def _with_setup_starts(plant, plan):
    """Yield the plan with every choice of when its setups begin. A batch has one setup."""
    choices = {}
    free_from = {}
    for planned in rows_with_setups(plant, plan):
        row = planned.row
        if planned.setup.time and _run_of(row) not in choices:
            latest = int(row.start) - planned.setup.time
            choices[_run_of(row)] = range(latest, int(free_from.get(row.machine, 0)) - 1, -1)
        free_from[row.machine] = row.end
    for chosen in product(*choices.values()):
        begins = dict(zip(choices, chosen, strict=True))
        yield Plan(row._replace(setup_start=begins.get(_run_of(row), row.start)) for row in plan)


def _run_of(row):
    return (row.machine, row.start) if row.start < row.end else row.key
