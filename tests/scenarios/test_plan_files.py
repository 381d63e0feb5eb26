"""Plans in and out."""

import pytest
from python_calamine import CalamineWorkbook

from shoptwin import (
    InputError,
    Plan,
    PlanRow,
    bundled_plant,
    read_plan,
    read_plant,
    solve,
    write_plan,
)
from tests.plants import mixed_plant
from tests.scenarios.round_trips import named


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


def test_a_plans_columns_are_read_by_their_headings(tmp_path):
    (tmp_path / "plan.csv").write_text(
        "end,machine,note,start,step,order,setup_start\n9,M,x,5,2,A,0\n"
    )
    with pytest.warns(UserWarning, match="'note' is ignored"):
        [row] = read_plan(tmp_path / "plan.csv", read_plant(named("M")))
    assert row == PlanRow(order="A", step="2", machine="M", setup_start=0, start=5, end=9)


def test_a_date_in_a_plan_for_a_plant_without_a_start_is_refused(tmp_path):
    (tmp_path / "plan.csv").write_text("order,step,machine,start,end\nM,M,M,2027-03-01 06:00,9\n")
    with pytest.raises(InputError, match="row 2, column start: a date needs to know when time 0"):
        read_plan(tmp_path / "plan.csv", read_plant(named("M")))


def bakery():
    """Order A is in lots of 4 and 3, which Ann mixes and which then share the oven."""
    return read_plant(
        {
            "machines": [{"machine": "Mixer"}, {"machine": "Oven", "batch_capacity": 2}],
            "routings": [
                {"product": "P", "step": "Mix", "machine": "Mixer", "time": 1, "crew": "ann"},
                {"product": "P", "step": "Bake", "machine": "Oven", "time": 5},
            ],
            "orders": [{"order": "A", "product": "P", "quantity": 7, "lot_size": 4}],
            "crews": [{"crew": "Ann", "size": 1}],
        }
    )


BAKED = Plan(
    [
        PlanRow("A", "Mix", "Mixer", 0, 0, 1, crew="Ann", lot=1),
        PlanRow("A", "Mix", "Mixer", 1, 1, 2, crew="Ann", lot=2),
        PlanRow("A", "Bake", "Oven", 2, 2, 7, crew="", lot=1),
        PlanRow("A", "Bake", "Oven", 2, 2, 7, crew="", lot=2),
    ]
)


def test_crew_lot_and_batch_follow_the_six_columns(tmp_path):
    write_plan(BAKED, bakery(), tmp_path / "plan.csv")
    assert (tmp_path / "plan.csv").read_text().splitlines() == [
        "order,step,machine,setup_start,start,end,crew,lot,batch",
        "A,Mix,Mixer,0,0,1,Ann,1,",
        "A,Mix,Mixer,1,1,2,Ann,2,",
        "A,Bake,Oven,2,2,7,,1,1",
        "A,Bake,Oven,2,2,7,,2,1",
    ]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("target", ["plan.csv", "plan.xlsx", "plan.json", "frame"])
@pytest.mark.parametrize("crews", [("Ann", "Ann", "", ""), ("",) * 4, (None,) * 4])
def test_a_round_trip_keeps_lots_and_tells_no_crew_from_an_unstated_one(target, crews, tmp_path):
    plant = bakery()
    plan = Plan(row._replace(crew=crew) for row, crew in zip(BAKED, crews, strict=True))
    if target == "frame":
        source = plan.to_frame(plant)
    else:
        source = tmp_path / target
        write_plan(plan, plant, source)
    back = read_plan(source, plant)
    assert back == plan
    assert tuple(row.crew for row in back) == crews


def test_a_dispatch_list_shows_what_applies_and_each_lots_quantity(tmp_path):
    write_plan(BAKED, bakery(), tmp_path / "plan.xlsx")
    book = CalamineWorkbook.from_path(tmp_path / "plan.xlsx")
    mixer, oven = (book.get_sheet_by_name(name).to_python() for name in ("Mixer", "Oven"))
    assert [row[-2:] for row in mixer] == [["crew", "lot"], ["Ann", 1], ["Ann", 2]]
    assert [row[-2:] for row in oven] == [["lot", "batch"], [1, 1], [2, 1]]
    assert [row[4] for row in oven] == ["quantity", 4, 3]


@pytest.mark.parametrize("lot", [None, 3, 0, "L-7"])
def test_a_row_of_a_split_order_needs_one_of_its_lots(lot):
    row = {"order": "A", "step": "Mix", "machine": "Mixer", "start": 0, "end": 1, "lot": lot}
    with pytest.raises(InputError, match=r"row 1, column lot: order A is in lots.*from 1 to 2"):
        read_plan([row], bakery())


def test_a_crew_and_a_lot_that_mean_nothing_in_the_plant_are_ignored_with_a_note():
    cells = {"order": "M", "step": "M", "machine": "M", "start": 0, "end": 1}
    with pytest.warns(UserWarning, match="ignored") as notes:
        [row] = read_plan([cells | {"crew": "B shift", "lot": "L-7"}], read_plant(named("M")))
    assert (row.crew, row.lot) == (None, None)
    assert len(notes) == 2
