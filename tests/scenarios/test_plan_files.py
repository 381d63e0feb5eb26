"""Plans in and out."""

import pytest
from python_calamine import CalamineWorkbook

from shoptwin import InputError, PlanRow, bundled_plant, read_plan, read_plant, solve, write_plan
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
