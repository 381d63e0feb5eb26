"""Excel's own ways with dates and times."""

from datetime import date, datetime, time, timedelta

from shoptwin import read_plant
from tests.plants import essence
from tests.scenarios.files.samples import save, workbook


def test_excels_own_dates_times_and_durations(clean, tmp_path):
    native = {
        "1": 1,
        "2": 2,
        "1250": ("=1000+250", 1250),
        "90 min": timedelta(minutes=90),
        "12.25": time(0, 12, 15),
        "06:00": time(6),
        "24:00": timedelta(hours=24),
        "2027-03-29": date(2027, 3, 29),
        "2027-03-25 06:30": datetime(2027, 3, 25, 6, 30),
    }
    assert essence(read_plant(workbook(tmp_path / "plant.xlsx", native))) == clean


def test_a_unit_in_the_heading_settles_numbers_that_look_like_excel_dates(tmp_path):
    save(tmp_path)
    text = "order,product,quantity,due (min)\nA,Desk,\uff11\uff12,46475\n"
    (tmp_path / "orders.csv").write_text(text, encoding="utf-8")
    plant = read_plant(tmp_path)
    assert (plant.orders[0].quantity, plant.clock.time(plant.orders[0].due)) == (12, 46475)
