"""Files that come from the browser, put on disk for as long as it takes to read them."""

import base64
import binascii
import os
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path, PureWindowsPath
from typing import NamedTuple

from optimizer.errors import InputError


class Upload(NamedTuple):
    """A file's name as the browser gives it, and its content as a data URL in base64."""

    filename: str
    data_url: str


@contextmanager
def saved_uploads(uploads: Sequence[Upload]) -> Iterator[list[Path]]:
    """Yield the files' paths in one temporary folder.

    An InputError from within names the files as the planner knows them, without that folder.
    """
    with tempfile.TemporaryDirectory() as temporary:
        # A plant of CSV files that sets no name is called after its folder.
        folder = Path(temporary) / "Uploaded plant"
        folder.mkdir()
        paths = [_save(upload, folder) for upload in uploads]
        try:
            yield paths
        except InputError as error:
            problems = (
                problem.replace(f"{folder}{os.sep}", "").replace(str(folder), "The upload")
                for problem in error.problems
            )
            raise InputError(*problems) from None


def _save(upload: Upload, folder: Path) -> Path:
    # This drops any folders from the name, whichever slash they use.
    name = PureWindowsPath(upload.filename).name.lstrip(".")
    path = folder / (name or "upload")
    _, _, encoded = upload.data_url.partition(",")
    try:
        path.write_bytes(base64.b64decode(encoded))
    except (OSError, ValueError, binascii.Error):
        raise InputError(
            "The upload could not be read. Give the file a plainer name, and try again."
        ) from None
    return path
