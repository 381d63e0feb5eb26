"""A time by which some optimal plan has ended. Exact models need it to bound their variables."""

import math

from optimizer.model.calendar import Calendar
from optimizer.model.entities import Machine, Option
from optimizer.model.problem import Problem
from optimizer.model.working_time import NEVER, WorkingTime

Windows = list[tuple[int, int, int]]
"""(opens, closes, open time before it) of each window up to the horizon."""


def windows_by_calendar(problem: Problem, horizon: int) -> dict[Calendar, Windows]:
    found: dict[Calendar, Windows] = {}
    for calendar in {machine.calendar for machine in problem.machines}:
        found[calendar], worked = [], 0
        for opens, closes in calendar.windows(horizon):
            if opens <= horizon:
                found[calendar].append((opens, min(closes, horizon + 1), worked))
                worked += closes - opens
    return found


def safe_horizon(problem: Problem, incumbent: float | None, at_least: int) -> int:
    """Return the horizon in ticks. `incumbent` is the objective of a known feasible plan."""
    horizon = _one_at_a_time(problem)
    if incumbent is not None:
        horizon = min(horizon, _affordable(problem, incumbent))
    return max(at_least, math.ceil(horizon))


def longest_setup(machine: Machine) -> int:
    times = (
        [each.time for layer in rules.layers for each in layer.values()] for rules in machine.setups
    )
    return sum(max(each, default=0) for each in times)


def _one_at_a_time(problem: Problem) -> float:
    """After the last date that matters, doing everything in turn on its worst machine is enough."""
    calendars = [machine.calendar for machine in problem.machines]
    dates = [machine.available_from for machine in problem.machines]
    dates += [
        max(each.release, each.fixed_start or 0, each.earliest_end) for each in problem.operations
    ]
    spacing = 0
    if problem.objective.rewards_waiting:
        dates += [math.ceil(order.due or 0) for order in problem.orders]
        # An order may also do well to wait out a stop, or for a better hour of the week.
        dates += [calendar.last_change for calendar in calendars]
        spacing = max((calendar.week for calendar in calendars if calendar.repeats), default=0)
    time, setups = max(dates), [longest_setup(machine) for machine in problem.machines]

    def end(option: Option) -> int:
        hours, setup = WorkingTime.of(calendars[option.machine]), setups[option.machine]
        begin = hours.next_open(time)
        while (
            not problem.setups_pause and begin < NEVER and begin + setup >= hours.window(begin)[1]
        ):
            begin = hours.next_open(hours.window(begin)[1])
        finish = hours.finish(begin, setup + option.time + 1) if begin < NEVER else NEVER
        if finish < NEVER:
            return finish + option.lag
        # Where the worst case never fits, the work can still lie in any hour that there is.
        return hours.calendar.last_change + time + hours.calendar.week * 2

    if all(calendar.always_open for calendar in calendars):
        worst = (
            max(o.time + o.lag + setups[o.machine] for o in each.options)
            for each in problem.operations
        )
        return time + sum(worst)
    # Whichever order the operations take, each is no slower than the slowest of them all.
    slowest: dict[int, Option] = {}
    for option in (each for operation in problem.operations for each in operation.options):
        known = slowest.get(option.machine, option)
        slowest[option.machine] = option._replace(
            time=max(known.time, option.time), lag=max(known.lag, option.lag)
        )
    for _ in problem.operations:
        time = max(time, *map(end, slowest.values()))
    return time + spacing * len(problem.orders)


def _affordable(problem: Problem, incumbent: float) -> float:
    """Return the time after which any completion would alone cost more than the known plan."""
    objective, budget = problem.objective, incumbent / problem.clock.time(1)
    latest = 0.0
    for order in problem.orders:
        due = math.inf if order.due is None else order.due
        rates = (
            (0, objective.makespan),
            (order.release, objective.total_flow_time * order.weight),
            (due, objective.total_tardiness * order.weight + objective.max_tardiness),
        )
        latest = max(
            latest, min((since + budget / rate for since, rate in rates if rate), default=math.inf)
        )
    return latest + 1
