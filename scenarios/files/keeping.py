"""Keeps a result whose file is open in another program, by giving it another name."""

import os
import warnings
from collections.abc import Iterator, Mapping
from itertools import count
from pathlib import Path

from scenarios.files.writing import FileInUseError, write_files


def write_result(files: Mapping[Path, bytes], target: Path) -> Path:
    """Write files that belong together. If one is in use, all go elsewhere, with a warning.

    Args:
        files: The content of each file.
        target: The folder that holds them all, or else one of the files. The others then lie
            beside it, and have its stem in their names.

    Returns:
        The target, or what took its place: `plan-new.csv` for `plan.csv`, and the subfolder
        `new` for a folder.

    Raises:
        InputError: The files cannot be written there either.
    """
    try:
        write_files(files)
    except FileInUseError as error:
        in_use = error.path
    else:
        return target
    for spare in _spare_names(target, is_file=target in files):
        moved = {_moved(path, target, spare): data for path, data in files.items()}
        if not any(map(os.path.lexists, (spare, *moved))):
            break
    write_files(moved)
    warnings.warn(
        f"{in_use} is open in another program, so nothing there was replaced. "
        f"The new result is in {spare}.",
        stacklevel=2,
    )
    return spare


def _spare_names(target: Path, is_file: bool) -> Iterator[Path]:
    for number in count(1):
        mark = "new" if number == 1 else f"new-{number}"
        yield target.with_stem(f"{target.stem}-{mark}") if is_file else target / mark


def _moved(path: Path, target: Path, spare: Path) -> Path:
    if path.is_relative_to(target):
        return spare / path.relative_to(target)
    return path.with_name(path.name.replace(target.stem, spare.stem, 1))
