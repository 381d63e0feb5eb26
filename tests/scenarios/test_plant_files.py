"""Whatever is written reads back, and damaged input gets nothing but a clear error."""

import json
import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from scenarios.bundled import bundled_path
from shoptwin import (
    convert,
    read_plant,
)
from tests.plants import disrupted_tables, essence
from tests.scenarios.round_trips import (
    TARGETS,
    as_file,
    damage,
    is_refused,
    named,
    through_every_format,
)


@pytest.mark.parametrize("seed", range(25))
def test_random_plants_survive_every_format(seed, tmp_path):
    tables = disrupted_tables(seed, resources=True)
    for plant in through_every_format(as_file(tables, tmp_path), tmp_path):
        assert essence(plant) == essence(read_plant(tables))


def test_convert_keeps_extra_columns_and_sheets(tmp_path):
    tables = named("M") | {"budget": [{"item": "glaze", "euros": 5}]}
    tables["orders"][0]["customer"] = "Ltd"
    convert(as_file(tables, tmp_path), tmp_path / "plant.xlsx")
    convert(tmp_path / "plant.xlsx", tmp_path / "back.json")
    back = json.loads((tmp_path / "back.json").read_text())
    assert (back["orders"], back["budget"]) == (tables["orders"], tables["budget"])


@pytest.mark.parametrize("target", TARGETS)
def test_damaged_files_get_only_input_errors(target, tmp_path):
    draw = random.Random(1)
    for source in (bundled_path("tiles"), as_file(disrupted_tables(5, resources=True), tmp_path)):
        path = tmp_path / source.stem / target
        convert(source, path)
        refusals = 0
        for _ in range(150):
            victim = draw.choice(sorted(path.iterdir())) if path.is_dir() else path
            intact = victim.read_bytes()
            victim.write_bytes(damage(intact, draw))
            refusals += is_refused(path)
            victim.write_bytes(intact)
        # Some damage is harmless, such as a changed name, but most must be noticed.
        assert refusals > 75
        assert not is_refused(path)


JUNK = st.one_of(
    st.none(),
    st.booleans(),
    st.integers(),
    st.floats(),
    st.text(max_size=8),
    st.lists(st.integers(), max_size=2),
    st.sampled_from(
        [
            "*",
            "none",
            "(start)",
            "9999-12-31",
            "1900-01-01",
            "2027-03-01",
            "1e308",
            "-1 h",
            "gamma(1,)",
            "O1",
            "M11",
            ",",
            "99:59",
        ]
    ),
)


@pytest.mark.parametrize("seed", range(8))
@given(st.randoms(use_true_random=True), JUNK)
def test_any_value_in_any_cell_gets_only_input_errors(seed, draw, junk):
    tables = disrupted_tables(seed, resources=True)
    tables["settings"] |= {
        "start": "2027-03-01",
        "resolution": None,
        "timezone": None,
        "encoding": None,
    }
    row_lists = [rows if isinstance(rows, list) else [rows] for rows in tables.values() if rows]
    row = draw.choice(draw.choice(row_lists))
    column = draw.choice(list(row))
    intact = row[column]
    row[column] = junk
    if is_refused(tables):
        row[column] = intact
        assert not is_refused(tables), "the plant was refused for some other cell"
