import math
from itertools import product
from random import Random

import pytest

from optimizer.budget import Budget
from optimizer.methods import Request
from optimizer.model.features import Feature
from optimizer.search.crew_shop.search import SUPPORTS, applies, search
from optimizer.search.crew_shop.shop import as_shop
from shoptwin import Builder, check

WORKERS = {"Ann": 1, "Bo": 1}
POOLS = {"Fitters": 2, "Cy": 1}


def crew_shop(seed, crews, orders, steps, machines=3, extras=False):
    """Each step has a few options. With `extras` come lots, linked orders and unmanned work."""
    draw = Random(seed)
    builder = Builder()
    for machine in range(machines):
        builder.add_machine(f"M{machine}", f"S{machine}")
    for crew, size in crews.items():
        builder.add_crew(crew, size)
    pairs = list(product(range(machines), [*crews, None] if extras else crews))
    for order in range(orders):
        waits = extras and order == 1
        in_lots = extras and order == 2
        builder.add_order(
            order,
            order,
            quantity=2,
            release=draw.randint(0, 4),
            after="0" if waits else (),
            lot_size=1 if in_lots else None,
        )
        for step in range(steps):
            lag = draw.choice((0, 0, 2.5)) if step < steps - 1 else 0
            release = draw.choice((0, 0, 9))
            for machine, crew in draw.sample(pairs, 2):
                size = draw.choice((0.5, 1, crews[crew])) if crew and crews is POOLS else None
                time = draw.randint(2, 12)
                more = {"lag": lag, "release": release, "crew": crew, "crew_size": size}
                builder.add_step(order, step, f"M{machine}", time, **more)
    return builder.build()


def run(plant, budget, threads=1, bound=0, report=lambda spent, objective: None):
    assert applies(plant)
    return search(Request(plant, budget, threads, 1, None, report), bound)


def fits(plant, placed, option, start):
    end = start + option.time
    beside = [(other, since, to) for other, since, to in placed if since < end and start < to]
    if any(other.machine == option.machine for other, _, _ in beside):
        return False
    # Starts never fall, so the crew is busiest at this one's start.
    in_use = sum(other.crew_size for other, _, _ in beside if other.crew == option.crew)
    return in_use + option.crew_size <= plant.crews[option.crew].size


def shortest(plant, placed, latest_start=0, best=math.inf):
    """Try every option and every order of starts, each start as early as that order allows."""
    makespan = max((end for _, _, end in placed.values()), default=0)
    if makespan >= best or len(placed) == len(plant.operations):
        return min(best, makespan)
    for number, operation in enumerate(plant.operations):
        feeders = plant.predecessors[number]
        if number in placed or not all(feeder in placed for feeder in feeders):
            continue
        handovers = (placed[feeder][2] + placed[feeder][0].lag for feeder in feeders)
        ready = max(latest_start, operation.release, *handovers)
        starts = sorted({ready, *(end for _, _, end in placed.values() if end > ready)})
        for option in operation.options:
            start = next(tick for tick in starts if fits(plant, placed.values(), option, tick))
            longer = {**placed, number: (option, start, start + option.time)}
            best = shortest(plant, longer, start, best)
    return best


@pytest.mark.parametrize("crews", [WORKERS, POOLS])
@pytest.mark.parametrize("seed", range(10))
def test_it_finds_the_optimum_of_a_tiny_shop(seed, crews):
    plant = crew_shop(seed, crews, orders=3, steps=2)
    verdict = check(plant, run(plant, Budget(iterations=3000)).plan)
    assert verdict.feasible
    assert verdict.objective == plant.clock.time(shortest(plant, {}))


@pytest.mark.parametrize("crews", [WORKERS, POOLS])
@pytest.mark.parametrize("seed", range(10))
def test_the_checker_agrees_with_the_objective_that_it_reports(seed, crews):
    plant = crew_shop(seed, crews, 6, 4, machines=5, extras=True).with_objective("3*makespan")
    assert plant.features >= SUPPORTS - {Feature.SKIPPED_STAGES}
    assert as_shop(plant).has_pools == (crews is POOLS)
    reports = []
    plan = run(plant, Budget(iterations=2000), 2, report=lambda *got: reports.append(got)).plan
    verdict = check(plant, plan)
    objectives = [objective for _, objective in reports]
    assert verdict.feasible
    assert objectives == sorted(objectives, reverse=True)
    assert reports[-1] == (1, verdict.objective)


@pytest.mark.parametrize("crews", [WORKERS, POOLS])
def test_a_run_by_iterations_improves_on_the_first_plan_and_is_repeatable(crews):
    plant = crew_shop(0, crews, orders=8, steps=4, machines=5)
    first = run(plant, Budget(iterations=0), threads=3).plan
    plan = run(plant, Budget(iterations=15_000), threads=3).plan
    assert check(plant, plan).objective < check(plant, first).objective
    assert plan == run(plant, Budget(iterations=15_000), threads=3).plan


@pytest.mark.parametrize("budget", [{"seconds": 3600}, {"iterations": 10**9}])
@pytest.mark.parametrize("crews", [WORKERS, POOLS])
def test_it_ends_at_the_bound(crews, budget):
    plant = crew_shop(3, crews, orders=3, steps=2).with_objective("2*makespan")
    optimum = 2 * plant.clock.time(shortest(plant, {}))
    outcome = run(plant, Budget(**budget), threads=2, bound=optimum)
    assert check(plant, outcome.plan).objective == outcome.lower_bound == optimum
    assert not outcome.interrupted


def test_ctrl_c_gives_the_best_plan_so_far():
    def interrupt(spent, objective):
        if spent < 1:
            raise KeyboardInterrupt

    plant = crew_shop(0, WORKERS, orders=8, steps=4)
    outcome = run(plant, Budget(seconds=3600), threads=2, report=interrupt)
    assert outcome.interrupted
    assert check(plant, outcome.plan).feasible


def one_shelf(calendar=None, crew="Ann", other_lag=0, after=None, **more):
    builder = Builder()
    builder.add_shift("days", "Mon-Fri", "08:00", "16:00")
    builder.add_crew("Ann", 1, calendar=calendar)
    builder.add_machine("Saw")
    builder.add_machine("Drill")
    builder.add_order("A", "shelf")
    builder.add_step("shelf", "cut", "Saw", 5, crew=crew, **more)
    builder.add_step("shelf", "cut", "Drill", 5, lag=other_lag)
    builder.add_step("shelf", "bore", "Drill", 5)
    builder.add_step("shelf", "trim", "Saw", 5, after=after)
    return builder.build()


@pytest.mark.parametrize(
    "change",
    [{"calendar": "days"}, {"crew": None}, {"other_lag": 2}, {"after": "cut"}, {"max_wait": 1}],
)
def test_it_turns_away_what_it_cannot_plan(change):
    assert applies(one_shelf())
    assert not applies(one_shelf(**change))
