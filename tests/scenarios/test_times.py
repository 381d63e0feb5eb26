"""Times that are typed outside a table."""

import pytest

from scenarios.times import parse_time
from shoptwin import InputWarning, read_plant
from tests.optimizer.building.samples import tables


def test_a_doubt_about_a_typed_time_is_passed_on():
    with pytest.warns(InputWarning, match="--now: '27-03-02' is read as 2002-03-27, not as 2027"):
        parse_time("27-03-02", read_plant(tables()), "--now")
