import pytest

from optimizer.model.state import ShopState
from scenarios.floor_state import floor_state, with_breakdown
from shoptwin import InfeasibleError, InputError
from tests.plants import one_machine, plan_of

PLAN = plan_of(("O1", 1, "M", 0, 10), ("O2", 1, "M", 10, 20), ("O3", 1, "M", 20, 30))


@pytest.fixture
def plant():
    builder = one_machine(10, 10, 10)
    builder.add_machine("N")
    return builder.build()


@pytest.fixture
def actuals(tmp_path):
    path = tmp_path / "actuals.csv"
    path.write_text("order,step,machine,start,end\nO3,1,M,1,11\n")
    return path


def work(state):
    return [(row.order, row.machine, row.start, row.end, row.remaining) for row in state.work]


def test_without_actuals_or_a_plan_nothing_has_begun(plant):
    assert floor_state(plant, 14) == ShopState(14)


def test_without_actuals_the_floor_has_followed_the_plan(plant):
    state = floor_state(plant, "14", followed=PLAN)
    assert work(state) == [("O1", "M", 0, 10, None), ("O2", "M", 10, None, 6)]


@pytest.mark.filterwarnings("ignore:the plan has these orders finished")
def test_actuals_overrule_the_plan(plant, actuals):
    state = floor_state(plant, 14, actuals=actuals, followed=PLAN)
    assert work(state) == [("O3", "M", 1, 11, None)]


@pytest.mark.parametrize("has_actuals", [False, True])
@pytest.mark.filterwarnings("ignore:the plan has these orders finished")
def test_earlier_news_still_holds_but_a_finished_repair_does_not(plant, actuals, has_actuals):
    earlier = ShopState(2, (), {"M": 3, "N": 50}, frozenset({"O2"}), {"O1": 40})
    given = actuals if has_actuals else None
    state = floor_state(plant, 14, actuals=given, followed=PLAN, earlier=earlier)
    assert (state.down_until, state.cancelled, state.due) == ({"N": 50}, {"O2"}, {"O1": 40})


def test_a_users_plan_is_spelt_as_the_plant_is_and_must_fit_it(plant):
    state = floor_state(plant, 14, followed=plan_of(("o1", 1, "m", 0, 10)))
    assert work(state) == [("O1", "M", 0, 10, None)]
    with pytest.raises(InfeasibleError, match="order O9"):
        floor_state(plant, 14, followed=plan_of(("O9", 1, "M", 0, 10)))


def test_a_replan_keeps_the_machine_that_the_floor_improvised(plant):
    replanned = plan_of(("O1", 1, "N", 0, 10))
    state = floor_state(plant, 14, followed=replanned, earlier=ShopState(12))
    assert work(state) == [("O1", "N", 0, 10, None)]


def test_a_breakdown_runs_from_now_and_replaces_the_earlier_estimate(plant):
    before = ShopState(14, down_until={"M": 90, "N": 30})
    assert with_breakdown(plant, before, "m", 5).down_until == {"M": 19, "N": 30}
    with pytest.raises(InputError, match="no machine 'X'"):
        with_breakdown(plant, before, "X", 5)
