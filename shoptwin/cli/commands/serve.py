"""The command `serve`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from shoptwin.cli.terminal import tell

_DATA_FOLDER = Path("~/.shoptwin")


def serve(
    host: Annotated[
        str, Option(metavar="ADDRESS", help="Any address but loopback needs a token.")
    ] = "127.0.0.1",
    port: Annotated[int, Option(metavar="N", min=0, max=65535, help="0 picks a free one.")] = 8050,
    data: Annotated[
        Path, Option(metavar="DIR", help="Where accepted plans are kept.")
    ] = _DATA_FOLDER,
    token: Annotated[
        str | None,
        Option(metavar="SECRET", envvar="SHOPTWIN_TOKEN", help="Needed to open the app."),
    ] = None,
    public_url: Annotated[
        str | None,
        Option(
            metavar="URL", envvar="SHOPTWIN_PUBLIC_URL", help="The address of a proxy in front."
        ),
    ] = None,
) -> None:
    """Run the web app."""
    from dashboards.app import server

    def announce(url: str) -> None:
        if public_url:
            tell(f"Point the proxy at {url}")
            url = f"{public_url.rstrip('/')}/"
        if token:
            url += "?token=YOUR-TOKEN"  # The secret itself stays out of the terminal and its logs.
        tell(f"Shoptwin is at {url} and keeps its plans in {data}. Ctrl-C stops it.")

    server.serve(host, port, data.expanduser(), token, announce, public_url)
