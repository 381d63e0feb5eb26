"""The version of the format."""

import json

from tests.scenarios.files.samples import TABLES, errors, save, with_setting


def test_a_newer_format_version_is_refused(tmp_path):
    assert "Upgrade Shoptwin" in errors(
        save(tmp_path / "plant", with_setting(TABLES, "format_version", "3"))
    )
    (tmp_path / "plant.json").write_text(json.dumps({"format_version": 3}))
    assert "Upgrade Shoptwin" in errors(tmp_path / "plant.json")
