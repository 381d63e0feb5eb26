"""Notes on the newer cells of the routings."""

import pytest

from scenarios.files.reading import tables_from_rows
from scenarios.plant_files import build_plant
from scenarios.review.slips import modelling_notes
from shoptwin import read_plant
from tests.optimizer.building.samples import DAYS, tables

TOOLS = [{"tool": "Die", "count": 1}]


def two_steps(first, machines=({}, {}), **others):
    source = tables(step=first, **others)
    source["machines"] = [{"machine": "M", **machines[0]}, {"machine": "N", **machines[1]}]
    source["routings"].append({"product": "P", "step": "Sew", "machine": "N", "time": 90})
    return source


@pytest.mark.parametrize(
    ("source", "place"),
    [
        (tables(step={"load": 3}), "routings, row 1, column load"),
        (tables(step={"max_time": 90}), "routings, row 1, column max_time"),
        (tables(step={"max_wait": 0}), "routings, row 1, column max_wait"),
        (tables(step={"crew_size": 2}), "routings, row 1, column crew_size"),
        (tables(step={"time": 0, "tool": "Die"}, tools=TOOLS), "routings, row 1, column tool"),
        (tables(tools=TOOLS), "tools, row 1"),
        (two_steps({"lag": -5}, ({"batch_capacity": 2}, {})), "routings, row 1, column lag"),
    ],
)
def test_a_cell_with_no_effect_gets_a_note(source, place):
    [note] = read_plant(source).notes
    assert note.startswith(f"{place}: ")
    assert "no effect" in note


def overlap_notes(first, machines):
    read = tables_from_rows(two_steps(first, machines, shifts=[DAYS]))
    return modelling_notes(read, build_plant(read))


@pytest.mark.parametrize("cell", [{"overlap": 0.1}, {"lag": -30}])
def test_a_step_that_can_get_ahead_overnight_is_pointed_to_lots(cell):
    [note] = overlap_notes(cell, ({"calendar": "Days"}, {}))
    assert note.startswith(f"routings, row 1, column {next(iter(cell))}: step Sew can work on")
    assert "lot_size" in note


def test_a_step_cannot_get_ahead_of_a_feeder_that_never_pauses_alone():
    days = {"calendar": "Days"}
    assert overlap_notes({"overlap": 0.1}, (days, days)) == []
    assert overlap_notes({"overlap": 0.1}, ({}, days)) == []
    assert overlap_notes({"overlap": 0.1, "pauses": "no"}, (days, {})) == []
