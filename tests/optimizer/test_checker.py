import pytest

from shoptwin import Builder, Plan, PlanRow, check, solve
from tests.plants import mixed_plant

GOOD = {
    "cut": PlanRow("A", "cut", "Saw", 5, 7, 17),
    "paint": PlanRow("A", "paint", "Booth", 20, 24, 34),
    "second": PlanRow("B", "cut", "Saw", 17, 40, 50),
    "third": PlanRow("B", "paint", "Booth", 45, 45, 51),
}


def plant(**settings):
    builder = Builder(**settings)
    builder.add_machine("Saw", available_from=5)
    builder.add_machine("Booth")
    builder.add_downtime("Booth", 26, 30)
    builder.add_setup("Saw", "(start), *", "*", 2)
    builder.add_setup("Booth", "(start)", "*", 4, anticipatory=False)
    builder.add_step("P", "cut", "Saw", 10, lag=3)
    builder.add_step("Q", "cut", "Saw", 10, overlap=0.5)
    for product in "PQ":
        builder.add_step(product, "paint", "Booth", 6)
    builder.add_order("A", "P", release=6, due=30, weight=2)
    builder.add_order("B", "Q", release=10, due=60, after="A")
    builder.add_fixed("B", "cut", "Saw", 40)
    return builder.build()


def test_measures_of_a_plan_worked_out_by_hand():
    verdict = check(plant(), Plan(GOOD.values()))
    assert verdict.violations == ()
    assert verdict.measures == {
        "objective": 8.51,
        "makespan": 51,
        "total_tardiness": 2 * 4,
        "max_tardiness": 4,
        "tardy_orders": 2,
        "total_earliness": 9,
        "total_flow_time": 2 * 28 + 41,
        "total_time_in_shop": 2 * 27 + 11,
        "total_setup": 8,
        "total_cost": 0,
    }


@pytest.mark.parametrize(
    ("row", "change", "rule"),
    [
        ("cut", {"machine": "Booth"}, "eligibility"),
        ("cut", {"step": "drill"}, "unknown"),
        ("cut", {"step": "drill"}, "missing"),
        ("second", {"order": "A"}, "duplicate"),
        ("cut", {"end": 16}, "duration"),
        ("cut", {"setup_start": 4}, "availability"),
        ("cut", {"setup_start": 6}, "setup"),
        ("cut", {"setup_start": 3, "start": 5, "end": 15}, "release"),
        ("paint", {"setup_start": 19}, "lag"),
        ("paint", {"start": 27, "end": 36}, "calendar"),
        ("paint", {"setup_start": 16, "start": 20, "end": 30}, "calendar"),
        ("paint", {"start": 36, "end": 42}, "precedence"),
        ("second", {"start": 39, "end": 49}, "fixed"),
        ("second", {"setup_start": 16}, "setup"),
        ("third", {"start": 44, "end": 50}, "overlap"),
        ("third", {"start": 33, "end": 39}, "machine"),
    ],
)
def test_each_broken_rule_is_named(row, change, rule):
    spoiled = Plan({**GOOD, row: GOOD[row]._replace(**change)}.values())
    assert rule in {violation.rule for violation in check(plant(), spoiled).violations}


def test_a_stop_between_setup_and_start_is_allowed_only_where_setups_pause():
    plan = Plan({**GOOD, "paint": GOOD["paint"]._replace(start=30, end=36)}.values())
    assert check(plant(), plan).feasible
    assert [each.rule for each in check(plant(setups_pause=False), plan).violations] == ["setup"]


@pytest.mark.parametrize("seed", range(120))
def test_searched_plans_pass_and_no_operation_can_be_a_tick_earlier(seed):
    """Without a reward for waiting, each start is as early as its sequences allow."""
    problem = mixed_plant(seed, regular=True)
    plan = solve(problem, iterations=500, seed=seed).plan
    assert check(problem, plan).feasible
    for index, row in enumerate(plan.rows):
        others = plan.rows[:index] + plan.rows[index + 1 :]
        assert not check(problem, Plan(others)).feasible
        assert not check(problem, Plan((*others, row._replace(end=row.end + 1)))).feasible
        earlier = row._replace(setup_start=None, start=row.start - 1, end=row.end - 1)
        spoiled = Plan((*plan.rows[:index], earlier, *plan.rows[index + 1 :]))
        same_sequence = [r[:2] for r in spoiled if r.machine == row.machine] == [
            r[:2] for r in plan if r.machine == row.machine
        ]
        assert not (same_sequence and check(problem, spoiled).feasible)
