import pytest

from optimizer.baselines.common.decoders.assignment_rules import RULES_BY_NAME
from tests import papers
from tests.optimizer.baselines.runs import decode_by_rules, latest_plan, run_on
from tests.plants import times_of


@pytest.mark.parametrize("name", RULES_BY_NAME)
def test_each_rule_on_urlings_example_2(name):
    """For ecns, njsm and sct the thesis misreports what its own formulas give."""
    run = run_on(papers.urlings(2))
    decode_by_rules(run, [1, 3, 2, 4, 5], RULES_BY_NAME[name])
    assert times_of(latest_plan(run)) == times_of(papers.urlings_plan(2, name.upper()))
