import pytest

from scenarios.files.reading import read_tables
from scenarios.plant_files import build_plant
from scenarios.review.summary import summarize_plant
from shoptwin import read_plant
from tests.scenarios.review.joinery import save

DAY = 24 * 60


def summary_of(folder, **more_rows):
    tables = read_tables(save(folder, **more_rows))
    return summarize_plant(build_plant(tables), tables)


def test_orders_are_counted_with_their_quantity_and_due_dates(tmp_path):
    summary = summary_of(tmp_path, orders="C,Shelf,,,")
    assert (summary.orders, summary.orders_with_due, summary.total_quantity) == (3, 2, 161)
    # A date alone is due at the end of its day.
    assert (summary.first_due, summary.last_due) == (2 * DAY, 5 * DAY)


def test_a_holiday_shortens_the_first_week_but_not_the_usual_one(tmp_path):
    summary = summary_of(tmp_path, holidays="from,calendar\n2027-03-03,Days")
    hours = {row.machine: (row.hours_a_week, row.hours_in_first_week) for row in summary.machines}
    assert hours == {"Saw 1": (40, 32), "Saw 2": (40, 32), "Booth": (168, 168)}


def test_a_stage_is_loaded_against_its_open_hours_until_the_last_due_date(tmp_path):
    sawing, painting = summary_of(tmp_path).stages
    # 160 shelves take 6 minutes each on two saws, which are open for 40 hours each.
    assert sawing == ("Sawing", 2, 16, 80, pytest.approx(0.2))
    assert painting == ("Painting", 1, 8, 120, pytest.approx(8 / 120))


def test_blank_cells_and_missing_settings_are_listed_as_defaults(tmp_path):
    defaults = summary_of(tmp_path, orders="C,Shelf,,,").defaults
    assert "The quantity is blank for 1 of the 3 orders, so each is 1." in defaults
    assert "There is no time_unit, so plain numbers are minutes." in defaults
    assert not any("no start" in sentence for sentence in defaults)


def test_an_oven_is_loaded_by_full_batches_and_a_crew_by_its_share():
    bake = {"step": 1, "machine": "Oven", "time": 4, "load": 5, "crew": "Ann", "crew_size": 0.5}
    source = {
        "machines": [{"machine": "Oven", "batch_capacity": 10}],
        "routings": [bake | {"product": product} for product in "PQ"],
        "orders": [
            {"order": number, "product": product, "due": 20}
            for number, product in enumerate("PPQQ")
        ],
        "setups": [{"machine": "Oven", "from": "P", "to": "Q", "time": 2, "crew": "Bob"}],
        "crews": [{"crew": "Ann", "size": 2}, {"crew": "Bob", "size": 1}],
        "settings": {"time_unit": "hours"},
    }
    summary = summarize_plant(read_plant(source), None)
    # Four half loads make two batches of 4 hours, with one setup between them.
    assert summary.stages == [("Oven", 1, 8, 20, 0.4)]
    assert summary.crews == [("Ann", 2, 4, 0, 40, 0.1), ("Bob", 1, 0, 2, 20, 0.1)]


def test_defaults_count_machines_and_orders_and_not_rows(tmp_path):
    folder = save(tmp_path, orders="C,Shelf,,,\nC,Shelf,,,")
    machines = "machine,stage,calendar,count\nSaw,Sawing,Days,3\nBooth,Painting,,2\n"
    (folder / "machines.csv").write_text(machines)
    tables = read_tables(folder)
    defaults = " ".join(summarize_plant(build_plant(tables), tables).defaults)
    assert "The calendar is blank for 2 of the 5 machines" in defaults
    assert "The quantity is blank for 1 of the 3 orders" in defaults
