"""Writes tables as CSV, JSON or a workbook. A failed write never harms an existing file."""

import errno
import os
import re
import secrets
import shutil
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from optimizer.errors import InputError
from scenarios.files.output import Output, as_csv, as_json
from scenarios.files.workbook_output import as_workbook

__all__ = [
    "FileInUseError",
    "Output",
    "as_csv",
    "as_json",
    "as_workbook",
    "encode",
    "require_known_ending",
    "require_writable",
    "write_files",
]

_ON_WINDOWS = os.name == "nt"
_NOT_IN_WINDOWS_NAMES = re.compile(r'[<>:"|?*]')
_IN_USE = (errno.EACCES, errno.EPERM, errno.EBUSY)
"""How Windows, macOS and network drives refuse to replace a file that a program has open."""


class FileInUseError(InputError):
    """A file cannot be replaced, most likely because a program such as Excel has it open.

    Attributes:
        path: The file.
    """

    path: Path


def require_writable(path: Path, folder: bool = False) -> None:
    """Raise InputError if a file, or a `folder`, could not be written there.

    This lets a command fail before a long run, rather than after it. It does not see whether a
    program has the file open, which may well change during the run.
    """
    if _ON_WINDOWS and _NOT_IN_WINDOWS_NAMES.search(str(path).removeprefix(path.anchor)):
        raise InputError(f'{path}: Windows allows none of < > : " | ? * in a name.')
    try:
        target = path.resolve()
        exists = path.exists()
    except (OSError, RuntimeError) as error:  # The second is for links that go round in a circle.
        raise InputError(f"{path}: cannot write it: {error}.") from None
    if exists and path.is_dir() != folder:
        found = "file" if folder else "folder"
        raise InputError(f"{path}: this is a {found}. Choose another name.")
    nearest = next((place for place in target.parents if place.exists()), target)
    if not exists and not nearest.is_dir():
        raise InputError(f"{path}: cannot write it, because {nearest} is no folder.")
    needed = [path] if exists else [nearest]
    if path.is_file():
        needed.append(nearest)  # Its replacement is first written beside it.
    if not all(os.access(place, os.W_OK) for place in needed):
        raise InputError(f"{path}: cannot write it: permission denied.")


def write_files(contents: Mapping[Path, bytes]) -> None:
    """Replace all the files or none. Each is written beside its place first, and then moved in.

    Raises:
        FileInUseError: One of them is open in another program.
        InputError: One of them cannot be written for another reason.
    """
    drafts: dict[Path, Path] = {}
    try:
        for path, data in contents.items():
            require_writable(path)
            try:
                if path.exists() and not path.is_file():
                    path.write_bytes(data)  # A pipe or a device must not be replaced by a file.
                    continue
                target = path.resolve()
                target.parent.mkdir(parents=True, exist_ok=True)
                drafts[target] = _hidden_beside(target)
                _write_draft(drafts[target], data, target)
            except OSError as error:
                raise InputError(f"{path}: cannot write it: {error.strerror}.") from None
        _move_in(drafts)
    finally:
        for draft in drafts.values():
            _discard(draft)


def _move_in(drafts: Mapping[Path, Path]) -> None:
    """Put each draft in its file's place. After a failure or Ctrl-C, put the old files back."""
    backups: dict[Path, Path] = {}
    replaced = []
    try:
        for path, draft in drafts.items():
            if len(drafts) > 1 and path.exists():
                backups[path] = _hidden_beside(path)
                shutil.copy2(path, backups[path])
            draft.replace(path)
            replaced.append(path)
    except BaseException as error:
        for done in replaced:
            with suppress(OSError):
                if done in backups:
                    backups.pop(done).replace(done)
                else:
                    done.unlink()
        if isinstance(error, OSError):
            raise _refusal(path, error) from None
        raise
    finally:
        for backup in backups.values():
            _discard(backup)


def _refusal(path: Path, error: OSError) -> InputError:
    message = f"{path}: cannot write it: {error.strerror}."
    if not isinstance(error, PermissionError) and error.errno not in _IN_USE:
        return InputError(message)
    in_use = FileInUseError(f"{message} Is it open in another program?")
    in_use.path = path
    return in_use


def _hidden_beside(path: Path) -> Path:
    return path.with_name(f".{secrets.token_hex(6)}.part")


def _discard(path: Path) -> None:
    with suppress(OSError):  # On Windows, a virus scanner may be holding it.
        path.unlink()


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
