"""What Urlings' representations can reach on his examples."""

from itertools import permutations

from optimizer.baselines.common.decoders.assignment_rules import ECNS, ECT, EPNS, EST, RULES_BY_NAME
from tests import papers
from tests.optimizer.baselines.runs import decode_by_rules, run_on


def test_the_best_permutation_under_each_rule_on_example_3():
    run = run_on(papers.urlings(3))
    best = [
        min(decode_by_rules(run, orders, rule) for orders in permutations(range(1, 6)))
        for rule in RULES_BY_NAME.values()
    ]
    assert best == [260, 261, 187, 191, 191, 257, 231, 187, 189]


def test_a_rule_for_each_order_does_better_on_example_3():
    run = run_on(papers.urlings(3))
    assert decode_by_rules(run, [2, 4, 1, 3, 5], [ECT, ECNS, ECT, ECNS, EPNS]) == 185


def test_one_rule_reaches_the_optimum_of_example_1():
    assert decode_by_rules(run_on(papers.urlings(1)), [2, 4, 3, 5, 1], EST) == 366
