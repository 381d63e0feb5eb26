"""Saving files safely."""

import os

import pytest

from scenarios.files.writing import write_files
from shoptwin import InputError


def test_a_failed_write_leaves_every_existing_file_as_it_was(tmp_path, monkeypatch):
    paths = [tmp_path / "one.csv", tmp_path / "two.csv"]
    write_files(dict.fromkeys(paths, b"old"))
    calls = []

    def full_disk(_):
        calls.append(1)
        if len(calls) == 2:
            raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(InputError, match="No space left"):
        write_files(dict.fromkeys(paths, b"new"))
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == dict.fromkeys(paths, b"old")
