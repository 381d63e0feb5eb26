"""Which sheet holds which table."""

from tests.scenarios.files.samples import errors, save


def test_a_misspelt_table_is_not_ignored(tmp_path):
    assert "Did you mean 'failures'?" in errors(
        save(tmp_path / "plant", name=lambda table: table.replace("failures", "failurs"))
    )
