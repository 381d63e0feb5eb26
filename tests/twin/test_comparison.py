"""Plants and policies side by side."""

from shoptwin import compare
from tests.twin.runs import tight_or_safe


def test_compared_policies_start_from_the_same_cautious_plan():
    comparison = compare(tight_or_safe(), ["follow", "reactive"], iterations=100, replications=2)
    assert [variant.simulation.plan.rows[0].order for variant in comparison.variants] == [
        "Urgent"
    ] * 2
