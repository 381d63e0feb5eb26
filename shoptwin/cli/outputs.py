"""Tests of where a command is to write. They come first, so that no long run ends in a refusal."""

from collections.abc import Iterable
from pathlib import Path


def check_output_file(path: Path | None, *inputs: str | Path | None) -> None:
    """Raise InputError if a table cannot be written there, or would harm an input or a plant."""
    from scenarios.files.writing import require_known_ending

    if path is not None:
        require_known_ending(path)
        check_harmless(path, *inputs)


def check_output_folder(
    folder: Path | None, names: Iterable[str], *inputs: str | Path | None
) -> None:
    """Raise InputError if files of these names cannot go into the folder, or would do harm."""
    from scenarios.files.writing import require_writable

    if folder is not None:
        require_writable(folder, folder=True)
        for name in names:
            check_harmless(folder / name, *inputs)


def check_harmless(path: Path, *inputs: str | Path | None) -> None:
    """Raise InputError if a file cannot be written there, or would harm an input or a plant."""
    from scenarios.files.overwriting import require_no_plant, require_not_input
    from scenarios.files.writing import require_writable

    require_writable(path)
    require_not_input(path, [Path(source) for source in inputs if source])
    require_no_plant(path)


def written_json(path: Path | None) -> dict[str, str]:
    """Return the JSON key that says where the result went, if it was written."""
    return {} if path is None else {"written": str(path)}
