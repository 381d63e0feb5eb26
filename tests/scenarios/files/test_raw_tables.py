"""Cutting a table out of a sheet."""

from shoptwin import read_plant
from tests.plants import essence
from tests.scenarios.files.samples import save


def test_a_distribution_typed_without_quotes(clean, tmp_path):
    folder = save(tmp_path / "saved")
    (folder / "failures.csv").write_text(
        "machine,time_between,repair,clock\n*,exponential(2.5 h),lognormal(20, 0.5)\n"
    )
    assert essence(read_plant(folder)) == clean
