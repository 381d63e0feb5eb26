"""The known plan against what a solver claims."""

import pytest

from optimizer.exact import cp_rules, mip_rules
from optimizer.exact.answers import Answer
from optimizer.exact.incumbent import Incumbent
from optimizer.methods import Outcome
from shoptwin import InfeasibleError, solve
from tests.plants import one_machine, plan_of

KNOWN = plan_of(("O1", 1, "M", 7, 10))
INCUMBENT = Incumbent(Outcome(KNOWN, lower_bound=3), objective=10, horizon=10)


@pytest.mark.parametrize(("end", "solver_wins"), [(9, True), (10, True), (11, False)])
def test_the_solvers_plan_is_taken_unless_the_known_one_is_better(end, solver_wins):
    answer = Answer(plan_of(("O1", 1, "M", end - 3, end)), end)
    assert INCUMBENT.better_of(answer, 0, False).plan is (answer.plan if solver_wins else KNOWN)


@pytest.mark.parametrize("bound", [10 - 1e-8, 10 + 1e-8])
def test_a_bound_within_rounding_of_the_objective_is_a_proof(bound):
    assert INCUMBENT.better_of(None, bound, False).lower_bound == 10


@pytest.mark.parametrize(("bound", "handed_on"), [(1, 3), (8, 8), (10.001, 10.001)])
def test_the_better_bound_is_handed_on_even_if_it_passes_the_objective(bound, handed_on):
    assert INCUMBENT.better_of(None, bound, False).lower_bound == pytest.approx(handed_on)


@pytest.mark.parametrize("method", ["mip", "cp-sat"])
def test_both_solvers_prove_that_a_fixed_start_cannot_be_kept(method):
    builder = one_machine(3)
    builder.add_setup("M", "(start)", "*", 5)
    builder.add_fixed("O1", 1, "M", 4)
    with pytest.raises(InfeasibleError, match="proved"):
        solve(builder.build(), method=method, iterations=1000)


def test_a_cp_sat_model_that_shuts_out_the_known_plan_is_a_bug(monkeypatch):
    def forbid_all(formulation, number):
        formulation.model.add(formulation.operations[number].start < 0)

    monkeypatch.setattr(cp_rules, "add_release", forbid_all)
    with pytest.raises(RuntimeError, match="although one is known"):
        solve(one_machine(3).build(), method="cp-sat", iterations=1000)


def test_the_known_plan_comes_with_a_warning_if_highs_finds_none(monkeypatch):
    def forbid_all(formulation, number):
        formulation.model.require([(1, formulation.operations[number].start)], "<=", -1)

    monkeypatch.setattr(mip_rules, "add_fixed_start", forbid_all)
    with pytest.warns(RuntimeWarning, match="although one is known"):
        assert solve(one_machine(3).build(), method="mip", iterations=1000).objective == 3
