"""What becomes of a solver's answer."""

import pytest

from shoptwin import InfeasibleError, solve
from tests.plants import one_machine


@pytest.mark.parametrize("method", ["mip", "cp-sat"])
def test_both_solvers_prove_that_a_fixed_start_cannot_be_kept(method):
    builder = one_machine(3)
    builder.add_setup("M", "(start)", "*", 5)
    builder.add_fixed("O1", 1, "M", 4)
    with pytest.raises(InfeasibleError, match="proved"):
        solve(builder.build(), method=method, iterations=1000)
