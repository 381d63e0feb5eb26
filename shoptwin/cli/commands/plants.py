"""The commands that write plants: `new`, `convert` and `generate`."""

from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from optimizer.errors import InputError
from shoptwin.cli import options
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
    bom: options.Bom = False,
    as_json: options.Json = False,
) -> None:
    """Write a commented workbook to fill in."""
    from scenarios.files.writing import require_writable
    from scenarios.template import write_template

    target = out or target
    require_writable(target, folder=target.is_dir())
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
    bom: options.Bom = False,
    as_json: options.Json = False,
) -> None:
    """Write a plant in another format."""
    import shoptwin
    from scenarios.bundled import locate
    from scenarios.written_plants import PlantTarget

    path = locate(source)
    target = out or target
    if target is None:
        raise InputError(f"name the target. {_TARGET_HELP}")
    place = PlantTarget(target, "convert", inputs=[path])
    files = place.stage(lambda draft: warn(shoptwin.convert(path, draft, format)))
    target = place.write(files)
    _announce_written(target, f"The plant is in {target}.", as_json)


def generate(
    kind: Annotated[
        str,
        Argument(
            help="urlings, lunardi, gravdal, witsen, witsen-small, jungwattanakit, mixed or "
            "mixed-floor."
        ),
    ],
    target: Annotated[Path | None, Argument(help=_TARGET_HELP)] = None,
    out: _Out = None,
    orders: Annotated[
        int | None, Option(metavar="N", help="How many orders. Default: a usual size.")
    ] = None,
    seed: options.Seed = 0,
    bom: options.Bom = False,
    as_json: options.Json = False,
) -> None:
    """Write a synthetic plant, drawn as one of the papers draws its instances."""
    import shoptwin
    from scenarios.files.reading import tables_from_rows
    from scenarios.plant_files import outputs_of, write_tables
    from scenarios.written_plants import PlantTarget

    tables = tables_from_rows(shoptwin.generate(kind, orders, seed))
    target = out or target or Path(tables.settings["name"])
    place = PlantTarget(target, "generate")
    target = place.write(place.stage(partial(write_tables, outputs_of(tables))))
    _announce_written(target, f"The synthetic plant is in {target}.", as_json)
