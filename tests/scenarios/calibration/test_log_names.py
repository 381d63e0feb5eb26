"""Names in a log that are nearly others."""

import pytest

from scenarios.calibration.log_names import near_name_notes
from shoptwin import InputWarning, calibrate


@pytest.mark.parametrize("role", ["product", "machine", "step"])
@pytest.mark.parametrize(
    "slip", ["Gear.", "Gear,", "Gaer", "Gears", "Ge-ar", "\uff27ear", "\x1b[32mGear\x1b[0m"]
)
def test_the_rarer_spelling_is_noted_at_its_first_row(role, slip):
    rows = {2: {role: slip}, 3: {role: "Gear"}, 4: {role: "gear"}}
    (note,) = near_name_notes(rows, "log")
    assert note.startswith(f"log, row 2, column {role}: '{slip}' and 'Gear' count as two {role}s")


def test_numbers_and_single_letters_tell_names_apart():
    names = ["Gear 1", "Gear 2", "Gear 1.5", "Gear 15", "Gear A", "Gear B"]
    assert near_name_notes({row: {"product": name} for row, name in enumerate(names)}, "log") == []


def test_calibrate_passes_the_note_on(tmp_path):
    log = tmp_path / "log.csv"
    log.write_text("order,product,machine,start,end\nA,Gear,Mill,0,5\nB,Gear.,Mill,5,9\n")
    with pytest.warns(InputWarning, match="row 3, column product: 'Gear.' and 'Gear'") as caught:
        calibration = calibrate(log)
    assert calibration.to_dict()["notes"] == [str(warning.message) for warning in caught]
