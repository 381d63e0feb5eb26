import pytest

from scenarios.bundled import NAMES, bundled_plant
from shoptwin import read_plant
from tests.optimizer.building.samples import tables
from tests.scenarios.review.joinery import notes

STOP = "machine,start,end\n"

SLIPS = {
    "a mistyped product": (
        {"routings": "Shlef,Sand,Booth,1,,"},
        "routings.csv, row 4, column product: no order is for 'Shlef'. Did you mean 'Shelf'?",
    ),
    "a mistyped step": (
        {"routings": "Shelf,Cuting,Booth,1,,"},
        "routings.csv, row 4, column step: 'Cuting' and 'Cutting' count as two steps.",
    ),
    "a step with a stray point": (
        {"routings": "Shelf,Cutting.,Booth,1,,"},
        "routings.csv, row 4, column step: 'Cutting.' and 'Cutting' count as two steps.",
    ),
    "a mistyped stage": (
        {"machines": "Saw 3,Sawng,Days"},
        "machines.csv, row 5, column stage: 'Sawng' and 'Sawing' count as two stages.",
    ),
    "an idle machine": (
        {"machines": "Press,Pressing,Days"},
        "machines.csv, row 5: no routing names 'Press' or its stage 'Pressing'",
    ),
    "a calendar that nothing has": (
        {"shifts": "Nights,Mon-Fri,22:00,06:00"},
        "shifts.csv, row 3, column calendar: no machine or crew has the calendar 'Nights'",
    ),
    "a closed day written as a shift": (
        {"shifts": "Days,Sat,00:00,00:00"},
        "shifts.csv, row 3, column to: a shift that ends when it begins is open for 24 hours.",
    ),
    "working days written as days": (
        {"routings": "Shelf,Dry,Sawing,,,,3 days"},
        "routings.csv, row 4, column time: 3 days count as 72 working hours",
    ),
    "a short weekday": (
        {"shifts": "Days,Fri,08:00,12:00"},
        "shifts.csv, row 3: this row adds no hours",
    ),
    "a short date": (
        {"shifts": "Days,2027-03-05,08:00,12:00"},
        "shifts.csv, row 3: this row adds no hours",
    ),
    "a stop that leaves out its last day": (
        {"downtime": STOP + "*,2027-05-03,2027-05-04"},
        "downtime.csv, row 2, column end: the stop ends as Tue 04 May begins",
    ),
    "last year's stop": (
        {"downtime": STOP + "*,2026-05-03 08:00,2026-05-03 12:00"},
        "downtime.csv, row 2, column end: it is over before the start",
    ),
    "last year's holiday": (
        {"holidays": "from\n2026-12-25"},
        "holidays.csv, row 2: it is over before the start",
    ),
    "a wrong year": (
        {"orders": "C,Shelf,1,,2072-03-02"},
        "orders.csv, row 4, column due: 2 Mar 2072 is 45 years after the start.",
    ),
    "a due date before the release": (
        {"orders": "C,Shelf,1,2027-04-03,2027-03-04"},
        "orders.csv, row 4, column due: it is before the order's release",
    ),
    "an order for nothing": (
        {"orders": "C,Shelf,0,,"},
        "orders.csv, row 4, column quantity: it is 0",
    ),
    "an order listed twice": (
        {"orders": "A,Shelf,100,,2027-03-02"},
        "orders.csv, row 4, column order: 'A' is in row 2 too",
    ),
    "an overlap with nothing": (
        {"routings": "Shelf,Pack,Booth,1,,0.5"},
        "routings.csv, row 4, column overlap: no step follows 'Pack'",
    ),
    "a last lag in version 1": (
        {"routings": "Shelf,Pack,Booth,1,2 h,", "settings": "format_version,1"},
        "routings.csv, row 4, column lag: no step follows 'Pack'",
    ),
    "a crew without work": (
        {"crews": "crew,size\nFitters,2"},
        "crews.csv, row 2: no step, setup or failure names 'Fitters'",
    ),
    "a buffer before the first stage": (
        {"buffers": "stage,capacity\nSawing,2"},
        "buffers.csv, row 2: no order comes to 'Sawing' from an earlier step",
    ),
    "random setups without setups": (
        {"variability": "machine,what,factor\n*,setup,uniform(0.5; 1.5)"},
        "variability.csv, row 2, column what: the plant has no setups",
    ),
}

MEANT = {
    "nothing more": {},
    "a sister product": {"routings": "Shelfs,Cutting,Sawing,7,,\nShelfs,Paint,Booth,3,,"},
    "another size": {"routings": "Shelf 2,Paint,Booth,3,,"},
    "a second coat": {"routings": "Shelf,Paint 2,Booth,3,,"},
    "overtime": {"shifts": "Days,2027-03-05,14:00,18:00\nDays,Sat,08:00,12:00"},
    "a last lag that counts": {"routings": "Shelf,Pack,Booth,1,2 h,"},
    "a stop with hours": {"downtime": STOP + "*,2027-05-03 08:00,2027-05-04 16:00"},
    "an order that is overdue": {"orders": "C,Shelf,1,,2027-02-15"},
    "a buffer that is fed": {"buffers": "stage,capacity\nPainting,2"},
}


@pytest.mark.parametrize("slip", SLIPS)
def test_a_slip_gets_a_note_that_names_its_place(tmp_path, slip):
    rows, note = SLIPS[slip]
    found = notes(tmp_path, **rows)
    assert any(text.startswith(note) for text in found), found


@pytest.mark.parametrize("case", MEANT)
def test_what_is_plainly_meant_gets_no_note(tmp_path, case):
    assert notes(tmp_path, **MEANT[case]) == []


@pytest.mark.parametrize("name", NAMES)
def test_the_bundled_plants_get_no_note(name):
    assert not bundled_plant(name).notes


def test_many_slips_of_a_kind_are_counted(tmp_path):
    found = notes(tmp_path, orders="\n".join(f"Z{n},Shelf,0,," for n in range(40)))
    assert len(found) == 5
    assert found[-1].endswith("There are 35 more like this.")


def test_equal_machines_whose_name_ends_in_a_number_are_not_idle():
    source = tables(machine={"machine": "Line 7", "count": 2}, step={"machine": "Line 7"})
    assert read_plant(source).notes == ()


@pytest.mark.parametrize(("family", "is_noted"), [("Pnie", True), ("Oak", False)])
def test_a_family_that_misses_its_setups_by_a_slip_gets_a_note(family, is_noted):
    setup = {"machine": "M", "from": "*", "to": "Pine", "time": 5}
    source = tables(step={"family": "Pine"}, setups=[setup])
    source["routings"].append(source["routings"][0] | {"step": "Glue", "family": family})
    note = (
        f"routings, row 2, column family: no setup names '{family}', so it misses those of 'Pine'"
    )
    assert any(text.startswith(note) for text in read_plant(source).notes) == is_noted
