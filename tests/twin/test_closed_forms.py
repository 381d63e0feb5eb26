"""The twin against results of probability theory. Tolerances are four standard errors."""

import math

import numpy as np
import pytest
from scipy import stats

from shoptwin import Builder, bundled_plant, simulate
from tests.plants import line, one_machine
from twin.analysis.statistics import paired_interval, summarize, wilson
from twin.model.distributions import parse_distribution
from twin.model.randomness import expected_rest

COUNTS = [("simpy", 3000), ("fast", 200_000)]


def makespans(builder, count, **settings):
    return simulate(builder.build(), replications=count, iterations=0, **settings).samples[
        "makespan"
    ]


def assert_mean(values, expected):
    assert values.mean() == pytest.approx(expected, abs=4 * values.std() / math.sqrt(len(values)))


def failing(on_failure):
    builder = one_machine(10)
    builder.add_failure("M", "exponential(20)", "exponential(5)", on_failure=on_failure)
    return builder


@pytest.mark.parametrize(("engine", "count"), COUNTS)
def test_resume_after_failure(engine, count):
    values = makespans(failing("resume"), count, engine=engine)
    assert_mean(values, 10 * (1 + 5 / 20))
    assert_mean((values - 12.5) ** 2, 2 * 10 * 5**2 / 20)


@pytest.mark.parametrize(("engine", "count"), COUNTS)
def test_restart_after_failure(engine, count):
    assert_mean(
        makespans(failing("restart"), count, engine=engine), (20 + 5) * (math.exp(10 / 20) - 1)
    )


@pytest.mark.parametrize(("engine", "count"), COUNTS)
def test_two_machine_flow_shop(engine, count):
    builder = line(*[(1, 1)] * 5)
    builder.add_variability("*", "processing", "exponential(1)")
    assert_mean(makespans(builder, count, engine=engine), 5 + 10 * math.comb(10, 5) / 4**5)


def test_equal_machines_with_one_queue():
    builder = Builder()
    for number in range(3):
        builder.add_machine(f"M{number}")
    builder.add_step("P", 1, "*", 1)
    for number in range(10):
        builder.add_order(number, "P")
    builder.add_variability("*", "processing", "exponential(1)")
    assert_mean(
        makespans(builder, 2000, policy="dispatch:fifo,queue=shared"), 7 / 3 + 1 + 1 / 2 + 1 / 3
    )


def test_waiting_time_of_an_mg1_queue():
    builder = one_machine()
    builder.add_step("P", 1, "M", 10)
    builder.add_failure("M", "exponential(20)", "exponential(5)")
    builder.add_arrivals("P", "exponential(20)", until=60_000)
    flow = simulate(builder.build(), replications=20, warm_up=2000).samples["mean_flow_time"]
    assert_mean(flow - 12.5, 0.05 * (25 + 12.5**2) / (2 * (1 - 0.625)))


@pytest.mark.parametrize("places", [0, 2])
def test_throughput_of_two_saturated_stations(places):
    builder = line(*[(1, 1)] * 1500)
    builder.add_variability("*", "processing", "exponential(1)")
    builder.add_buffer("M2", places)
    assert_mean(
        simulate(builder.build(), replications=12, iterations=0).samples["throughput"],
        (places + 2) / (places + 3),
    )


def test_warm_up_leaves_early_orders_and_time_out():
    builder = one_machine()
    builder.add_step("P", 1, "M", 3)
    builder.add_arrivals("P", 2, until=8)
    simulation = simulate(builder.build(), warm_up=5)
    # Orders arrive at 2, 4, 6 and 8, and end at 5, 8, 11 and 14.
    assert simulation.measures["total_flow_time"].mean == 5 + 6
    assert simulation.machines.loc["M", "working"] == 9


@pytest.mark.parametrize(
    ("text", "reference"),
    [
        ("exponential(2)", stats.expon(scale=2)),
        (
            "lognormal(cv=0.5, mean=2)",
            stats.lognorm(math.sqrt(math.log(1.25)), scale=2 / math.sqrt(1.25)),
        ),
        ("gamma(2, 0.5)", stats.gamma(4, scale=0.5)),
        ("gamma(2, 1.25)", stats.gamma(0.64, scale=3.125)),
        ("weibull(2, shape=1.5)", stats.weibull_min(1.5, scale=2 / math.gamma(5 / 3))),
        ("uniform(1, 3)", stats.uniform(1, 2)),
        ("triangular(1, 2, 5)", stats.triang(0.25, 1, 4)),
    ],
)
@pytest.mark.parametrize("what", ["processing", "setup", "lag"])
def test_distributions_match_scipy(text, reference, what):
    builder = one_machine()
    builder.add_step("P", 1, "M", int(what == "processing"), lag=int(what == "lag"))
    builder.add_step("P", 2, "M", 0)
    builder.add_setup("M", "(start)", "*", int(what == "setup"))
    builder.add_order("O", "P")
    builder.add_variability("M", what, text)
    assert stats.kstest(makespans(builder, 20_000), reference.cdf).pvalue > 0.001
    assert expected_rest(parse_distribution(text), 2) == pytest.approx(
        reference.expect(lb=2, conditional=True) - 2, rel=0.12
    )


def test_empirical_values_are_equally_likely():
    builder = one_machine(1)
    builder.add_variability("M", "processing", "empirical(1, 5, 2)")
    values, counts = np.unique(makespans(builder, 9000), return_counts=True)
    assert values.tolist() == [1, 2, 5]
    assert stats.chisquare(counts).pvalue > 0.001


def test_95_percent_intervals_cover_a_known_mean_that_often():
    plant = failing("resume").build()
    batches = (
        simulate(plant, replications=2000 * 200, iterations=0)
        .samples["makespan"]
        .reshape(2000, 200)
    )
    covered = np.mean(
        [low <= 12.5 <= high for low, high in (summarize(each).ci95 for each in batches)]
    )
    assert 0.93 <= covered <= 0.965


def test_paired_intervals_count_the_luck_of_the_search():
    """No true effect, but each of five plans is off by its own luck."""
    random = np.random.default_rng(1)
    samples = [np.tile(random.normal(0, 1, 5), 40) + random.normal(0, 1, 200) for _ in range(1000)]

    def covered(plans):
        return np.mean(
            [low <= 0 <= high for low, high in (paired_interval(each, plans) for each in samples)]
        )

    assert covered(plans=1) < 0.4
    assert 0.93 <= covered(plans=5) <= 0.975


def test_wilson_interval_matches_scipy():
    assert wilson(7, 30) == pytest.approx(
        tuple(stats.binomtest(7, 30).proportion_ci(method="wilson"))
    )


def test_order_chances_promises_and_tail_of_a_uniform_time():
    builder = one_machine()
    builder.add_step("P", 1, "M", 100)
    builder.add_order("O", "P", due=70)
    builder.add_variability("M", "processing", "uniform(0, 1)")
    simulation = simulate(builder.build(), replications=50_000, iterations=0)
    assert simulation.orders.loc["O", ["on_time", "promise_p90"]].tolist() == pytest.approx(
        [0.7, 90], rel=0.01
    )
    assert simulation.measures["makespan"][3:] == pytest.approx((10, 50, 90, 95), rel=0.04)


def test_precision_runs_until_the_interval_is_that_narrow():
    simulation = simulate(bundled_plant(), precision=0.06, iterations=500)
    objective = simulation.measures["objective"]
    assert 0.03 < (objective.ci95[1] - objective.mean) / objective.mean <= 0.06


def test_delays_are_split_by_cause():
    builder = Builder(objective="total_tardiness")
    builder.add_machine("A")
    builder.add_machine("B")
    builder.add_step("First", 1, "A", 3)
    builder.add_step("P", 1, "A", 4, lag=2)
    builder.add_step("P", 2, "B", 5)
    builder.add_setup("A", "*", "*", 1)
    builder.add_downtime("B", 12, 20)
    builder.add_event(21, "breakdown", "B", 6)
    builder.add_order("Urgent", "First", due=3, weight=100)
    builder.add_order("O", "P", due=5)
    simulation = simulate(builder.build(), iterations=100)
    causes = {
        (row["cause"], row["machine"]): row["time"]
        for row in simulation.delay_rows
        if row["order"] == "O"
    }
    assert causes == {
        ("own work", None): 9,
        ("closed hours", None): 8,
        ("breakdowns", None): 6,
        ("waiting", "A"): 3,
        ("lags", None): 2,
        ("setups", None): 1,
    }
    assert simulation.bottleneck == "B"
