import pytest

from scenarios.files.keeping import write_result
from tests.locks import contents, open_in_excel


def test_files_beside_one_in_use_get_a_free_name_together(tmp_path, monkeypatch):
    plan = tmp_path / "plan.csv"
    changes = tmp_path / "plan-changes.csv"
    old = {plan: b"old", changes: b"old", tmp_path / "plan-new-changes.csv": b"taken"}
    write_result(old, plan)
    open_in_excel(monkeypatch, changes)
    with pytest.warns(UserWarning, match=r"plan-changes\.csv is open.*plan-new-2\.csv"):
        kept = write_result({plan: b"plan", changes: b"changes"}, plan)
    assert kept == tmp_path / "plan-new-2.csv"
    new = {kept: b"plan", tmp_path / "plan-new-2-changes.csv": b"changes"}
    assert contents(tmp_path) == old | new
