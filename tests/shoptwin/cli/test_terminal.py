import math

from shoptwin.cli.terminal import print_json, warn
from tests.shoptwin.cli.conftest import QUICK


def test_users_text_stays_text_in_the_terminal(cli, plant):
    outcome = cli("solve", plant, *QUICK)
    assert "[red]M[/red]" in outcome.out
    assert " [2JC" in outcome.out
    assert "\x1b" not in outcome.out


def test_json_has_null_for_a_number_that_it_cannot_hold(capsys):
    print_json({"ci95": (math.nan, math.inf), "rows": [{"mean": 1.5}]})
    assert capsys.readouterr().out == '{"ci95": [null, null], "rows": [{"mean": 1.5}]}\n'


def test_notes_come_once_each_and_those_beyond_ten_are_counted(capsys):
    warn(["again", "again", *map(str, range(11))])
    *shown, last = capsys.readouterr().err.splitlines()
    assert shown == ["Note: again", *(f"Note: {number}" for number in range(9))]
    assert "2 more notes" in last
