"""The horizon: a tick by which some optimal plan has ended.

Exact models need it to bound their variables. A horizon that is too short cuts the optimum off,
and the solver then "proves" a worse plan optimal. So every proof rests on the arguments here, and
a new rule must be worked into them before it joins `SUPPORTS`. Where operations compete for more
than machines, or may not wait, `floor_horizon` takes over.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

from optimizer.model.calendar import Calendar, common_period
from optimizer.model.entities import Machine, Order
from optimizer.model.features import MACHINES_ONLY, Feature, require_support
from optimizer.model.joint_calendar import JointCalendar
from optimizer.model.problem import Problem
from optimizer.model.working_time import NEVER, WorkingTime

SUPPORTS = MACHINES_ONLY | {Feature.TOTAL_COST}

Hours = Calendar | JointCalendar
"""When a piece of work can run: its machine's calendar, or what that shares with a crew's."""


class OpenSpan(NamedTuple):
    """A window of a calendar, in ticks."""

    opens: int  # Its first instant.
    closes: int  # The first instant after it.
    worked: int  # The calendar's open time before it.


def open_spans(problem: Problem, horizon: int) -> dict[Calendar, list[OpenSpan]]:
    """Return the windows of each machine's calendar, up to and with the tick `horizon`."""
    calendars = {machine.calendar for machine in problem.machines}
    return {calendar: spans_of(calendar, horizon) for calendar in calendars}


def spans_of(hours: Hours, horizon: int) -> list[OpenSpan]:
    """Return the windows of some hours, up to and with the tick `horizon`."""
    spans = []
    worked = 0
    for opens, closes in hours.windows(horizon):
        if opens <= horizon:
            spans.append(OpenSpan(opens, min(closes, horizon + 1), worked))
            worked += closes - opens
    return spans


def longest_setup(machine: Machine) -> int:
    """Return ticks that no setup on the machine exceeds: the sum of each attribute's longest."""
    return sum(
        max((setup.time for layer in rules.layers for setup in layer.values()), default=0)
        for rules in machine.setups
    )


def safe_horizon(problem: Problem, known_objective: float | None = None, known_end: int = 0) -> int:
    """Return the horizon in ticks.

    Args:
        problem: The problem.
        known_objective: The objective of a feasible plan, if one is known.
        known_end: The tick at which that plan ends. The horizon leaves room for it.

    Raises:
        InputError: If the problem has a feature that the arguments here do not cover.
    """
    require_support("the exact methods' horizon", problem.plan_features, SUPPORTS)
    horizon: float = _one_at_a_time(problem)
    if known_objective is not None:
        # This limit holds for every optimal plan, so also for the one that keeps the first.
        horizon = min(horizon, last_affordable_completion(problem, known_objective))
    return max(known_end, math.ceil(horizon))


def _one_at_a_time(problem: Problem) -> int:
    """Return when all work would end if, from the last date on, one operation ran at a time.

    Why that is safe: take an optimal plan, keep its machines and sequences, and start everything
    as early as they allow. List its operations so that each follows its feeders and the operation
    before it on its machine. Say that the first k have ended, lags included, by a time t that is
    past the last date. Then nothing but its own setup and calendar holds the next one back, so it
    has ended by t plus its worst case. By induction, all have ended after one worst case each.

    Starting early makes no plan worse, unless the objective rewards waiting. `last_date` and
    `_idle_allowance` cover that.
    """
    time = last_date(problem)
    if all(machine.calendar.always_open for machine in problem.machines):
        return time + _longest_total_work(problem)
    # With stops, an operation's span depends on when it begins, and the order is not known. So
    # each step takes the slowest of all. A later begin never ends sooner, so that covers them.
    worst_cases = _worst_cases(problem)
    for _ in problem.operations:
        time = max(_latest_end(case, time, problem.setups_pause) for case in worst_cases)
    return time + _idle_allowance(problem)


def last_date(problem: Problem) -> int:
    """Return the tick after which no date holds an operation back, or makes waiting pay."""
    dates = [machine.available_from for machine in problem.machines]
    for operation in problem.operations:
        dates += [operation.release, operation.fixed_start or 0, operation.earliest_end]
    if problem.objective.rewards_waiting:
        dates += [math.ceil(order.due or 0) for order in problem.orders]
        # An order may also do well to wait out a dated stop.
        dates += [machine.calendar.last_change for machine in problem.machines]
    return max(dates)


def _idle_allowance(problem: Problem) -> int:
    """Return the ticks for which it may pay to run nothing at all, after the last date.

    No order is early by then, so closing such a gap makes no measure worse. But where calendars
    repeat it can be closed only by whole periods, such as weeks, and an order may spend less time
    in the shop if it starts at a better hour. So each order may wait for up to a period.
    """
    if not problem.objective.rewards_waiting:
        return 0
    period = common_period(machine.calendar for machine in problem.machines)
    return period * len(problem.orders)


def _longest_total_work(problem: Problem) -> int:
    """Add up the setup, processing and lag of each operation's slowest option."""
    setups = [longest_setup(machine) for machine in problem.machines]
    return sum(
        max(setups[option.machine] + option.time + option.lag for option in operation.options)
        for operation in problem.operations
    )


class _WorstCase(NamedTuple):
    """The longest setup, processing time and lag that occur on one machine, in ticks."""

    calendar: Calendar
    setup: int
    time: int
    lag: int


def _worst_cases(problem: Problem) -> list[_WorstCase]:
    """Return the worst case of each machine that has any work."""
    times: dict[int, int] = {}
    lags: dict[int, int] = {}
    for operation in problem.operations:
        for option in operation.options:
            times[option.machine] = max(times.get(option.machine, 0), option.time)
            lags[option.machine] = max(lags.get(option.machine, 0), option.lag)
    return [
        _WorstCase(machine.calendar, longest_setup(machine), times[number], lags[number])
        for number, machine in enumerate(problem.machines)
        if number in times
    ]


def _latest_end(case: _WorstCase, time: int, setups_pause: bool) -> int:
    """Return by when any operation on a machine has ended, with its lag, if free from `time`."""
    hours = WorkingTime.of(case.calendar)
    begin = hours.next_open(time)
    if not setups_pause:
        begin = _first_room_for_setup(hours, begin, case.setup)
    # The extra tick is there because even work of no length needs an open instant to start at.
    end = hours.finish(begin, case.setup + case.time + 1) if begin < NEVER else NEVER
    if end < NEVER:
        return end + case.lag
    # The worst case never fits, but a real operation may. Dated shifts are over by the last change.
    # Where hours repeat, a setup that fits at all begins within a period, and is shorter than one.
    latest_start = time + case.calendar.last_change + 2 * case.calendar.period
    end = hours.finish(latest_start, case.time)
    return (end if end < NEVER else latest_start) + case.lag


def _first_room_for_setup(hours: WorkingTime, begin: int, setup: int) -> int:
    """Return the first open tick from which a setup and the start fit in one window, or NEVER."""
    while begin < NEVER:
        _, closes = hours.window(begin)
        if begin + setup < closes:
            break
        begin = hours.next_open(closes)
    return begin


def last_affordable_completion(problem: Problem, known_objective: float) -> float:
    """Return a tick after which any one completion would alone cost more than the known plan.

    That holds because no measure is ever negative. It is infinite if some order can end as late
    as it likes for free.
    """
    allowance = known_objective / problem.clock.time(1)
    latest = 0.0
    for order in problem.orders:
        limits = (since + allowance / rate for since, rate in _delay_rates(problem, order) if rate)
        latest = max(latest, min(limits, default=math.inf))
    # One more tick absorbs rounding.
    return latest + 1


def _delay_rates(problem: Problem, order: Order) -> Iterable[tuple[float, float]]:
    """Yield pairs of a tick, and the least that each later tick of the order's completion costs."""
    objective = problem.objective
    yield 0, objective.makespan
    yield order.release, objective.total_flow_time * order.weight
    if order.due is not None:
        yield order.due, objective.total_tardiness * order.weight + objective.max_tardiness
