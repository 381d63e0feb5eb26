"""Stands in for Windows, which refuses to replace a file that Excel has open."""

import errno
import os
from pathlib import Path


def open_in_excel(monkeypatch, path):
    replace = os.replace
    locked = Path(path).resolve()

    def replace_unless_locked(source, target):
        if locked in (Path(source).resolve(), Path(target).resolve()):
            raise PermissionError(errno.EACCES, "Access is denied")
        replace(source, target)

    monkeypatch.setattr(os, "replace", replace_unless_locked)


def contents(folder="."):
    """Return the bytes of every file in and below a folder."""
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}
