"""Lets a command replace a plant only if it wrote that plant itself, and nobody has edited it.

A hidden record beside the plant holds the command's name and a digest of each file.
"""

import codecs
import hashlib
import json
import re
import tempfile
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple
from zipfile import BadZipFile, ZipFile

from optimizer.errors import InputError
from scenarios.files.keeping import write_result
from scenarios.files.opening import open_sheets
from scenarios.files.overwriting import require_no_plant, require_not_input, table_files
from scenarios.files.sheets import WORKBOOK_SUFFIXES, Grid
from scenarios.files.text import read_bytes
from scenarios.files.writing import require_writable

_RECORD_NAME = ".shoptwin-written"
_FORMAT_VERSION = re.compile(rb"(format_version\W+(?:value\W+)?)\d+")
_WORKBOOK_STYLES = "xl/styles.xml"


class PlantTarget(NamedTuple):
    """Where a command is to write a plant.

    Attributes:
        path: A .xlsx or .json file, or a folder for CSV files.
        command: The command's name. It may replace only what it wrote itself.
        inputs: The files and folders that the command reads.
    """

    path: Path
    command: str
    inputs: Sequence[Path] = ()

    @property
    def is_file(self) -> bool:
        """Whether the plant is one file, and not a folder."""
        return self.path.suffix.lower() in (".xlsx", ".json")

    def require_usable(self) -> None:
        """Raise InputError for what can be refused before the new plant is known."""
        path = self.path
        require_writable(path, folder=not self.is_file)
        require_not_input(path, self.inputs)
        is_named_like_file = path.suffix.lower() in (".csv", *WORKBOOK_SUFFIXES)
        if is_named_like_file and not self.is_file and not path.is_dir():
            raise InputError(
                f"{path}: end the name in .xlsx or .json, or name a folder for CSV files."
            )
        present = self.present_files()
        for file in present:
            require_not_input(file, self.inputs)
        recorded = self._recorded_digests()
        if present and recorded:
            files = {*present, *(self._folder / name for name in recorded)}
            if not all(_digest_of(file) == recorded.get(file.name, "") for file in files):
                raise InputError(
                    f"{path}: this plant has been edited since shoptwin {self.command} wrote it. "
                    "Choose another name, or delete it first."
                )

    def present_files(self) -> list[Path]:
        """Return the files of the plant that is there now, if there is one."""
        if self.is_file:
            is_filled = self.path.is_file() and self.path.stat().st_size > 0
            return [self.path] if is_filled else []
        return table_files(self.path) if self.path.is_dir() else []

    def stage(self, write: Callable[[Path], object]) -> dict[Path, bytes]:
        """Return the files that `write` would make at the target, without touching that.

        Raises:
            InputError: They would replace an input, or a file that is not the command's own.
        """
        self.require_usable()
        with tempfile.TemporaryDirectory() as temporary:
            folder = Path(temporary)
            write(folder / self.path.name if self.is_file else folder)
            drafts = {self._folder / draft.name: draft for draft in sorted(folder.iterdir())}
            self._require_replaceable(drafts)
            return {path: draft.read_bytes() for path, draft in drafts.items()}

    def write(self, files: Mapping[Path, bytes], reports: Mapping[Path, bytes] = {}) -> Path:
        """Write staged files, their record and any reports. Return where the plant went."""
        for report in reports:
            require_no_plant(report)
        digests = {path.name: hashlib.sha256(data).hexdigest() for path, data in files.items()}
        record = json.dumps({"command": self.command, "sha256": digests}, indent=2)
        return write_result({**files, **reports, self._record_path: record.encode()}, self.path)

    def _require_replaceable(self, drafts: Mapping[Path, Path]) -> None:
        recorded = self._recorded_digests()
        for path, draft in drafts.items():
            require_not_input(path, self.inputs)
            require_writable(path)
            if not path.is_file() or path.stat().st_size == 0:
                continue
            if _digest_of(path) != recorded.get(path.name) and not _is_same(path, draft):
                raise InputError(
                    f"{path}: it is there already, and shoptwin {self.command} has no record of "
                    "writing it. Choose another name, or delete it first."
                )
        for path in self.present_files():
            if path not in drafts:
                raise InputError(
                    f"{self.path}: its {path.name} would become part of this plant. "
                    "Choose an empty folder."
                )

    @property
    def _folder(self) -> Path:
        return self.path.parent if self.is_file else self.path

    @property
    def _record_path(self) -> Path:
        name = f".{self.path.name}{_RECORD_NAME}" if self.is_file else _RECORD_NAME
        return self._folder / name

    def _recorded_digests(self) -> dict[str, str]:
        """Return the digest of each file that this command wrote there last, by its name."""
        try:
            record = json.loads(self._record_path.read_bytes())
            digests = dict(record["sha256"]) if record["command"] == self.command else {}
            if self.is_file and digests:
                # A plant that was kept under a spare name is recorded under its intended one.
                (digest,) = digests.values()
                return {self.path.name: digest}
        except (OSError, ValueError, LookupError, TypeError):
            return {}
        return digests


def _digest_of(path: Path) -> str | None:
    return hashlib.sha256(read_bytes(path)).hexdigest() if path.is_file() else None


def _is_same(old: Path, new: Path) -> bool:
    """Return whether a file without a record is what Shoptwin would write, in any version."""
    if new.suffix.lower() != ".xlsx":
        return _text_without_version(old) == _text_without_version(new)
    try:
        # A spreadsheet program writes the styles in its own way whenever it saves.
        with ZipFile(old) as old_book, ZipFile(new) as new_book:
            if old_book.read(_WORKBOOK_STYLES) != new_book.read(_WORKBOOK_STYLES):
                return False
        return _cells_without_version(old) == _cells_without_version(new)
    except (InputError, OSError, BadZipFile, KeyError):
        return False


def _text_without_version(path: Path) -> bytes:
    return _FORMAT_VERSION.sub(rb"\1", read_bytes(path).removeprefix(codecs.BOM_UTF8))


def _cells_without_version(path: Path) -> dict[str, Grid]:
    return {
        sheet.name: [row for row in sheet.load().grid if "format_version" not in row]
        for sheet in open_sheets(path)
    }
