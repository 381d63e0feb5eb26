"""The timing rule, the checker and the twin against schedules from the papers."""

import pytest

from optimizer.search.auto import replay_sequences
from shoptwin import Builder, Plan, check, simulate, solve
from tests import papers
from tests.papers import EXAMPLES
from tests.plants import times_of

URLINGS = [
    (number, case) for number in (1, 2, 3, 4) for case in EXAMPLES[f"urlings {number}"]["cases"]
]


def sequences_only(plan):
    """Keep the order of the rows, and spoil their times."""
    return Plan(
        row._replace(setup_start=None, start=index - 1000, end=index - 1000)
        for index, row in enumerate(plan)
    )


def assert_reproduced(plant, plan):
    assert check(plant, plan).violations == ()
    assert times_of(replay_sequences(plant, sequences_only(plan))) == times_of(plan)
    assert times_of(simulate(plant, plan, engine="simpy").executed()) == times_of(plan)


@pytest.mark.parametrize(("number", "case"), URLINGS)
def test_urlings_schedules_follow_from_their_sequences(number, case):
    plant = papers.urlings(number)
    plan = papers.urlings_plan(number, case)
    assert_reproduced(plant, plan)
    assert check(plant, plan).objective == EXAMPLES[f"urlings {number}"]["cases"][case]["makespan"]


@pytest.mark.parametrize(("number", "optimum"), [(1, 366), (3, 182), (4, 112)])
def test_search_finds_the_optima_of_urlings(number, optimum):
    assert solve(papers.urlings(number), iterations=50_000).objective == optimum


def test_tardiness_of_urlings_example_4():
    printed = check(papers.urlings(4), papers.urlings_plan(4, "makespan optimum"))
    assert printed.measures["total_tardiness"] == 27
    best = solve(papers.urlings(4), objective="100*makespan + total_tardiness", iterations=50_000)
    assert (best.measures["makespan"], best.measures["total_tardiness"]) == (112, 25)


@pytest.mark.parametrize(("name", "decoder"), papers.GRAVDAL_CASES)
def test_gravdal_schedules_with_skipped_stages_and_first_setups(name, decoder, tmp_path):
    plant = papers.gravdal(name, tmp_path)
    plan = papers.gravdal_plan(name, decoder)
    assert_reproduced(plant, plan)
    assert set(replay_sequences(plant, sequences_only(plan))) == set(plan)


@pytest.mark.parametrize(
    ("encoding", "before", "after"), [("random keys", 33, 33), ("permutation", 37, 35)]
)
def test_witsen_schedules_before_and_after_his_timing_step(encoding, before, after):
    plan = papers.witsen_plan(encoding)
    assert_reproduced(papers.witsen("makespan"), plan)
    plant = papers.witsen("total_time_in_shop + makespan")
    assert check(plant, plan).objective == before
    assert check(plant, replay_sequences(plant, plan, optimal_idle_time=True)).objective == after


def test_search_finds_the_optimum_of_witsen():
    assert solve(papers.witsen("makespan"), iterations=20_000).objective == 8


@pytest.mark.parametrize(
    ("stops", "earliest", "setup", "time", "percent", "end_bound", "expected"), EXAMPLES["lunardi"]
)
def test_lunardi_calendar_boundaries(stops, earliest, setup, time, percent, end_bound, expected):
    builder = Builder(setups_pause=False)
    for name in ("feeder", "M", "probe"):
        builder.add_machine(name)
    for stop in stops:
        builder.add_downtime("M", *stop)
    builder.add_setup("M", "(start)", "*", setup)
    # The feeder bounds only the end, and the probe starts as soon as the share is handed over.
    builder.add_step("P", 1, "feeder", end_bound, overlap=0)
    builder.add_step("P", 2, "M", time, overlap=percent / 100, release=earliest)
    builder.add_step("P", 3, "probe", 1000)
    builder.add_order("O", "P")
    plant = builder.build()
    plan = solve(plant, iterations=0).plan
    rows = {row.step: row for row in plan}
    assert [rows["2"].setup_start, rows["2"].start, rows["3"].start, rows["2"].end] == expected
    assert_reproduced(plant, plan)
