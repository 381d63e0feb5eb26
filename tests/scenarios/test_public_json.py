"""Benchmark files in JSON whose numbers or shapes are wrong."""

import json

import pytest

from shoptwin import InputError, read_plant
from tests.plants import essence
from tests.scenarios.test_public_formats import PUBLIC


def read(tmp_path, format, text):
    (tmp_path / "instance").write_text(text)
    return read_plant(tmp_path / "instance", format)


@pytest.mark.parametrize("format", ["hffs", "ops"])
def test_whole_numbers_with_a_point_give_the_same_plant(format, tmp_path):
    text = PUBLIC[format][0]
    pointed = json.dumps(json.loads(text, parse_int=float))
    assert essence(read(tmp_path, format, pointed)) == essence(read(tmp_path, format, text))


@pytest.mark.parametrize(
    ("format", "old", "new", "expected"),
    [
        ("hffs", "[2, 3]", "[null, 3]", "processing_times[0][0] must be a number, not null"),
        ("hffs", "[2, 3]", "[2, true]", "processing_times[0][1] must be a number"),
        ("hffs", "[4, 9]", "[0, 4, 9]", "setup_times[1][0] has 3 entries, and should have 2"),
        ("hffs", "{", '{"jobs": 3, ', "processing_times has 2 entries, and should have 3"),
        ("hffs", "{", '{"machines": [2, 2], ', "the key 'machines' stands twice"),
        ("ops", '"color": 2', '"color": null', "topology[1].color must be a number"),
        ("ops", "12, 20", "20, 12", "availability must be in order of time"),
        ("ops", '"id": 2', '"id": 1', "two entries of jobs[0].topology have the same id"),
    ],
)
def test_a_fault_is_named_by_its_place(format, old, new, expected, tmp_path):
    with pytest.raises(InputError) as raised:
        read(tmp_path, format, PUBLIC[format][0].replace(old, new, 1))
    assert expected in str(raised.value)
