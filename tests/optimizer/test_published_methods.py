"""The papers' decoders and operators on their own examples, and each method as a whole."""

import itertools

import moocore
import numpy as np
import pytest

from optimizer.baselines.common import permutations
from optimizer.baselines.common import population as decoders
from optimizer.baselines.common.decoders.assignment_rules import RULES_BY_NAME
from optimizer.baselines.common.running import MethodRun
from optimizer.baselines.jungwattanakit.heuristics import johnson
from optimizer.baselines.witsen.bound import repaired_lower_bound
from optimizer.budget import Budget
from optimizer.methods import METHODS, Request
from optimizer.pareto import hypervolume
from shoptwin import Builder, InfeasibleError, InputError, generate, read_plant, solve
from tests import papers
from tests.plants import brute_force_flow_shop, line, mixed_plant, times_of


def run_on(plant):
    return MethodRun(Request(plant, Budget(), 1, 0, None, lambda *_: None))


def decoded(run):
    return times_of(run.plan_of(run.workspace.decoded.copy()))


def by_rules(run, orders, rules):
    population, items = run.new_population(decoders.BY_ORDER), np.array(orders) - 1
    population.rules[0, items] = rules
    return run.evaluate(population, 0, items)


@pytest.mark.parametrize("rule", RULES_BY_NAME)
def test_assignment_rules_on_urlings_example_2(rule):
    """For ecns, njsm and sct the thesis misreports what its own formulas give."""
    run = run_on(papers.urlings(2))
    by_rules(run, [1, 3, 2, 4, 5], RULES_BY_NAME[rule])
    assert decoded(run) == times_of(papers.urlings_plan(2, rule.upper()))


def test_representations_on_urlings_example_3():
    run = run_on(papers.urlings(3))
    best = [
        min(by_rules(run, orders, rule) for orders in itertools.permutations(range(1, 6)))
        for rule in range(1, 10)
    ]
    assert best == [260, 261, 187, 191, 191, 257, 231, 187, 189]
    assert by_rules(run, [2, 4, 1, 3, 5], [3, 5, 3, 5, 4]) == 185
    assert by_rules(run_on(papers.urlings(1)), [2, 4, 3, 5, 1], RULES_BY_NAME["est"]) == 366


def test_srs_finds_plans_that_need_task_lists():
    """In example 3, no permutation of the orders gets below 185 under any assignment rules."""

    def best(example, seed):
        plant = papers.urlings(example)
        return solve(plant, method="urlings-srs", iterations=400_000, seed=seed).objective

    assert best(1, 0) == 366
    assert any(best(3, seed) == 182 for seed in range(20))


@pytest.mark.parametrize(
    ("name", "decoder"),
    [("skip", "fifo"), ("small", "fifo"), ("small", "first_completion"), ("small", "mddr")],
)
def test_gravdal_decoders(name, decoder, tmp_path):
    plan = solve(papers.gravdal(name, tmp_path), method=f"gravdal-{decoder.replace('_', '-')}").plan
    assert set(plan) == set(papers.gravdal_plan(name, decoder))


def test_gravdal_neh(tmp_path):
    assert solve(papers.gravdal("small", tmp_path), method="gravdal-neh").objective == 52


def test_witsen_decoders():
    run = run_on(papers.witsen("makespan"))
    run.evaluate(
        run.new_population(decoders.FIRST_STAGE_PERMUTATION), 0, np.array([3, 1, 0, 5, 2, 4])
    )
    assert decoded(run) == times_of(papers.witsen_plan("permutation"))
    population = run.new_population(decoders.FIRST_STAGE_KEYS)
    for index, key in enumerate([1.56, 2.63, 2.42, 2.53, 1.12, 1.06]):
        first = run.flat.operations["first_option"][run.workspace.first_stage[index]]
        population.keys[0, index] = (
            run.flat.options["machine"][first : first + 2].tolist().index(int(key) - 1) + key % 1
        )
    run.evaluate(population)
    assert decoded(run) == times_of(papers.witsen_plan("random keys"))
    assert repaired_lower_bound(run_on(papers.witsen("total_time_in_shop"))) == 4 + 2 + 4


@pytest.mark.parametrize("seed", range(6))
def test_witsens_repaired_bound_is_below_the_proved_optimum(seed):
    plant = read_plant(generate("witsen-small", 2, seed))
    proved = solve(plant, method="cp-sat", time_limit=60)
    assert proved.status == "optimal"
    assert 0 < repaired_lower_bound(run_on(plant)) <= proved.objective


def test_lunardi_key_decoding():
    arcs = "1-2 2-3 2-4 2-5 3-6 5-7 6-8 7-9 10-15 11-13 12-14 13-15 14-15 15-16"
    eligible = "3 1,2 3,4 2,4 2,4 1,2 1,3 3,4 1,2 3,4 2 1,3 1,3 1,2 2,4 1,3"
    machine_keys = np.array([0, 5, 79, 48, 26, 17, 53, 99, 9, 95, 0, 63, 52, 2, 31, 62]) / 100
    order_keys = np.array([0, 5, 55, 95, 51, 75, 54, 0, 99, 15, 0, 15, 16, 11, 79, 55]) / 100
    builder = Builder()
    for step, machines in enumerate(eligible.split(), 1):
        builder.add_machine(1 + (step - 1) % 4)
        after = [arc.partition("-")[0] for arc in arcs.split() if arc.endswith(f"-{step}")]
        builder.add_step("P", step, machines, 1, after=after)
    builder.add_order("O", "P")
    builder.add_fixed("O", 1, 3, 0)
    builder.add_fixed("O", 11, 2, 0)
    run = run_on(builder.build())
    population = run.new_population(decoders.OPERATION_KEYS)
    population.keys[0] = np.concatenate((machine_keys, order_keys))
    run.evaluate(population)
    listed = (population.sequences[0] + 1).tolist()
    assert listed == [1, 11, 2, 10, 12, 14, 13, 5, 7, 3, 6, 8, 15, 16, 4, 9]
    plan = run.plan_of(run.workspace.decoded.copy())
    assert [[int(row.step) for row in plan if row.machine == each] for each in "1234"] == [
        [2, 14, 6, 9],
        [11, 5, 15, 4],
        [1, 12, 13, 7, 16],
        [10, 3, 8],
    ]


def items(digits):
    return np.array([int(each, 11) - 1 for each in digits])


def made(operator, *parents, children=1, arguments=()):
    offspring = [np.zeros(len(parents[0]), np.int64) for _ in range(children)]
    operator(*map(items, parents), *offspring, *arguments, np.zeros(10, np.int64))
    return ["".join(str(each + 1) for each in child) for child in offspring]


def test_crossovers_on_the_papers_examples():
    one, other = "123456789", "937826514"
    assert made(permutations.pmx, one, other, arguments=(3, 7)) + made(
        permutations.pmx, other, one, arguments=(3, 7)
    ) == ["173826549", "932456718"]
    assert made(permutations.opx, one, other, children=2, arguments=(3, 7)) == [
        "938456721",
        "127386594",
    ]
    assert made(permutations.pmx, "12345", "54321", arguments=(1, 3)) == ["14325"]
    # Worked out by hand from the papers' descriptions.
    assert made(permutations.order_crossover, one, other, arguments=(3, 7)) == ["123765489"]
    assert made(
        permutations.similar_order_crossover, "1234567", "7654321", arguments=(1, False)
    ) == ["1764532"]
    assert made(
        permutations.similar_order_crossover, "1234567", "7654321", arguments=(1, True)
    ) == ["1765432"]


@pytest.mark.parametrize(
    ("operator", "before", "places", "after"),
    [
        (permutations.swap, "498731625", (0, 2), "894731625"),
        (permutations.shift, "498731625", (1, 6), "487316925"),
        (permutations.shift, "498731625", (6, 1), "469873125"),
        (permutations.shift, "123456789A", (2, 6), "124567389A"),
        (permutations.reverse, "123456789A", (1, 5), "154326789A"),
    ],
)
def test_mutations_on_the_papers_examples(operator, before, places, after):
    changed = items(before)
    operator(changed, *places)
    assert changed.tolist() == items(after).tolist()


def test_distances_and_indicators_on_the_papers_examples():
    parents = items("354A128796"), items("365A147298")
    assert [
        permutations.distance(*parents, each, np.zeros(10, np.int64)) for each in (True, False)
    ] == [18, 6]
    assert (hypervolume([(1, 6), (6, 1)], (7, 7)), hypervolume([(3, 3)], (7, 7))) == (11, 16)
    union = np.array([[1, 2], [2, 1], [1.4, 1.4]])
    assert [moocore.epsilon_mult(each, union) for each in (union[:2], union[2:])] == pytest.approx(
        [10 / 7, 1.4]
    )


@pytest.mark.parametrize("method", ["jungwattanakit-cds", "jungwattanakit-gup"])
def test_two_stage_heuristics_are_johnsons_rule(method):
    rows = [[3, 6], [5, 2], [1, 2], [6, 6], [7, 5]]
    assert johnson(*np.array(rows).T).tolist() == [2, 0, 3, 4, 1]
    assert solve(line(*rows).build(), method=method).objective == brute_force_flow_shop(rows)


def test_dispatching_rules_order_one_machine_by_their_keys():
    builder = Builder(objective="0.5*makespan + 0.5*tardy_orders")
    builder.add_machine("M", available_from=10)
    for name, time, release, due in (("A", 2, 3, 40), ("B", 10, 1, 30), ("C", 4, 2, 26)):
        builder.add_step(name, 1, "M", time)
        builder.add_order(name, name, release=release, due=due)
    expected = {
        "spt": "ACB",
        "lpt": "BCA",
        "erd": "BCA",
        "edd": "CBA",
        "mst": "BCA",
        "sp": "BCA",
        "hse": "CAB",
    }

    def sequence_by(method, objective=None):
        plan = solve(builder.build(), method=method, objective=objective).plan
        return "".join(row.order for row in plan)

    for rule, sequence in expected.items():
        assert sequence_by(f"jungwattanakit-{rule}") == sequence
    for rule, sequence in {"spt": "ACB", "lpt": "BCA", "lwr": "ACB", "mwr": "BCA"}.items():
        assert sequence_by(f"urlings-{rule}", "makespan") == sequence


KINDS = {
    "urlings": "urlings",
    "lunardi": "lunardi",
    "gravdal": "gravdal",
    "witsen": "witsen-small",
    "jungwattanakit": "jungwattanakit",
}
VARIANTS = [
    ("gravdal-ga", {"crowding": 5, "population": 10, "patience": 20}),
    ("jungwattanakit-ga", {"seeding": "mix3", "crossover_kind": "pmx"}),
    ("jungwattanakit-spt", {"improve": True}),
    ("witsen-malp", {"encoding": "permutation"}),
]


@pytest.mark.parametrize(
    ("name", "parameters"),
    [*((name, {}) for name, each in METHODS.items() if each.paper in KINDS), *VARIANTS],
)
def test_each_method_gives_a_checked_plan_and_repeats_it(name, parameters):
    if name == "witsen-macp":
        parameters = {"slice_seconds": 0.01, "local_search": 0.0005}
    for seed, orders in ((1, 7), (2, 1), (5, 4)):
        plant = read_plant(generate(KINDS[METHODS[name].paper], orders, seed))
        one, other = (
            solve(plant, method=name, parameters=parameters, iterations=each)
            for each in (3000, 3000)
        )
        assert one.plan == other.plan
        assert (
            one.lower_bound
            <= one.objective
            <= solve(plant, method=name, parameters=parameters, iterations=1).objective
        )


@pytest.mark.parametrize(
    "name",
    [
        "urlings-srs",
        "urlings-ega",
        "urlings-mwr-ast",
        "lunardi-ts-de",
        "lunardi-ga",
        "gravdal-ga",
        "witsen-ga-keys",
        "jungwattanakit-neh",
    ],
)
def test_a_method_honours_each_feature_or_refuses_it_by_name(name):
    refusals, missed_pins = [], 0
    for seed in range(80):
        try:
            assert len(
                solve(
                    mixed_plant(seed, orders=2), method=name, objective="makespan", iterations=600
                ).plan
            )
        except InputError as error:
            refusals.append(str(error))
        except InfeasibleError:
            missed_pins += 1
    assert len(refusals) < 80
    assert missed_pins <= 1  # The exact methods prove that plant 17 has no plan.
    assert all(f"{name} cannot handle " in each for each in refusals)


@pytest.mark.parametrize(
    ("parameters", "complaint"),
    [
        ({"populaton": 9}, "Did you mean 'population'"),
        ({"population": 1}, "from 4"),
        ({"selection": "best"}, "roulette"),
    ],
)
def test_bad_parameters_are_named(parameters, complaint):
    with pytest.raises(InputError, match=complaint):
        solve(papers.urlings(1), method="urlings-sga", parameters=parameters)
