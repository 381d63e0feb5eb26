"""One period's windows, moved on by whole periods, stand for all the windows and for no others."""

from datetime import datetime

import pytest
from ortools.sat.python import cp_model

from optimizer.exact.cp_calendar import locate
from optimizer.exact.cp_variables import CpFormulation
from optimizer.exact.cp_windows import windows_to_choose
from shoptwin import Builder

HORIZON = 14 * 7 * 24 + 10


def formulation_with_shifts(timezone):
    builder = Builder(time_unit="hours", start=datetime(2026, 1, 5), timezone=timezone)
    builder.add_shift("short", "Mon", "09:00", "12:00")
    builder.add_shift("short", "Sat", "23:00", "01:00")
    builder.add_machine("M", calendar="short")
    builder.add_downtime("M", 177, 178)
    builder.add_step("P", 1, "M", 1, pauses=False)
    builder.add_order("O", "P")
    return CpFormulation(builder.build(), HORIZON)


class Collector(cp_model.CpSolverSolutionCallback):
    def __init__(self, *variables):
        super().__init__()
        self.variables = variables
        self.found = set()

    def on_solution_callback(self):
        self.found.add(tuple(map(self.value, self.variables)))


@pytest.mark.parametrize(("timezone", "is_folded"), [("UTC", True), ("Europe/Oslo", False)])
def test_just_the_open_ticks_can_be_chosen_each_with_its_open_time(timezone, is_folded):
    formulation = formulation_with_shifts(timezone)
    calendar = formulation.problem.machines[0].calendar
    instant = formulation.new_number(HORIZON)
    worked = formulation.new_number(HORIZON)
    locate(formulation, calendar, instant, worked, 1)
    solver = cp_model.CpSolver()
    solver.parameters.enumerate_all_solutions = True
    collector = Collector(instant, worked)
    solver.solve(formulation.model, collector)

    ticks = [tick for window in calendar.windows(HORIZON) for tick in range(*window)]
    assert collector.found == {(tick, n) for n, tick in enumerate(ticks) if tick <= HORIZON}
    assert (len(windows_to_choose(formulation, calendar)) < 10) == is_folded
