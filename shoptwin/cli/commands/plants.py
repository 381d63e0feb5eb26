"""The commands that write plants: `new`, `convert` and `generate`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from optimizer.errors import InputError
from shoptwin.cli import options
from shoptwin.cli.outputs import is_same_file
from shoptwin.cli.terminal import print_json, say, warn

_TARGET_HELP = "A .xlsx or .json file, or a folder for CSV files."
_Out = Annotated[Path | None, Option("--out", metavar="TARGET", help="The same as TARGET.")]


def _announce_written(target: Path, sentence: str, as_json: bool) -> None:
    if as_json:
        print_json({"written": str(target)})
    else:
        say(sentence)


def new(
    target: Annotated[Path, Argument(help=_TARGET_HELP)] = Path("plant.xlsx"),
    out: _Out = None,
    as_json: options.Json = False,
) -> None:
    """Write a commented workbook to fill in."""
    from scenarios.template import write_template

    target = out or target
    if target.is_file() or (target.is_dir() and any(target.iterdir())):
        raise InputError(f"{target}: it is there already. Choose another name.")
    write_template(target)
    advice = (
        f"Replace the example rows in {target} with your own, then run: shoptwin check {target}"
    )
    _announce_written(target, advice, as_json)


def convert(
    source: options.PlantPath,
    target: Annotated[Path | None, Argument(help=_TARGET_HELP)] = None,
    out: _Out = None,
    format: options.Format = None,
    as_json: options.Json = False,
) -> None:
    """Write a plant in another format."""
    import shoptwin
    from scenarios.bundled import locate

    path = locate(source)
    target = out or target
    if target is None:
        raise InputError(f"name the target. {_TARGET_HELP}")
    if is_same_file(target, path):
        raise InputError(f"{target}: this is the plant itself. Choose another name.")
    notes = shoptwin.convert(path, target, format)
    warn(notes)
    _announce_written(target, f"The plant is in {target}.", as_json)


def generate(
    kind: Annotated[
        str,
        Argument(help="urlings, lunardi, gravdal, witsen, witsen-small, jungwattanakit or mixed."),
    ],
    target: Annotated[Path | None, Argument(help=_TARGET_HELP)] = None,
    out: _Out = None,
    orders: Annotated[
        int | None, Option(metavar="N", help="How many orders. Default: a usual size.")
    ] = None,
    seed: options.Seed = 0,
    as_json: options.Json = False,
) -> None:
    """Write a synthetic plant, drawn as one of the papers draws its instances."""
    import shoptwin
    from scenarios.files.reading import tables_from_rows
    from scenarios.plant_files import outputs_of, write_tables

    tables = tables_from_rows(shoptwin.generate(kind, orders, seed))
    target = out or target or Path(tables.settings["name"])
    write_tables(outputs_of(tables), target)
    _announce_written(target, f"The synthetic plant is in {target}.", as_json)
