import json
import shutil
from pathlib import Path

import pytest

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/interface.json"))


@pytest.fixture(params=RELEASES, ids=lambda path: path.name)
def release(request, tmp_path, monkeypatch):
    """A copy of the files that one release wrote, as the working folder."""
    copy = shutil.copytree(request.param, tmp_path / "release")
    monkeypatch.chdir(copy)
    return copy


@pytest.fixture
def interface(release):
    """The release's public names, commands and JSON keys."""
    return json.loads((release / "interface.json").read_text(encoding="utf-8"))


@pytest.fixture
def stored(release):
    """What the release itself read from its files."""
    return json.loads((release / "stored.json").read_text(encoding="utf-8"))
