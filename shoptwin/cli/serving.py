"""The command `serve`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from shoptwin.cli.terminal import tell


def serve(
    host: Annotated[
        str, Option(metavar="ADDRESS", help="Any address but loopback needs a token.")
    ] = "127.0.0.1",
    port: Annotated[int, Option(metavar="N", min=0, max=65535, help="0 picks a free one.")] = 8050,
    data: Annotated[Path, Option(metavar="DIR", help="Where accepted plans are kept.")] = Path(
        "~/.shoptwin"
    ),
    token: Annotated[
        str | None,
        Option(metavar="SECRET", envvar="SHOPTWIN_TOKEN", help="Needed to open the app."),
    ] = None,
) -> None:
    """Run the web app."""
    from dashboards.app import server

    def announce(address: str) -> None:
        tell(
            f"Shoptwin is at {address}{'?token=YOUR-TOKEN' * bool(token)} and keeps its plans in "
            f"{data}. Ctrl-C stops it."
        )

    server.serve(host, port, data.expanduser(), token, announce)
