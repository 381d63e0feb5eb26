import random
from datetime import datetime
from itertools import combinations

import pytest

from optimizer.model.features import Feature
from optimizer.overruns import require_working_hours
from optimizer.search.batch_shop.search import SUPPORTS, applies, search
from shoptwin import Builder, InfeasibleError, check
from tests.optimizer.search.direct_runs import interrupted, run

OBJECTIVES = [
    "total_tardiness",
    "makespan",
    "total_cost + 20*tardy_orders",
    "total_flow_time + 2*total_setup + 0.5*makespan",
]


def add_machines(builder, draw):
    builder.add_shift("Days", "Mon-Fri", "06:00", "22:00")
    for machine in ("Oven 1", "Oven 2", "Saw", "Press"):
        builder.add_machine(
            machine,
            calendar=draw.choice([None, "Days"]),
            available_from=draw.choice([0, 3]),
            initial_family=draw.choice([None, "A"]),
            batch_capacity=draw.choice([2, 3.5]) if "Oven" in machine else None,
            cost_rate=draw.randint(0, 3),
        )
        stop = draw.randint(5, 40)
        builder.add_downtime(machine, stop, stop + draw.randint(1, 4))
        for old, new in ("AB", "BA", "AA"):
            details = {"anticipatory": draw.random() < 0.6, "cost": draw.randint(0, 5)}
            builder.add_setup(machine, old, new, draw.randint(0, 3), **details)


def add_product(builder, draw, product):
    for step in range(draw.randint(1, 4)):
        after = draw.sample(range(step), draw.randint(1, step)) if step else []
        family = draw.choice("AB")
        for machine in draw.sample(["Oven 1", "Oven 2", "Saw", "Press"], draw.randint(1, 3)):
            time = draw.randint(2, 12) / 2
            in_oven = {
                "load": draw.choice([0.5, 1, 2]),
                "max_time": draw.choice([None, time + 2, time + 9]),
            }
            builder.add_step(
                product,
                step,
                machine,
                time,
                family=family,
                lag=draw.choice([0, 0, 2]),
                after=[str(feeder) for feeder in after] or None,
                pauses=draw.random() < 0.7,
                **(in_oven if "Oven" in machine else {}),
            )


def random_plant(seed):
    """Return a plant that draws from all that the search declares."""
    draw = random.Random(seed)
    builder = Builder(
        time_unit="hours",
        start=datetime(2026, 1, 8),
        setups_pause=draw.random() < 0.5,
        objective=OBJECTIVES[seed % len(OBJECTIVES)],
    )
    add_machines(builder, draw)
    for product in "PQR":
        add_product(builder, draw, product)
    for order in range(8):
        builder.add_order(
            order,
            draw.choice("PQR"),
            quantity=2,
            release=draw.randint(0, 20),
            due=draw.choice([None, 15.25, 30, 45]),
            weight=draw.randint(1, 3),
            after=[str(order - 1)] if order and draw.random() < 0.2 else (),
            lot_size=draw.choice([None, None, 1]),
        )
    return builder.build()


def tiny_plant(seed):
    """Return three orders that each pass an oven, and a saw or a second oven."""
    draw = random.Random(seed)
    builder = Builder(objective=OBJECTIVES[seed % len(OBJECTIVES)])
    for machine, capacity in (("Oven 1", 3), ("Oven 2", 2), ("Saw", None)):
        builder.add_machine(machine, batch_capacity=capacity, cost_rate=draw.randint(1, 2))
        builder.add_setup(machine, "*", "*", draw.randint(1, 3), cost=draw.randint(0, 4))
    for order in range(3):
        due = draw.randint(5, 20)
        builder.add_order(order, order, release=draw.randint(0, 5), due=due, weight=order + 1)
        for step, machines in enumerate(draw.sample([["Oven 1"], ["Oven 2", "Saw"]], 2)):
            family = draw.choice("AAB")
            for machine in machines:
                builder.add_step(order, step, machine, draw.randint(2, 9), family=family)
    return builder.build()


def objectives_of_all_plans(plant, ends, last, spent):
    """Yield each objective that more batches lead to. `last` is (end, attributes) by machine."""
    weights = plant.objective
    if len(ends) == len(plant.operations):
        value = spent + weights.makespan * max(ends.values())
        for order in plant.orders:
            end = ends[plant.operations_of[order.name][-1]]
            value += order.weight * weights.total_flow_time * (end - order.release)
            if end > order.due:
                late = weights.tardy_orders + weights.total_tardiness * (end - order.due)
                value += order.weight * late
        yield value
    for number, members, options in possible_batches(plant, ends):
        machine = plant.machines[number]
        free, attributes = last.get(number, (0, None))
        setup = machine.setup(attributes, plant.operations[members[0]], options[0])
        feeders = [ends[feeder] for member in members for feeder in plant.predecessors[member]]
        releases = [plant.operations[member].release for member in members]
        time = max(option.time for option in options)
        end = max(free + setup.time, *feeders, *releases) + time
        cost = weights.total_cost * (setup.cost + machine.cost_rate * time)
        yield from objectives_of_all_plans(
            plant,
            ends | dict.fromkeys(members, end),
            last | {number: (end, options[0].setup_attributes)},
            spent + cost + weights.total_setup * setup.time,
        )


def possible_batches(plant, ends):
    waiting = [
        number
        for number, feeders in enumerate(plant.predecessors)
        if number not in ends and ends.keys() >= set(feeders)
    ]
    for number, machine in enumerate(plant.machines):
        for size in range(1, int(machine.batch_capacity or 1) + 1):
            for members in combinations(waiting, size):
                options = [plant.operations[member].option_on(number) for member in members]
                if all(options) and len({option.setup_attributes for option in options}) == 1:
                    yield number, members, options


@pytest.mark.parametrize("seed", range(12))
def test_tiny_plants_reach_the_best_of_all_plans(seed):
    plant = tiny_plant(seed)
    assert plant.clock.time(1) == 1
    verdict = check(plant, run(search, plant)[0].plan)
    assert verdict.feasible
    assert verdict.objective == min(objectives_of_all_plans(plant, {}, {}, 0))


@pytest.mark.parametrize("seed", range(24))
def test_the_reported_objective_is_the_checkers(seed):
    plant = random_plant(seed)
    assert applies(plant)
    for iterations in (0, 3000):
        outcome, (_, reported) = run(search, plant, iterations, seed=seed)
        verdict = check(plant, outcome.plan)
        assert verdict.violations == ()
        assert verdict.objective == pytest.approx(reported, abs=1e-6)


def test_the_random_plants_use_all_that_is_declared():
    used = set().union(*(random_plant(seed).plan_features for seed in range(24)))
    assert SUPPORTS - used <= {Feature.SKIPPED_STAGES}


def test_it_repeats_itself_and_ends_at_the_bound_or_on_ctrl_c():
    plant = random_plant(3)
    outcome, (_, best) = run(search, plant, threads=3)
    assert run(search, plant, threads=3)[0] == outcome
    _, (spent, _) = run(search, plant, iterations=10**9, bound=1.5 * best)
    assert spent < 0.01
    cut_short = interrupted(search, plant)
    assert cut_short.interrupted
    assert check(plant, cut_short.plan).feasible


def oven_with_one_shift(loads):
    """Return an oven that has time for two runs, with room for 10 in each."""
    builder = Builder(time_unit="hours", start=datetime(2026, 1, 5), objective="total_flow_time")
    builder.add_shift("Once", "2026-01-05", "00:00", "08:00")
    builder.add_machine("Oven", calendar="Once", batch_capacity=10)
    for order, load in enumerate(loads):
        builder.add_step(order, 1, "Oven", 4, family="A", load=load)
        builder.add_order(order, order)
    return builder.build()


def test_work_that_the_first_plan_cannot_fit_is_packed_into_the_last_shift():
    plant = oven_with_one_shift([4, 4, 6, 6])
    with pytest.raises(InfeasibleError):
        require_working_hours(plant, run(search, plant, iterations=0)[0].plan)
    verdict = check(plant, run(search, plant)[0].plan)
    assert verdict.feasible
    assert verdict.objective == 4 + 4 + 8 + 8


def test_work_that_cannot_fit_is_named():
    plant = oven_with_one_shift([6, 6, 6])
    with pytest.raises(InfeasibleError, match="does not fit into the working hours of Oven"):
        require_working_hours(plant, run(search, plant)[0].plan)


def test_plants_without_batches_or_with_other_rules_are_left_to_other_searches():
    assert not applies(tiny_plant(0).with_objective("total_earliness"))
    builder = Builder()
    builder.add_machine("Saw")
    builder.add_step("P", 1, "Saw", 1)
    builder.add_order("O", "P")
    assert not applies(builder.build())
