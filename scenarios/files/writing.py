"""Writes tables as CSV, JSON or a workbook. A failed write never harms an existing file."""

import os
import secrets
import shutil
from collections.abc import Mapping
from pathlib import Path

from optimizer.errors import InputError
from scenarios.files.output import Output, as_csv, as_json
from scenarios.files.workbook_output import as_workbook

__all__ = [
    "Output",
    "as_csv",
    "as_json",
    "as_workbook",
    "encode",
    "require_known_ending",
    "require_writable",
    "write_files",
]


def require_writable(path: Path, folder: bool = False) -> None:
    """Raise InputError if a file, or a `folder`, could not be written there.

    This lets a command fail before a long run, rather than after it.
    """
    if path.exists() and path.is_dir() != folder:
        found = "file" if folder else "folder"
        raise InputError(f"{path}: this is a {found}. Choose another name.")
    absolute = path.absolute()
    nearest = next(place for place in (absolute, *absolute.parents) if place.exists())
    if nearest != absolute and not nearest.is_dir():
        raise InputError(f"{path}: cannot write it, because {nearest} is a file.")
    if not os.access(nearest, os.W_OK):
        raise InputError(f"{path}: cannot write it: permission denied.")


def write_files(contents: Mapping[Path, bytes]) -> None:
    """Write each file beside its place first, and move them in only when all are complete."""
    drafts: dict[Path, Path] = {}
    try:
        for path, data in contents.items():
            require_writable(path)
            if path.exists() and not path.is_file():
                path.write_bytes(data)  # A pipe or a device must not be replaced by a file.
                continue
            target = path.resolve()
            target.parent.mkdir(parents=True, exist_ok=True)
            drafts[target] = target.with_name(f".{secrets.token_hex(6)}.part")
            _write_draft(drafts[target], data, target)
        for path, draft in drafts.items():
            draft.replace(path)
    except OSError as error:
        # Both loops leave in `path` the file that they were at.
        raise InputError(
            f"{path}: cannot write it: {error.strerror}. Is it open in another program?"
        ) from None
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)


def _write_draft(draft: Path, data: bytes, target: Path) -> None:
    """Put the data on the disk, with the permissions of the file that it is to replace."""
    with draft.open("xb") as file:
        file.write(data)
        file.flush()
        os.fsync(file.fileno())
    if target.exists():
        shutil.copymode(target, draft)


def encode(tables: Mapping[str, Output], path: Path) -> bytes:
    """Return the tables in the format of the path's ending. CSV holds only the first."""
    suffix = path.suffix.lower()
    if suffix == ".xlsx":
        return as_workbook(tables)
    if suffix == ".json":
        return as_json(tables)
    require_known_ending(path)
    return as_csv(next(iter(tables.values())))


def require_known_ending(path: Path) -> None:
    """Raise InputError unless `encode` has a format for this name."""
    if path.suffix.lower() not in (".csv", ".xlsx", ".json", ".txt", ""):
        raise InputError(
            f"{path}: cannot write this kind of file. End its name in .csv, .xlsx or .json."
        )
