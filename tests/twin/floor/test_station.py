"""A machine's cycle, on cases small enough to work out by hand."""

from shoptwin import Builder
from tests.plants import line, one_machine, times_of
from tests.twin.runs import ENGINES, run


@ENGINES
def test_later_steps_move_with_one_that_runs_over(engine):
    builder = line((2, 3, 4))
    builder.add_variability("M1", "processing", 2)
    assert [(row.start, row.end) for row in run(builder, engine=engine).executed()] == [
        (0, 4),
        (4, 7),
        (7, 11),
    ]


@ENGINES
def test_an_overlapped_successor_holds_its_machine_until_a_late_feeder_ends(engine):
    builder = Builder()
    for step, time in (("A", 10), ("B", 4)):
        builder.add_machine(step)
        builder.add_step("P", step, step, time, overlap=0.2)
    builder.add_order("O", "P")
    builder.add_event(7, "breakdown", "A", 5)
    simulation = run(builder, engine=engine)
    assert times_of(simulation.executed())["O", "B"] == ("B", 6, 15)
    assert simulation.machines.loc["B", "working"] == 4


@ENGINES
def test_a_stop_after_an_unbroken_setup_means_doing_it_again(engine):
    builder = one_machine(setups_pause=False)
    builder.add_setup("M", "(start)", "*", 3)
    builder.add_downtime("M", 5, 8)
    builder.add_step("P", 1, "M", 2)
    builder.add_order("O", "P", release=9)
    measures = run(builder, engine=engine).measures
    assert (measures["makespan"].mean, measures["total_setup"].mean) == (13, 6)
