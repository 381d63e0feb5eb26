"""The mixed-integer model against CP-SAT and a published optimum."""

import pytest

from optimizer.exact.mip import lp_file
from shoptwin import Builder, InfeasibleError, solve
from tests import papers
from tests.plants import mixed_plant


def test_mip_and_cp_sat_agree():
    result = solve(papers.urlings(1), method="mip", time_limit=60)
    assert (result.objective, result.status) == (366, "optimal")
    proved = 0
    for plant in (mixed_plant(seed, orders=2) for seed in range(18, 58)):
        if all(option.handover for operation in plant.operations for option in operation.options):
            mip = solve(plant, method="mip", iterations=300, threads=1)
            cp = solve(plant, method="cp-sat", iterations=1_000_000, threads=1)
            assert cp.status == "optimal"
            assert mip.lower_bound - 1e-6 <= cp.objective <= mip.objective + 1e-6
            proved += mip.status == "optimal"
    assert proved >= 12


@pytest.mark.parametrize("method", ["mip", "cp-sat"])
def test_both_prove_that_a_fixed_start_cannot_be_kept(method):
    builder = Builder()
    builder.add_machine("M")
    builder.add_setup("M", "(start)", "*", 5)
    builder.add_step("P", 1, "M", 3)
    builder.add_order("O", "P")
    builder.add_fixed("O", 1, "M", 4)
    with pytest.raises(InfeasibleError, match="proved"):
        solve(builder.build(), method=method, iterations=1000)


def test_the_lp_file_gives_the_optimum_in_another_reader(tmp_path):
    from scipy.optimize._highspy._core import _Highs

    (tmp_path / "model.lp").write_text(lp_file(papers.urlings(1)))
    highs = _Highs()
    highs.readModel(str(tmp_path / "model.lp"))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(366)
