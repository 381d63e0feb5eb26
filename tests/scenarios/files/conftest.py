"""Fixtures for the readers."""

import pytest

from shoptwin import read_plant
from tests.plants import essence
from tests.scenarios.files.samples import save


@pytest.fixture
def clean(tmp_path):
    return essence(read_plant(save(tmp_path / "clean")))
