import math
from datetime import UTC, datetime

import pytest

from dashboards.text.formats import format_instant, format_interval, format_number, measure_label
from optimizer.model.clock import Clock


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (12_345.6, "12,346"),
        (1000, "1,000"),
        (123.46, "123.5"),
        (100, "100"),
        (-1.234, "-1.23"),
        (0.001234, "0.0012"),
        (1e-12, "0"),
        (math.nan, "n/a"),
        (None, "n/a"),
    ],
)
def test_a_number_has_fewer_decimals_the_larger_it_is(value, text):
    assert format_number(value) == text


def test_an_interval_of_differences_shows_both_signs():
    assert format_interval((-1.5, 2), signed=True) == "-1.5 to +2"
    assert format_interval((math.nan, math.nan)) == "n/a"


def test_an_instant_is_a_date_only_where_the_plant_has_a_start():
    dated = Clock(start=datetime(2027, 3, 1, 6, tzinfo=UTC))
    assert format_instant(90, dated) == "Mon 01 Mar 07:30"
    assert format_instant(90, Clock()) == "90"


def test_only_measures_of_time_carry_the_unit():
    clock = Clock("hours")
    assert measure_label("total_setup", clock) == "Total setup (h)"
    assert measure_label("throughput", clock) == "Throughput (orders/h)"
    assert measure_label("replans", clock) == "Replans"
