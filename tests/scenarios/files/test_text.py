"""Text in other code pages."""

from shoptwin import read_plant
from tests.scenarios.files.samples import errors, respelt, save, with_setting


def test_another_code_page_must_be_named(tmp_path):
    tables = respelt({"Säge": "Пила"})
    assert "setting encoding" in errors(save(tmp_path / "plant", tables, encoding="cp1251"))
    assert (
        read_plant(
            save(tmp_path / "plant", with_setting(tables, "encoding", "cp1251"), encoding="cp1251")
        )
        .machines[0]
        .name
        == "Пила"
    )


def test_one_stray_byte_does_not_garble_the_other_accents(tmp_path):
    text = "machine\nTôle\n".encode() + "Fräse\n".encode("cp1252")
    (save(tmp_path) / "machines.csv").write_bytes(text)
    assert "machines.csv, line 3: this is not UTF-8" in errors(tmp_path)


def test_a_stray_zero_byte_is_not_taken_for_utf_16(tmp_path):
    (save(tmp_path) / "machines.csv").write_bytes(b"machine,stage,calendar\nSaw\0,Cut,Days\n")
    assert "machines.csv, line 2: this is not text" in errors(tmp_path)
