"""A solver's own plan is checked, and never dropped in silence."""

import pytest

from optimizer.exact import answers, cp_rules, mip_rules
from optimizer.exact.answers import checked_answer
from optimizer.exact.linear import LinearModel
from shoptwin import Builder, solve
from tests.plants import line, one_machine, plan_of, times_of

CLOSED_UP = plan_of(("O1", 1, "M", 0, 2), ("O2", 1, "M", 2, 5))
WITH_A_GAP = plan_of(("O1", 1, "M", 1, 3), ("O2", 1, "M", 3, 6))
OVERLAPPING = plan_of(("O1", 1, "M", 0, 2), ("O2", 1, "M", 1, 4))


def test_the_retimed_plan_is_kept_where_it_is_no_worse():
    answer = checked_answer(one_machine(2, 3).build(), WITH_A_GAP, "Solver", is_exact=True)
    assert times_of(answer.plan) == times_of(CLOSED_UP)
    assert answer.objective == 5


@pytest.mark.parametrize("retimed", [WITH_A_GAP, OVERLAPPING], ids=["worse", "infeasible"])
def test_the_solvers_own_plan_is_kept_where_retiming_spoils_it(retimed, monkeypatch):
    monkeypatch.setattr(answers, "replay_sequences", lambda *_: retimed)
    answer = checked_answer(one_machine(2, 3).build(), CLOSED_UP, "Solver", is_exact=True)
    assert answer == (CLOSED_UP, 5)


def test_a_plan_for_the_floor_is_shifted_left_as_far_as_its_tool_allows():
    builder = Builder()
    builder.add_tool("die", 1)
    for name in "AB":
        builder.add_machine(name)
        builder.add_step(name, 1, name, 2, tool="die")
        builder.add_order(name, name)
    late = plan_of(("A", 1, "A", 1, 3), ("B", 1, "B", 7, 9))
    answer = checked_answer(builder.build(), late, "Solver", is_exact=True)
    assert [row.start for row in answer.plan] == [0, 2]


def test_an_exact_plan_that_breaks_a_rule_is_a_bug_even_if_retiming_would_mend_it():
    with pytest.raises(RuntimeError, match=r"(?s)Solver made a plan that breaks.*\[machine\]"):
        checked_answer(one_machine(2, 3).build(), OVERLAPPING, "Solver", is_exact=True)


def test_a_rounded_plan_is_mended_by_retiming():
    answer = checked_answer(one_machine(2, 3).build(), OVERLAPPING, "Solver", is_exact=False)
    assert times_of(answer.plan) == times_of(CLOSED_UP)


def test_a_rounded_plan_that_cannot_be_mended_is_dropped_with_a_warning():
    builder = one_machine(2, 3)
    builder.add_fixed("O2", 1, "M", 1)
    with pytest.warns(RuntimeWarning, match="only to within its rounding"):
        assert checked_answer(builder.build(), OVERLAPPING, "Solver", is_exact=False) is None


@pytest.mark.parametrize(
    ("method", "module", "rule"),
    [("cp-sat", cp_rules, "add_start_after_handovers"), ("mip", mip_rules, "add_arrivals")],
)
def test_a_model_that_lacks_a_rule_fails_loudly(method, module, rule, monkeypatch):
    monkeypatch.setattr(module, rule, lambda *_: None)
    with pytest.raises(RuntimeError, match=r"(?s)breaks the rules, which is a bug.*precedence"):
        solve(line([4, 2], [3, 5]).build(), method=method, iterations=100_000, threads=1)


def test_times_that_highs_leaves_between_ticks_are_no_bug(monkeypatch):
    """Rounding halves to even makes an operation of odd length a tick too short or too long."""
    real_solve = LinearModel.solve

    def solve_half_a_tick_late(model, **options):
        result = real_solve(model, **options)
        is_time = [number not in model.whole_variables for number in range(len(result.x))]
        result.x[is_time] += 0.5
        return result

    monkeypatch.setattr(LinearModel, "solve", solve_half_a_tick_late)
    result = solve(line([5, 1], [1, 5]).build(), method="mip", iterations=1000)
    assert (result.objective, result.status) == (7, "optimal")
