"""The synthetic plants that come with Shoptwin, as CSV tables that can be copied and edited."""

from pathlib import Path

from optimizer.errors import InputError
from optimizer.model.names import fold, suggest
from scenarios.plant_files import read_plant
from twin.plant import Plant

NAMES = ("tiles", "mattresses", "print-shop", "furniture", "textile", "foundry")
_FOLDER = Path(__file__).parent / "plants"


def bundled_path(name: str) -> Path:
    """Return the folder of a bundled plant's CSV files, or raise InputError."""
    spelt = fold(name).replace("_", "-").replace(" ", "-")
    if spelt not in NAMES:
        raise InputError(f"there is no bundled plant '{name}'. {suggest(name, NAMES)}")
    return _FOLDER / spelt


def bundled_plant(name: str = "tiles") -> Plant:
    """Return one of the synthetic plants that come with Shoptwin.

    Args:
        name: `tiles`, `mattresses`, `print-shop`, `furniture`, `textile` or `foundry`, in any
            letter case.

    Returns:
        The plant, read afresh from its tables.

    Raises:
        InputError: There is no bundled plant of that name.
    """
    return read_plant(bundled_path(name))


def locate(source: str | Path, beside: Path = Path()) -> Path:
    """Return the file or folder of that name, or else the bundled plant of that name."""
    path = beside / source
    if str(source) in NAMES and not path.exists():
        return bundled_path(str(source))
    return path
