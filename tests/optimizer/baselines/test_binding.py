"""Every published method as a whole: its parameters, what it refuses, and what it returns."""

from functools import cache
from itertools import permutations
from random import Random

import pytest

from optimizer.baselines import binding
from optimizer.methods import METHODS, find_method
from optimizer.model.features import Feature
from shoptwin import Builder, InfeasibleError, InputError, check, generate, read_plant, solve
from tests.optimizer.exact.oracle import proved_optimum, request_for
from tests.plants import mixed_plant

GENERATORS = {
    "urlings": "urlings",
    "lunardi": "lunardi",
    "gravdal": "gravdal",
    "witsen": "witsen-small",
    "jungwattanakit": "jungwattanakit",
}
SINGLE_OBJECTIVE_METHODS = [name for name, method in METHODS.items() if method.paper in GENERATORS]
QUICK_PARAMETERS = {"witsen-macp": {"slice_seconds": 0.01, "local_search": 0.0005}}
VARIANTS = [
    ("gravdal-ga", {"crowding": 5, "population": 10, "patience": 20}),
    ("jungwattanakit-ga", {"seeding": "mix3", "crossover_kind": "pmx"}),
    ("jungwattanakit-spt", {"improve": True}),
    ("witsen-malp", {"encoding": "permutation"}),
]


@pytest.mark.parametrize(
    ("name", "parameters"),
    [*((name, QUICK_PARAMETERS.get(name, {})) for name in SINGLE_OBJECTIVE_METHODS), *VARIANTS],
)
def test_each_method_repeats_its_plan_and_is_no_worse_for_a_larger_budget(name, parameters):
    for seed, orders in ((1, 7), (2, 1), (5, 4)):
        plant = read_plant(generate(GENERATORS[METHODS[name].paper], orders, seed))
        first, again, brief = (
            solve(plant, method=name, parameters=parameters, iterations=iterations)
            for iterations in (3000, 3000, 1)
        )
        assert first.plan == again.plan
        assert first.objective <= brief.objective


def busy_line(shape, seed):
    """Return a line of three stages with every basic rule, and with one more feature or None."""
    random = Random(seed)
    builder = Builder(objective="makespan", setups_pause=seed % 2 == 0)
    for stage in "ABC":
        for machine in (f"{stage}1", f"{stage}2"):
            builder.add_machine(machine, stage, available_from=random.randint(1, 5))
            stop = random.randint(8, 25)
            builder.add_downtime(machine, stop, stop + 4)
            for old, new in permutations("123", 2):
                time = random.randint(1, 4)
                builder.add_setup(machine, old, new, time, anticipatory=random.random() < 0.5)
    for order in "123":
        awaited = ["1"] if shape == Feature.ORDER_PRECEDENCE and order == "3" else []
        builder.add_order(order, order, release=random.randint(1, 6), after=awaited)
        route = "ABC"
        if order == "2":
            route = {Feature.SKIPPED_STAGES: "AC", Feature.RETURNING_WORK: "ABCA"}.get(shape, route)
        for step, stage in enumerate(route, 1):
            timing = random.choice(({"lag": 3}, {"overlap": 0.5}, {"overlap": 0}))
            after = "1" if shape == Feature.BRANCHING_ORDERS and step == 3 else None
            for machine in (f"{stage}1", f"{stage}2"):
                builder.add_step(order, step, machine, random.randint(0, 8), after=after, **timing)
    if shape == Feature.FIXED_STARTS:
        builder.add_fixed("2", 1, "A1", 40)
    if shape == Feature.FED_FIXED_STARTS:
        builder.add_fixed("2", 2, "B1", 60)
    return builder.build()


SHAPES = (
    Feature.SKIPPED_STAGES,
    Feature.ORDER_PRECEDENCE,
    Feature.BRANCHING_ORDERS,
    Feature.RETURNING_WORK,
    Feature.FIXED_STARTS,
    Feature.FED_FIXED_STARTS,
)
SHAPES_IN_THE_PAPER = {
    "urlings": {Feature.SKIPPED_STAGES, Feature.ORDER_PRECEDENCE},
    "lunardi": set(SHAPES) - {Feature.FED_FIXED_STARTS},
    "gravdal": {Feature.SKIPPED_STAGES},
    "witsen": {Feature.BRANCHING_ORDERS},
    "jungwattanakit": set(),
}


@cache
def optimum_of_busy_line(shape, seed):
    return proved_optimum(busy_line(shape, seed))


@pytest.mark.parametrize("name", SINGLE_OBJECTIVE_METHODS)
def test_a_method_keeps_every_rule_of_its_papers_plants_and_its_bound_is_valid(name):
    for shape in (None, *sorted(SHAPES_IN_THE_PAPER[METHODS[name].paper])):
        for seed in range(2):
            plant = busy_line(shape, seed)
            assert shape is None or shape in plant.features
            outcome = find_method(name).run(
                request_for(plant, name, 300, QUICK_PARAMETERS.get(name))
            )
            verdict = check(plant, outcome.plan)
            assert verdict.violations == ()
            assert 0 < outcome.lower_bound <= optimum_of_busy_line(shape, seed) <= verdict.objective


@pytest.mark.parametrize("name", SINGLE_OBJECTIVE_METHODS)
def test_a_method_refuses_any_other_feature_by_name(name):
    for shape in set(SHAPES) - SHAPES_IN_THE_PAPER[METHODS[name].paper]:
        with pytest.raises(InputError, match=f"{name} cannot handle .*{shape}"):
            solve(busy_line(shape, 0), method=name, iterations=1)


@pytest.mark.parametrize("name", ["lunardi-ts-de", "lunardi-ga", "urlings-srs", "urlings-ega"])
def test_a_method_plans_each_mixed_plant_that_it_accepts_unless_there_is_no_plan(name):
    plants = (mixed_plant(seed, orders=2).with_objective("makespan") for seed in range(80))
    accepted = [plant for plant in plants if plant.plan_features <= METHODS[name].supports]
    assert len(accepted) >= 10
    for plant in accepted:
        outcome = find_method(name).run(request_for(plant, name, 600))
        if not check(plant, outcome.plan).feasible:
            with pytest.raises(InfeasibleError, match="proved"):
                solve(plant, method="cp-sat", iterations=1_000_000, threads=1)


def test_prepare_refuses_what_the_method_does_not_support():
    request = request_for(busy_line(Feature.FIXED_STARTS, 0), "urlings-ripg")
    with pytest.raises(InputError, match="urlings-ripg cannot handle fixed starts"):
        binding.prepare(request, measures=("makespan", "total_tardiness"))


@pytest.mark.parametrize(
    ("name", "parameters", "complaint"),
    [
        ("urlings-sga", {"populaton": 9}, "Did you mean 'population'"),
        ("urlings-sga", {"population": 1}, "a whole number from 4 to 100,000"),
        ("urlings-sga", {"mutation": "often"}, "a number from 0"),
        ("urlings-sga", {"selection": "best"}, "roulette"),
        ("urlings-fam", {"rule": "est"}, "It takes none"),
        ("gravdal-ga", {"patience": -1}, "from 0 to 1,000,000,000"),
    ],
)
def test_bad_parameters_are_named(name, parameters, complaint):
    with pytest.raises(InputError, match=complaint):
        solve(busy_line(None, 0), method=name, parameters=parameters)


def test_defaults_leave_out_what_the_methods_name_decides():
    assert binding.defaults("urlings-neh") == {"rule": "all"}
    assert binding.defaults("urlings-fam") == {}
