"""Tests of where a command is to write. They come first, so that no long run ends in a refusal."""

from pathlib import Path

from optimizer.errors import InputError


def is_same_file(first: str | Path, second: str | Path) -> bool:
    """Return whether two paths both exist, and lead to one file or folder."""
    return Path(first).exists() and Path(second).exists() and Path(first).samefile(second)


def check_output_file(path: Path | None, *inputs: str | Path | None) -> None:
    """Raise InputError if a table cannot be written to the path, or it is one of the inputs."""
    from scenarios.files.writing import require_known_ending, require_writable

    if path is None:
        return
    require_known_ending(path)
    require_writable(path)
    if any(source and is_same_file(path, source) for source in inputs):
        raise InputError(f"{path}: this is one of the input files. Choose another name.")


def check_output_folder(folder: Path | None) -> None:
    """Raise InputError if files cannot be written into the folder."""
    from scenarios.files.writing import require_writable

    if folder is not None:
        require_writable(folder, folder=True)
