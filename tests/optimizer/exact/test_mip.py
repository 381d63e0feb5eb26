"""The mixed-integer model against CP-SAT and a published optimum."""

import os
from itertools import islice

import pytest

from optimizer.exact import linear, mip
from shoptwin import Builder, InputError, check, solve
from tests import papers
from tests.optimizer.exact.oracle import proved_optimum, request_for
from tests.plants import mixed_plant, one_machine


def test_the_example_of_urlings_is_proved():
    result = solve(papers.urlings(1), method="mip", time_limit=60)
    assert (result.objective, result.status) == (366, "optimal")


def test_the_optimum_of_cp_sat_lies_between_the_bound_and_the_plan():
    plants = (mixed_plant(seed, orders=2) for seed in range(18, 1000))
    supported = list(islice((plant for plant in plants if plant.plan_features <= mip.SUPPORTS), 20))
    proofs = 0
    for plant in supported:
        outcome = mip.run(request_for(plant, iterations=300))
        objective = check(plant, outcome.plan).objective
        assert outcome.lower_bound - 1e-6 <= proved_optimum(plant) <= objective + 1e-6
        proofs += outcome.lower_bound == objective
    assert proofs >= 15


def test_no_lp_file_is_written_for_a_plant_that_the_model_cannot_hold():
    with pytest.raises(InputError, match="mip cannot handle operations of zero length"):
        mip.lp_file(one_machine(3, 0).build())


def test_the_rules_of_the_floor_are_refused_by_name():
    builder = one_machine(3, objective="total_cost")
    builder.add_crew("Operators", 1)
    builder.add_tool("die", 1)
    builder.add_machine("oven", batch_capacity=2)
    builder.add_buffer("oven", 0)
    builder.add_step("P", 1, "M", 2, crew="Operators", tool="die", max_wait=1, pauses=False)
    builder.add_step("P", 2, "oven", 2)
    builder.add_order("O", "P")
    named = (
        "mip cannot handle batch machines; buffers; crews for processing; maximum waits; tools; "
        "work that may not pause; total_cost in the objective"
    )
    with pytest.raises(InputError, match=named):
        solve(builder.build(), method="mip")


def test_lots_pass_through_a_line_one_behind_the_other():
    builder = Builder(objective="makespan")
    for machine in ("saw", "drill"):
        builder.add_machine(machine)
        builder.add_step("P", machine, machine, time_per_unit=1)
    builder.add_order("O", "P", quantity=6, lot_size=2)
    result = solve(builder.build(), method="mip", iterations=1000)
    assert (result.objective, result.status) == (2 + 6, "optimal")
    assert sorted(row.lot for row in result.plan) == [1, 1, 2, 2, 3, 3]


def test_the_lp_file_gives_the_optimum_in_another_reader(tmp_path):
    # SciPy ships HiGHS's own reader, but gives it no public name.
    highs_core = pytest.importorskip("scipy.optimize._highspy._core")
    (tmp_path / "model.lp").write_text(mip.lp_file(papers.urlings(1)))
    highs = highs_core._Highs()
    highs.readModel(str(tmp_path / "model.lp"))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(366)


def test_what_highs_prints_stays_out_of_standard_output(monkeypatch, capfd):
    milp = linear.milp

    def talkative_milp(*arguments, **options):
        os.write(1, b"a stray line")
        return milp(*arguments, **options)

    monkeypatch.setattr(linear, "milp", talkative_milp)
    solve(papers.urlings(1), method="mip", iterations=1)
    printed = capfd.readouterr()
    assert printed.out == ""
    assert "a stray line" in printed.err
