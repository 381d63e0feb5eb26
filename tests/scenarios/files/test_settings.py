"""The settings table."""

from shoptwin import read_plant
from tests.scenarios.files.samples import small_plant


def test_a_doubtful_setting_is_noted():
    (note,) = read_plant(small_plant(settings={"start": "27-03-02"})).notes
    assert note.startswith("settings, row 1, column value: '27-03-02' is read as 2002-03-27")
