import json
import os
from pathlib import Path

import pytest
from hypothesis import settings

from shoptwin.cli import main

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """The folder of public benchmark data."""
    folder = Path(os.environ.get("SHOPTWIN_DATA", Path(__file__).parents[2] / "shared" / "data"))
    if not (folder / "reference.csv").exists():
        pytest.skip("the public data is absent; set SHOPTWIN_DATA to its folder")
    return folder


class Outcome:
    def __init__(self, status, out, err):
        self.status, self.out, self.err = status, out, err

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs the command line in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        with pytest.raises(SystemExit) as stopped:
            main([str(each) for each in arguments])
        return Outcome(stopped.value.code, *capsys.readouterr())

    return run
