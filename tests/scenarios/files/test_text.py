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
