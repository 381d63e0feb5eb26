"""The command line. Commands import the library only when they run, so that help is instant."""

import sys
from typing import Annotated

import typer

from optimizer.errors import InfeasibleError, InputError
from shoptwin.cli import files, planning, serving, simulating, studying
from shoptwin.cli.terminal import complain, print_json

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in (
    simulating.demo,
    planning.solve,
    planning.check,
    simulating.simulate,
    simulating.compare,
    planning.replan,
    studying.study,
    studying.calibrate,
    serving.serve,
    files.new,
    files.generate,
    files.convert,
    planning.methods,
):
    app.command()(command)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"shoptwin {version('shoptwin')}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool,
        typer.Option(
            "--version", callback=_print_version, is_eager=True, help="Print the version."
        ),
    ] = False,
) -> None:
    """Plan a factory's orders, test the plan under breakdowns, and replan. Try: shoptwin demo"""


def main(arguments: list[str] | None = None) -> None:
    """Exit with 0 when done, 1 for an infeasible plan, and 2 for bad input."""
    arguments = sys.argv[1:] if arguments is None else arguments
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")  # A name need not fit the terminal's code page.
    try:
        app(arguments, prog_name="shoptwin")
    except (InputError, InfeasibleError) as error:
        bad_input = isinstance(error, InputError)
        complain(str(error))
        if "--json" in arguments:
            print_json(
                {"error": "bad input" if bad_input else "infeasible", "problems": list(error.args)}
            )
        sys.exit(2 if bad_input else 1)
