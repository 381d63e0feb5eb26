"""The horizon for plants with crews, tools, buffers, batches, maximum waits or unbroken work.

`horizon` starts every operation as early as it can. Here that could break a rule, so the argument
is another. After the last date, all hours repeat with one period, which is a tick if nothing opens
or closes any more. Divide an optimal plan into such periods from then on, and cut out each one in
which no setup, processing or lag goes on. All that comes later keeps its place in the calendars
and its order, and no wait grows, so every rule still holds and no measure is worse. What remains
is at most the periods that the pieces of work can touch.
"""

import math
from datetime import timedelta
from typing import NamedTuple

from optimizer.exact import horizon
from optimizer.exact.horizon import last_affordable_completion, last_date, longest_setup
from optimizer.model.calendar import DAY_SECONDS, Calendar, common_period
from optimizer.model.entities import Option
from optimizer.model.features import WHOLE_FLOOR, require_support
from optimizer.model.joint_hours import joint_hours
from optimizer.model.problem import Problem

SUPPORTS = WHOLE_FLOOR

_DAYS_BETWEEN_SAMPLES = 14
"""No country keeps its summer time, or its winter time, for less."""


class Horizon(NamedTuple):
    """The tick by which a model's work must end.

    Attributes:
        tick: That tick.
        is_safe: Whether some optimal plan is sure to have ended by then. If not, the model proves
            neither a bound nor that there is no plan.
    """

    tick: int
    is_safe: bool = True


def needs_floor_horizon(problem: Problem) -> bool:
    """Return whether the problem has a rule that the argument in `horizon` does not cover."""
    return not problem.plan_features <= horizon.SUPPORTS


def floor_horizon(
    problem: Problem, known_objective: float | None = None, known_end: int = 0
) -> Horizon:
    """Return the horizon.

    Args:
        problem: The problem.
        known_objective: The objective of a feasible plan, if one is known.
        known_end: The tick at which that plan ends. The horizon leaves room for it.

    Raises:
        InputError: If the problem has a feature that the argument here does not cover.
    """
    require_support("the exact methods' horizon", problem.plan_features, SUPPORTS)
    calendars = _calendars(problem)
    period = period_of(problem)
    since = _last_change(problem, calendars)
    tick = since + period * _Periods(problem, since, period).of_all_work()
    is_safe = _repeat_exactly(problem, calendars)
    if known_objective is not None:
        affordable = last_affordable_completion(problem, known_objective)
        if affordable < tick or (affordable < math.inf and not is_safe):
            return Horizon(max(known_end, math.ceil(affordable)))
    if any(calendar.repeats for calendar in calendars):
        # Nothing is planned beyond the hours that are unrolled.
        tick = min(tick, calendars[0].last_tick)
    return Horizon(max(known_end, tick), is_safe)


def period_of(problem: Problem) -> int:
    """Return the ticks after which all hours are the same again, once no date matters any more."""
    return common_period(_calendars(problem)) or 1


def _calendars(problem: Problem) -> list[Calendar]:
    calendars = [machine.calendar for machine in problem.machines]
    return calendars + [crew.calendar for crew in problem.crews.values()]


def _last_change(problem: Problem, calendars: list[Calendar]) -> int:
    """Return the tick after which no date and no reservation matters, and hours only repeat."""
    ticks = [calendar.last_change for calendar in calendars]
    ticks += [reservation.end for reservation in problem.reservations]
    return max(last_date(problem), *ticks)


def _repeat_exactly(problem: Problem, calendars: list[Calendar]) -> bool:
    """Return whether the hours repeat tick for tick. They do not where the clocks change."""
    repeating = [calendar for calendar in calendars if calendar.repeats]
    if not repeating:
        return True
    clock = problem.clock
    seconds = [shift.period_days * DAY_SECONDS for hours in repeating for shift in hours.shifts]
    for calendar in repeating:
        seconds += [round(stop.every.total_seconds()) for stop in calendar.repeating_stops]
    if clock.ticks(math.lcm(*filter(None, seconds)) / clock.unit_seconds) % 1:
        return False
    last_day = int(clock.time(repeating[0].last_tick) * clock.unit_seconds / DAY_SECONDS)
    days = range(0, last_day, _DAYS_BETWEEN_SAMPLES)
    return len({(clock.origin + timedelta(days=day)).utcoffset() for day in days}) == 1


class _Periods:
    """Counts the periods of `period` ticks, from the tick `since` on, that work can touch."""

    def __init__(self, problem: Problem, since: int, period: int) -> None:
        self._problem = problem
        self._since = since
        self._period = period
        self._of_setup = list(map(self._of_longest_setup, range(len(problem.machines))))

    def of_all_work(self) -> int:
        """Add up each operation's worst option. A batch counts with its longest member."""
        operations = self._problem.operations
        return sum(max(map(self._of_option, operation.options)) for operation in operations)

    def _of_option(self, option: Option) -> int:
        # Even work of no length needs an open instant to start at.
        processing = self._of_work(option.machine, option.crew, max(option.time, 1))
        return self._of_setup[option.machine] + processing + math.ceil(option.lag / self._period)

    def _of_longest_setup(self, machine: int) -> int:
        facts = self._problem.machines[machine]
        ticks = longest_setup(facts)
        if not ticks:
            return 0
        layers = (layer for rules in facts.setups for layer in rules.layers)
        crews = {setup.crew for layer in layers for setup in layer.values()}
        return max(self._of_work(machine, crew, ticks) for crew in crews)

    def _of_work(self, machine: int, crew: str | None, ticks: int) -> int:
        """At worst, its first tick is the last open one of a period."""
        hours = joint_hours(self._problem, machine, crew)
        open_ticks = hours.worked(self._since + self._period) - hours.worked(self._since)
        return 1 + math.ceil((ticks - 1) / open_ticks) if open_ticks else 0
