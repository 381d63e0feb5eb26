"""Saving files safely."""

import os

import pytest

from scenarios.files import writing
from scenarios.files.writing import require_writable, write_files
from shoptwin import InputError
from tests.locks import contents, open_in_excel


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


def test_a_file_in_use_undoes_the_files_before_it(tmp_path, monkeypatch):
    old = {tmp_path / "one.csv": b"1", tmp_path / "two.csv": b"2"}
    write_files(old)
    open_in_excel(monkeypatch, tmp_path / "two.csv")
    with pytest.raises(InputError, match=r"two\.csv.*open in another program"):
        write_files(dict.fromkeys([tmp_path / "added.csv", *old], b"new"))
    assert contents(tmp_path) == old


def test_a_name_that_windows_forbids_is_refused_in_advance(tmp_path, monkeypatch):
    monkeypatch.setattr(writing, "_ON_WINDOWS", True)
    require_writable(tmp_path / "plan 0630.csv")
    with pytest.raises(InputError, match="Windows allows none"):
        require_writable(tmp_path / "plan 06:30.csv")


def test_a_name_that_is_too_long_is_refused_in_advance(tmp_path):
    with pytest.raises(InputError, match="too long"):
        require_writable(tmp_path / ("x" * 300))
