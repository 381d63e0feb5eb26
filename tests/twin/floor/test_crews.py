"""Work that waits for people."""

from shoptwin import Builder
from tests.plants import one_machine
from tests.twin.runs import makespan, run


def test_one_setter_serves_two_machines_in_turn():
    builder = Builder()
    builder.add_crew("Setter", 1)
    builder.add_setup("*", "(start)", "*", 4, crew="Setter")
    for name in "AB":
        builder.add_machine(name)
        builder.add_step(name, 1, name, 1)
        builder.add_order(name, name)
    simulation = run(builder)
    assert [row.end for row in simulation.executed()] == [5, 9]
    assert simulation.machines["awaiting_crew"].tolist() == [0, 4]
    assert not simulation.notes


def test_a_repair_waits_for_its_crews_shift():
    builder = one_machine(3, time_unit="hours")
    builder.add_shift("Days", "Mon-Fri", "08:00", "10:00")
    builder.add_crew("Fitters", 1, calendar="Days")
    builder.add_failure("M", 2, 3, crew="Fitters")
    assert makespan(builder) == 24 + 8 + 1 + 1
