from shoptwin import (
    Plan,
    check,
    solve,
)
from tests.plants import mixed_plant


def test_an_outdated_warm_start_is_mended():
    plant = mixed_plant(7)
    rows = solve(plant, iterations=100).plan.rows
    stale = Plan([rows[0]._replace(machine="gone"), rows[1]._replace(order="gone"), *rows[3:]])
    assert check(plant, solve(plant, iterations=500, warm_start=stale).plan).feasible
