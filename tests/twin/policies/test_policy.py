"""Policies as users write them."""

import pytest

from shoptwin import InputError
from tests.plants import one_machine
from tests.twin.runs import run


def test_a_bare_rule_is_pointed_to_its_policy():
    with pytest.raises(InputError, match="write it as dispatch:edd"):
        run(one_machine(1), policy="edd")


@pytest.mark.parametrize(
    "policy",
    [
        "folow",
        "dispatch",
        "dispatch:best",
        "periodic",
        "periodic:0",
        "reactive:8h",
        "reactive,froze=1",
        "hybrid:soon",
    ],
)
def test_bad_policies_are_input_errors(policy):
    with pytest.raises(InputError, match="policy"):
        run(one_machine(1), policy=policy)
