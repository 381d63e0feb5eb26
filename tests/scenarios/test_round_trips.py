"""Whatever is written reads back, and damaged input gets nothing but a clear error."""

import json
import os
import random
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from python_calamine import CalamineWorkbook

from scenarios.bundled import NAMES, bundled_path
from scenarios.files.writing import write_files
from scenarios.generators import KINDS
from shoptwin import (
    InputError,
    bundled_plant,
    check,
    convert,
    generate,
    read_plan,
    read_plant,
    solve,
    write_plan,
)
from tests.plants import disrupted_tables, essence, mixed_plant

TARGETS = ("plant.xlsx", "plant", "plant.json")
AWKWARD = [
    "=1+1",
    "<script>",
    "[red]",
    "007",
    "NA",
    "-5",
    "'@x",
    "a,b",
    'say "hi"',
    "1e5",
    "TRUE",
    "# 1",
    "2027-03-01",
    "Über; x",
]


def through_every_format(source, folder):
    for target in TARGETS:
        convert(source, folder / target)
        source = folder / target
        yield read_plant(source)


def as_file(tables, folder):
    (folder / "source.json").write_text(json.dumps(tables))
    return folder / "source.json"


@pytest.mark.parametrize("seed", range(25))
def test_random_plants_survive_every_format(seed, tmp_path):
    tables = disrupted_tables(seed, resources=True)
    for plant in through_every_format(as_file(tables, tmp_path), tmp_path):
        assert essence(plant) == essence(read_plant(tables))


@pytest.mark.parametrize("name", NAMES)
def test_bundled_plants_survive_every_format_and_say_that_they_are_synthetic(name, tmp_path):
    assert bundled_plant(name).notes == ()
    for plant in through_every_format(bundled_path(name), tmp_path):
        assert essence(plant) == essence(bundled_plant(name))
        assert "synthetic" in plant.settings["description"]


def named(name):
    return {
        "machines": [{"machine": name}],
        "routings": [{"product": name, "step": name, "machine": name, "time": 1.125}],
        "orders": [{"order": name, "product": name}],
    }


def assert_name_survives(name, folder):
    for plant in through_every_format(as_file(named(name), folder), folder):
        plan = solve(plant, iterations=0).plan
        assert plan.rows[0][:3] == (name,) * 3
    for target in ("plan.csv", "plan.xlsx", "plan.json"):
        write_plan(plan, plant, folder / target)
        assert read_plan(folder / target, plant) == plan


@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_names_stay_as_typed(name, tmp_path):
    assert_name_survives(name, tmp_path)
    assert not (tmp_path / "plan.csv").read_text().splitlines()[1].startswith(("=", "-", "@"))
    assert (
        CalamineWorkbook.from_path(tmp_path / "plan.xlsx").get_sheet_by_index(0).to_python()[1][0]
        == name
    )


@given(
    st.text(
        st.characters(categories=("L", "N", "P", "S"), max_codepoint=0x2FFF),
        min_size=1,
        max_size=12,
    )
)
def test_any_printable_name_stays_as_typed(tmp_path_factory, name):
    assert_name_survives(name, tmp_path_factory.mktemp("names"))


@pytest.mark.parametrize("target", ["plan.csv", "plan.xlsx", "plan.json"])
def test_plans_read_back_with_numbers_dates_and_a_repeated_hour(target, tmp_path):
    tables = named("M") | {"settings": {"start": "2027-10-31 00:00", "timezone": "Europe/Berlin"}}
    tables["orders"] = [
        {"order": number, "product": "M", "release": 50 * number} for number in range(6)
    ]
    for plant in (mixed_plant(3), bundled_plant(), read_plant(tables)):
        plan = solve(plant, iterations=50).plan
        write_plan(plan, plant, tmp_path / target)
        assert read_plan(tmp_path / target, plant) == plan


def test_a_plan_workbook_has_a_dispatch_list_for_each_machine(tmp_path):
    plant = bundled_plant()
    plan = solve(plant, iterations=50).plan
    write_plan(plan, plant, tmp_path / "plan.xlsx")
    book = CalamineWorkbook.from_path(tmp_path / "plan.xlsx")
    assert book.sheet_names == ["plan", *(machine.name for machine in plant.machines)]
    assert [row[1] for row in book.get_sheet_by_name("Kiln A").to_python()[1:]] == [
        row.order for row in plan if row.machine == "Kiln A"
    ]


def test_convert_keeps_extra_columns_and_sheets(tmp_path):
    tables = named("M") | {"budget": [{"item": "glaze", "euros": 5}]}
    tables["orders"][0]["customer"] = "Ltd"
    convert(as_file(tables, tmp_path), tmp_path / "plant.xlsx")
    convert(tmp_path / "plant.xlsx", tmp_path / "back.json")
    back = json.loads((tmp_path / "back.json").read_text())
    assert (back["orders"], back["budget"]) == (tables["orders"], tables["budget"])


def test_a_failed_write_leaves_every_existing_file_as_it_was(tmp_path, monkeypatch):
    paths = [tmp_path / "one.csv", tmp_path / "two.csv"]
    write_files(dict.fromkeys(paths, b"old"))
    calls = []

    def full_disk(_):
        calls.append(1)
        if len(calls) == 2:
            raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(InputError, match="No space left"):
        write_files(dict.fromkeys(paths, b"new"))
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == dict.fromkeys(paths, b"old")


def damage(data, draw):
    for _ in range(draw.randint(1, 4)):
        at = draw.randrange(len(data) + 1)
        junk = draw.choice(
            [
                b"",
                b'"',
                b",",
                b"\n",
                b"\0",
                b"-",
                b"9" * 30,
                b"e999",
                b"\xff",
                b"(",
                b"{",
                b"null",
                b"[]",
                b"*",
            ]
        )
        data = data[:at] + junk + data[at + draw.choice((0, 1, 5, 10**6 * (draw.random() < 0.2))) :]
    return data


def reads_or_is_refused(read):
    try:
        return read() is not None
    except InputError as error:
        return all(error.problems)


@pytest.mark.parametrize("target", TARGETS)
def test_damaged_files_get_only_input_errors(target, tmp_path):
    draw = random.Random(1)
    for source in (bundled_path("tiles"), as_file(disrupted_tables(5, resources=True), tmp_path)):
        path = tmp_path / source.stem / target
        convert(source, path)
        for _ in range(150):
            victim = draw.choice(sorted(path.iterdir())) if path.is_dir() else path
            intact = victim.read_bytes()
            victim.write_bytes(damage(intact, draw))
            assert reads_or_is_refused(lambda path=path: read_plant(path))
            victim.write_bytes(intact)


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
    row = draw.choice(
        draw.choice(
            [rows if isinstance(rows, list) else [rows] for rows in tables.values() if rows]
        )
    )
    row[draw.choice(list(row))] = junk
    assert reads_or_is_refused(lambda: read_plant(tables))


PUBLIC = {
    "fjsp": ("2 2 1.5\n2 1 1 3 2 1 2 2 4\n1 1 2 4\n", 5),
    "fajsp": ("# operations, arcs, machines\n4 2 2\n0 2\n1 2\n1 0 3\n1 1 4\n1 0 2\n1 1 1\n", 6),
    "hfs": ("3\n2\n2 1\n4 2\n4 2\n1 2\n", 8),
    "hffs": (
        '{"machines": [1, 1], "processing_times": [[2, 3], [0, 0]], "setup_times": [[[1, 9], [9, '
        "9]], [[4, 9], [9, 9]]]}",
        10,
    ),
    "ops": (
        '{"resources": [{"id": 1, "setup_size": [1, 2], "setup_color": 3, "setup_varnish": 4, '
        '"availability": [0, 12, 20, 21]}],'
        ' "jobs": [{"topology": [{"id": 1, "starting": -1, "release": 0, "overlap": 1, "size": '
        '5, "color": 1, "varnish": 1,'
        ' "resources": [1], "time": [5], "sucessors": [2]}, {"id": 2, "starting": -1, "release": '
        '0, "overlap": 1, "size": 2,'
        ' "color": 2, "varnish": 1, "resources": [1], "time": [3], "sucessors": []}]}]}',
        9 + 5 + 8 + 4 + 3,
    ),
}


@pytest.mark.parametrize("format", PUBLIC)
def test_public_formats_by_hand_converted_and_damaged(format, tmp_path):
    (content, optimum), path, draw = PUBLIC[format], tmp_path / "instance", random.Random(2)
    path.write_text(content)
    convert(path, tmp_path / "plant.json", format)
    for plant in (read_plant(path, format), read_plant(tmp_path / "plant.json")):
        assert solve(plant, iterations=500).objective == optimum
    for _ in range(200):
        path.write_bytes(damage(content.encode(), draw))
        assert reads_or_is_refused(lambda: read_plant(path, format))


@pytest.mark.parametrize(
    ("file", "format"),
    [
        ("ops/mops7.json", "ops"),
        ("ops/lops5.json", "ops"),
        ("fjsp/mk06.fjs", "fjsp"),
        ("hfs/hfs91.txt", "hfs"),
        ("hffs/n20m8-48.json", "hffs"),
    ],
)
def test_the_referee_accepts_our_plans(file, format, data, tmp_path):
    referee = Path(os.environ.get("SHOPTWIN_TOOLS", data.parent / "tools")) / "referee.py"
    if not referee.exists():
        pytest.skip("the referee is absent; set SHOPTWIN_TOOLS to its folder")
    plant = read_plant(data / file, format)
    result = solve(plant, iterations=5000)
    write_plan(result.plan, plant, tmp_path / "plan.csv")
    verdict = subprocess.run(
        [sys.executable, referee, format, data / file, tmp_path / "plan.csv"],
        capture_output=True,
        text=True,
        check=True,
    )
    assert float(verdict.stdout) == result.objective


@pytest.mark.parametrize("kind", KINDS)
def test_generated_plants_depend_only_on_their_seed_and_can_be_planned(kind):
    tables = generate(kind, 6, seed=4)
    assert tables == generate(kind, 6, seed=4) != generate(kind, 6, seed=5)
    plant = read_plant(tables)
    assert "synthetic" in plant.settings["description"]
    assert check(plant, solve(plant, iterations=100).plan).feasible
