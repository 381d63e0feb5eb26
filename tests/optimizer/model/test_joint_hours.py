from datetime import date

from optimizer.model.calendar import Calendar, Shift
from optimizer.model.clock import FOREVER, Clock
from optimizer.model.entities import Machine
from optimizer.model.joint_hours import joint_hours, joint_windows
from optimizer.model.problem import Problem
from optimizer.model.resources import Crew
from optimizer.model.working_time import NEVER

HOURS = Clock("hours")


def daily(begins, ends, days=range(7)):
    return Calendar(HOURS, tuple(Shift(day, begins * 3600, ends * 3600) for day in days))


def plant(machine, crew):
    return Problem((Machine("M", "M", machine),), (), crews={"c": Crew("C", 1, crew)})


def test_work_goes_on_only_while_both_are_there():
    problem = plant(daily(6, 14), daily(10, 18))
    assert joint_windows(problem, 0, "c", 48)[:2] == [(10, 14), (34, 38)]
    assert joint_windows(problem, 0, None, 48)[:2] == [(6, 14), (30, 38)]
    assert joint_hours(problem, 0, "c").finish(0, 4 * 400 + 1) == 400 * 24 + 11


def test_calendars_that_never_meet_have_run_out_from_the_start():
    hours = joint_hours(plant(daily(6, 14), daily(14, 22)), 0, "c")
    assert not hours.calendar.repeats
    assert hours.next_open(0) == NEVER


def test_joint_hours_run_out_with_a_dated_shift():
    hours = joint_hours(plant(daily(6, 14), daily(12, 20, [date(2001, 3, 2)])), 0, "c")
    assert hours.finish(0, 2) == 60 * 24 + 14
    assert hours.finish(0, 3) == NEVER


def test_stops_of_both_count():
    problem = plant(Calendar(HOURS, downtime=((2, 4),)), Calendar(HOURS, downtime=((3, 7),)))
    assert joint_windows(problem, 0, "c", 0) == [(0, 2), (7, FOREVER)]
