"""Runs the annealing on several threads, and turns the best schedule into a plan."""

from functools import partial

import numpy as np

from optimizer.budget import Pace
from optimizer.compiled.records import Ints, zeros
from optimizer.methods import Outcome, Request
from optimizer.model.clock import FOREVER
from optimizer.model.features import ANY_ROUTING, Feature
from optimizer.model.problem import Problem
from optimizer.plan import Plan
from optimizer.search.batch_shop.annealing import Heat, anneal
from optimizer.search.batch_shop.construction import construct, first_turns
from optimizer.search.batch_shop.schedule import Schedule, empty_schedule
from optimizer.search.batch_shop.shop import Shop, as_shop, kinds_by_machine
from optimizer.search.batch_shop.tuning import Tuning
from optimizer.search.threads import Meeting, run_threads

SUPPORTS = ANY_ROUTING | {
    Feature.BATCHES,
    Feature.SETUPS,
    Feature.UNBROKEN_SETUPS,
    Feature.UNBROKEN_WORK,
    Feature.CALENDARS,
    Feature.MACHINE_RELEASES,
    Feature.RELEASES,
    Feature.LAGS,
    Feature.FINAL_LAGS,
    Feature.LOTS,
    Feature.MAKESPAN,
    Feature.TOTAL_TARDINESS,
    Feature.TARDY_ORDERS,
    Feature.TOTAL_FLOW_TIME,
    Feature.TOTAL_SETUP,
    Feature.TOTAL_COST,
}

_MOST_CHANGEOVERS = 250_000
"""Working out more setups than these would take over half a second."""
_CALENDAR_REACH = 3
"""Weekly shifts are unrolled this many times as far as the first plan, for worse ones to fit."""
_ROUNDING = 1e-9
"""The relative error that adding up the cost move by move may leave."""
_MEETINGS = 20
_FIRST_SHARED_MEETING = 8
"""From this meeting on, all threads go on from the best of their present plans."""


def applies(problem: Problem) -> bool:
    """Return whether this search is meant for the problem."""
    if Feature.BATCHES not in problem.features or not problem.plan_features <= SUPPORTS:
        return False
    return sum(len(kinds) ** 2 for kinds in kinds_by_machine(problem)) <= _MOST_CHANGEOVERS


def search(request: Request, bound: float) -> Outcome:
    """Return the best plan found within the request's budget. It ends early at the `bound`."""
    problem = request.problem
    shop, first = first_schedule(problem)
    seeds = np.random.SeedSequence(request.seed).generate_state(request.threads, np.uint64)
    annealers = [_Annealer(shop, first, Pace(request.budget), seed, bound) for seed in seeds]
    meeting: Meeting[Schedule] = Meeting(request.threads)

    def leader() -> Schedule:
        return min((annealer.schedule for annealer in annealers), key=_best_score)

    def watch() -> None:
        request.report(annealers[0].pace.spent, float(leader().tally[0].best_cost))

    workers = [partial(annealer.run, meeting, thread) for thread, annealer in enumerate(annealers)]
    interrupted = run_threads(
        request.budget, workers, watch, lambda: _meets(leader(), bound), meeting
    )
    if not interrupted:
        watch()
    return Outcome(best_plan(problem, shop, leader()), bound, interrupted)


class _Annealer:
    """One thread's search."""

    def __init__(
        self, shop: Shop, first: Schedule, pace: Pace, seed: np.uint64, bound: float
    ) -> None:
        self.schedule = first.copy()
        self.schedule.tally[0].random = seed
        self.pace = pace
        self._shop = shop
        self._bound = bound
        self._tuning = Tuning(shop, first, pace.moves)

    def run(self, meeting: Meeting[Schedule], thread: int) -> None:
        for leg in range(_MEETINGS):
            until = (leg + 1) / _MEETINGS
            for progress, moves in self.pace.slices(until, self._tuning.move_cost, pieces=4):
                if _meets(self.schedule, self._bound):
                    break
                heat = self._tuning.heat_at((leg + progress) / _MEETINGS, self.schedule)
                anneal(self._shop, self.schedule, heat, moves)
            schedules = meeting.exchange(thread, self.schedule.copy())
            if any(_meets(schedule, self._bound) for schedule in schedules):
                return
            if leg >= _FIRST_SHARED_MEETING:
                self._adopt(min(schedules, key=_present_score))

    def _adopt(self, other: Schedule) -> None:
        """Go on from another's present plan, with the own best plan and random numbers."""
        own = self.schedule
        adopted = other.copy()._replace(best=own.best)
        for name in ("random", "best_cost", "best_overrun"):
            adopted.tally[name] = own.tally[name]
        self.schedule = adopted


def _present_score(schedule: Schedule) -> tuple[int, float]:
    return schedule.tally[0].overrun, schedule.tally[0].cost


def _best_score(schedule: Schedule) -> tuple[int, float]:
    return schedule.tally[0].best_overrun, schedule.tally[0].best_cost


def _meets(schedule: Schedule, bound: float) -> bool:
    return _best_score(schedule) <= (0, bound + _ROUNDING * max(1.0, bound))


def first_schedule(problem: Problem) -> tuple[Shop, Schedule]:
    """Return the problem's arrays, with calendars that are long enough, and a first plan."""
    weekly = [machine.calendar for machine in problem.machines if machine.calendar.repeats]
    horizon = 4 * problem.machines[0].calendar.week
    while True:
        shop = as_shop(problem, horizon)
        tried = (_constructed(problem, shop, sources) for sources in first_turns(problem))
        schedule = min(tried, key=_best_score)
        needed = _CALENDAR_REACH * int(schedule.tally[0].makespan)
        if not weekly or needed <= horizon or horizon >= weekly[0].last_tick:
            return shop, schedule
        horizon = 2 * needed


def _constructed(problem: Problem, shop: Shop, sources: Ints) -> Schedule:
    schedule = empty_schedule(problem, shop)
    construct(shop, schedule, sources)
    anneal(shop, schedule, zeros(Heat), 1)
    return schedule


def best_plan(problem: Problem, shop: Shop, schedule: Schedule) -> Plan:
    """Return a schedule's best plan. Work that does not fit into the hours lies at FOREVER."""
    rows = []
    for number, operation in enumerate(problem.operations):
        placed = schedule.best[number]
        option = operation.options[placed.way - shop.tasks[number].first_way]
        shift = FOREVER if placed.end > shop.stations[option.machine].closes else 0
        times = (int(time) + shift for time in (placed.setup_start, placed.start, placed.end))
        rows.append(problem.plan_row(number, option, *times))
    return Plan(rows)
