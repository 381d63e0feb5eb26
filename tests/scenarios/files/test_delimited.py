"""CSV files as different programs save them."""

import pytest

from scenarios.files import delimited, text
from shoptwin import read_plant
from tests.plants import essence
from tests.scenarios.files.samples import errors, save


@pytest.mark.parametrize(
    "form",
    [
        {"encoding": "utf-8-sig"},
        {"encoding": "utf-16", "delimiter": "\t"},
        {"encoding": "utf-16-le"},
        {"encoding": "cp1252", "delimiter": ";", "newline": "\r\n"},
        {"newline": "\r"},
        {"delimiter": ";", "prefix": "sep=;\n"},
        {"delimiter": ";", "prefix": "Export of week 12, by order\n\n;;\n"},
        {"name": lambda table: f" {table.upper()}"},
    ],
)
def test_encodings_delimiters_and_titles(form, clean, tmp_path):
    assert essence(read_plant(save(tmp_path / "saved", **form))) == clean


def test_limits_on_size(tmp_path, monkeypatch):
    monkeypatch.setattr(delimited, "MOST_ROWS", 3)
    assert "more than 3 rows" in errors(save(tmp_path / "plant"))
    monkeypatch.setattr(text, "MOST_BYTES", 10)
    assert "which is the limit" in errors(tmp_path / "plant")


def test_a_code_fence_is_no_machine(clean, tmp_path):
    file = save(tmp_path / "fenced") / "machines.csv"
    file.write_bytes(b"```csv\n" + file.read_bytes() + b"```\n")
    assert essence(read_plant(file.parent)) == clean
