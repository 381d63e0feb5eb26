"""The command line. Commands import the library only when they run, so that help is instant."""

import sys
import traceback
from typing import Annotated, NoReturn

import typer

from optimizer.errors import InfeasibleError, InputError
from shoptwin.cli.commands.calibrate import calibrate
from shoptwin.cli.commands.check import check
from shoptwin.cli.commands.compare import compare
from shoptwin.cli.commands.demo import demo
from shoptwin.cli.commands.methods import methods
from shoptwin.cli.commands.plants import convert, generate, new
from shoptwin.cli.commands.replan import replan
from shoptwin.cli.commands.serve import serve
from shoptwin.cli.commands.simulate import simulate
from shoptwin.cli.commands.solve import solve
from shoptwin.cli.commands.study import study
from shoptwin.cli.terminal import (
    EXIT_BAD_INPUT,
    EXIT_CLOSED_PIPE,
    EXIT_INFEASIBLE,
    EXIT_INTERNAL_ERROR,
    EXIT_INTERRUPTED,
    print_json,
    tell,
    warnings_as_notes,
)

_COMMANDS = (
    demo,
    solve,
    check,
    simulate,
    compare,
    replan,
    study,
    calibrate,
    serve,
    new,
    generate,
    convert,
    methods,
)
"""In the order in which help lists them."""

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in _COMMANDS:
    app.command()(command)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"shoptwin {version('shoptwin')}")
        raise typer.Exit


_Version = Annotated[
    bool,
    typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version."),
]


@app.callback()
def _root(version: _Version = False) -> None:
    """Plan a factory's orders, test the plan under breakdowns, and replan. Try: shoptwin demo"""


def main(arguments: list[str] | None = None) -> None:
    """Run a command, and exit.

    The status is 0 when done, 1 for an infeasible plan, 2 for bad input, 3 for an error inside
    Shoptwin, 130 after Ctrl-C, and 141 if the reader of the output has gone.

    Args:
        arguments: The words after `shoptwin`. By default they are the process's own.
    """
    if arguments is None:
        arguments = sys.argv[1:]
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")  # A name need not fit the terminal's code page.
    as_json = "--json" in arguments
    try:
        with warnings_as_notes():
            app(arguments, prog_name="shoptwin")
    except InputError as error:
        _fail(error, "bad input", EXIT_BAD_INPUT, as_json)
    except InfeasibleError as error:
        _fail(error, "infeasible", EXIT_INFEASIBLE, as_json)
    except KeyboardInterrupt:
        sys.exit(EXIT_INTERRUPTED)
    except SystemExit as stop:
        # Typer and Rich end these two cases with 1, which here means an infeasible plan.
        cause = stop.__context__
        if isinstance(cause, BrokenPipeError):
            sys.exit(EXIT_CLOSED_PIPE)
        if isinstance(cause, typer.Abort):
            _crash(cause.__cause__ or cause, as_json)
        raise
    except BaseException as error:  # A panic in a Rust library is no Exception.
        _crash(error, as_json)


def _crash(error: BaseException, as_json: bool) -> NoReturn:
    tell("".join(traceback.format_exception(error)))
    tell("Error: something went wrong inside Shoptwin. Please report it with the lines above.")
    if as_json:
        print_json({"error": "internal error", "problems": [f"{type(error).__name__}: {error}"]})
    sys.exit(EXIT_INTERNAL_ERROR)


def _fail(error: Exception, kind: str, status: int, as_json: bool) -> NoReturn:
    tell(f"Error: {error}")
    if as_json:
        print_json({"error": kind, "problems": list(error.args)})
    sys.exit(status)
