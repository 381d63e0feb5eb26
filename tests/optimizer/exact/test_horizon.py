"""The horizon must leave room for an optimal plan."""

from datetime import date, datetime

import pytest

from optimizer.exact import horizon, incumbent
from optimizer.exact.horizon import safe_horizon
from optimizer.model.features import Feature
from shoptwin import Builder, InputError
from tests.optimizer.exact.oracle import proved_optimum
from tests.plants import line, mixed_plant, one_machine


def test_without_stops_it_is_the_last_release_and_all_of_the_work():
    builder = line([2, 3], [4, 1])
    builder.add_step("P3", 1, "M1", 5, lag=6)
    builder.add_step("P3", 2, "M2", 1)
    builder.add_order("O3", "P3", release=20)
    builder.add_setup("M1", "*", "*", 7)
    assert safe_horizon(builder.build()) == 20 + (2 + 3 + 4 + 1 + 5 + 1) + 6 + 3 * 7


def test_a_known_makespan_shortens_it():
    plant = line([2, 3], [4, 1], [5, 5], objective="makespan").build()
    assert 13 <= safe_horizon(plant, known_objective=13, known_end=13) < safe_horizon(plant)


def test_it_lets_an_order_wait_for_its_due_date_where_earliness_costs():
    builder = one_machine(2, objective="total_earliness")
    builder.add_order("O2", "P1", due=500)
    assert safe_horizon(builder.build()) >= 500


MONDAY = datetime(2026, 1, 5)


def test_it_counts_the_lag_after_work_that_fills_a_machines_only_shift():
    builder = Builder(start=MONDAY, time_unit="hours", resolution=1)
    builder.add_machine("oven", calendar="once")
    builder.add_machine("packer")
    builder.add_shift("once", date(2026, 1, 5), "00:00", "04:00")
    builder.add_step("P", 1, "oven", 4, lag=2000)
    builder.add_step("P", 2, "packer", 1)
    builder.add_order("O", "P")
    assert safe_horizon(builder.build()) >= 4 + 2000 + 1


def test_it_counts_the_work_on_a_machine_whose_longest_setup_fits_no_shift():
    settings = {"start": MONDAY, "time_unit": "hours", "resolution": 1, "setups_pause": False}
    builder = one_machine(40, calendar="Mondays", **settings)
    builder.add_shift("Mondays", "Mon", "00:00", "04:00")
    builder.add_setup("M", "X", "Y", 9)
    # The 40 hours end with the tenth Monday's shift.
    assert safe_horizon(builder.build()) >= 9 * 7 * 24 + 4


@pytest.mark.parametrize("seed", range(12))
def test_a_longer_horizon_holds_no_better_plan(seed, monkeypatch):
    plant = mixed_plant(seed, orders=2)
    optimum = proved_optimum(plant)
    monkeypatch.setattr(incumbent, "safe_horizon", lambda *given: 2 * safe_horizon(*given) + 100)
    assert proved_optimum(plant) == pytest.approx(optimum)


def test_a_feature_that_its_arguments_do_not_cover_is_refused(monkeypatch):
    monkeypatch.setattr(horizon, "SUPPORTS", horizon.SUPPORTS - {Feature.SETUPS})
    builder = one_machine(2, 3)
    builder.add_setup("M", "*", "*", 1)
    with pytest.raises(InputError, match="horizon cannot handle setups"):
        safe_horizon(builder.build())
