from datetime import datetime

from tests.plants import one_machine


def test_a_date_shows_its_year_only_outside_the_starting_one():
    clock = one_machine(start=datetime(2027, 12, 31), time_unit="hours").build().clock
    assert [clock.describe(each) for each in (6, 30)] == [
        "Fri 31 Dec 06:00",
        "Sat 01 Jan 2028 06:00",
    ]
