from shoptwin import simulate
from tests.plants import one_machine, plan_of
from twin.analysis import delays
from twin.analysis.risks import main_delays, most_at_risk, promised_end, rank_by_risk

ORDERS = [
    {"order": "undated", "on_time": None, "mean_completion": 70},
    {"order": "safe", "on_time": 1.0, "mean_completion": 90},
    {"order": "cancelled", "on_time": None, "mean_completion": None},
    {"order": "shaky, early", "on_time": 0.5, "mean_completion": 10},
    {"order": "shaky, late", "on_time": 0.5, "mean_completion": 60},
    {"order": "lost", "on_time": 0.0, "mean_completion": 20},
]


def names(rows):
    return [row["order"] for row in rows]


def test_orders_rank_by_their_chance_and_ties_keep_their_order():
    expected = ["lost", "shaky, early", "shaky, late", "safe", "undated", "cancelled"]
    assert names(rank_by_risk(ORDERS)) == expected


def test_a_short_list_prefers_the_order_that_ends_last_and_has_no_cancelled_one():
    assert names(most_at_risk(ORDERS, 2)) == ["lost", "shaky, late"]
    assert names(most_at_risk(ORDERS, 9))[2:] == ["shaky, early", "safe", "undated"]


def test_the_main_delay_is_the_longest_avoidable_one_of_an_order_that_can_be_late():
    times = [
        ("lost", delays.SETUPS, None, 2),
        ("lost", delays.OWN_WORK, None, 9),
        ("lost", delays.CLOSED, None, 8),
        ("lost", delays.WAITING, "Kiln", 3),
        ("shaky, late", delays.LAGS, None, 5),
        ("safe", delays.BREAKDOWNS, None, 7),
        ("undated", delays.BREAKDOWNS, None, 7),
    ]
    rows = [dict(zip(("order", "cause", "machine", "time"), row, strict=True)) for row in times]
    assert main_delays(ORDERS, rows) == {"lost": (delays.WAITING, "Kiln")}


def test_too_few_runs_for_a_percentile_promise_the_worst_of_them():
    builder = one_machine(10)
    builder.add_variability("M", "processing", "uniform(1, 2)")
    plant = builder.build()
    plan = plan_of(("O1", 1, "M", 0, 10))
    few = simulate(plant, plan, replications=9, engine="simpy", workers=1)
    assert promised_end(few) == (max(few.samples["makespan"]), True)

    enough = simulate(plant, plan, replications=10, engine="simpy", workers=1)
    *_, ninth, tenth = sorted(enough.samples["makespan"])
    promise = promised_end(enough)
    assert ninth <= promise.time < tenth
    assert not promise.is_worst_run
