"""Puts the app together, and serves it with Waitress."""

import socket
from collections.abc import Callable
from contextlib import ExitStack
from http import HTTPStatus
from pathlib import Path, PurePosixPath
from typing import Any

import waitress
from dash import Dash, set_props
from flask import Response, request

from dashboards.app import action_callbacks, display_callbacks, layout, widgets
from dashboards.app.backend import Backend
from dashboards.app.guard import Guard, is_loopback
from dashboards.page import TEMPLATES
from optimizer.errors import InputError
from scenarios.files.text import MOST_BYTES

_SHORTEST_TOKEN = 8
_THREADS = 12
_MOST_REQUEST_BYTES = MOST_BYTES * 3 // 2
"""Uploads arrive as base64, which is a third larger than the file."""
_STATIC_PATHS = ("/assets/", "/_dash-component-suites/")
_MEDIA_TYPES = {".js": "text/javascript", ".mjs": "text/javascript", ".css": "text/css"}


def create_app(backend: Backend) -> Dash:
    """Return the app with its page and callbacks. It has no guard yet."""
    assets = Path(__file__).parent / "assets"
    app = Dash(
        __name__,
        title="Shoptwin",
        update_title="",
        assets_folder=str(assets),
        on_error=_show_input_error,
    )
    app.server.after_request(_set_media_type)
    # The reports' style sheet comes first, so that the app's own can overrule it.
    report_style = (TEMPLATES / "style.css").read_text(encoding="utf-8")
    frame = app.index_string.replace("{%css%}", f"<style>{report_style}</style>{{%css%}}")
    app.index_string = frame.replace("<html>", '<html lang="en">')
    app.layout = layout.page()
    action_callbacks.register(app, backend)
    display_callbacks.register(app, backend)
    return app


def _show_input_error(error: Exception) -> None:
    """Show a problem that any callback may meet, such as a damaged revision."""
    if not isinstance(error, InputError):
        raise error
    set_props("message", {"children": widgets.problems(error.problems)})


def _set_media_type(response: Response) -> Response:
    """Dash asks the Windows registry, which may call a script plain text. Browsers refuse that."""
    media_type = _MEDIA_TYPES.get(PurePosixPath(request.path).suffix)
    if (
        media_type
        and request.path.startswith(_STATIC_PATHS)
        and response.status_code == HTTPStatus.OK
    ):
        response.mimetype = media_type
    return response


def serve(
    host: str,
    port: int,
    folder: Path,
    token: str | None,
    announce: Callable[[str], None],
    public_url: str | None = None,
) -> None:
    """Serve the app until Ctrl-C.

    Args:
        host: The address to listen on.
        port: The port to listen on, or 0 for any free one.
        folder: Where revisions are kept.
        token: The secret that requests must bring. Any host but loopback needs one.
        announce: Is given the app's URL once the port is open.
        public_url: Where browsers reach the app through a proxy, if they do. It needs a token.

    Raises:
        InputError: If the token is missing or short, or the port or the folder cannot be used.
    """
    if not is_loopback(host) and not token:
        raise InputError(
            f"--host {host} lets other machines in, so it needs --token or SHOPTWIN_TOKEN."
        )
    if public_url and not token:
        raise InputError(
            "--public-url lets other machines in, so it needs --token or SHOPTWIN_TOKEN."
        )
    if token and len(token) < _SHORTEST_TOKEN:
        raise InputError(f"--token: it must have at least {_SHORTEST_TOKEN} characters.")
    backend = Backend(folder)
    guarded = Guard(create_app(backend).server, is_loopback(host), token, public_url)
    server = _listen(guarded, host, port)
    announce(_url_of(server, host))
    try:
        server.run()
    finally:
        backend.tasks.cancel_all()


def _listen(app: Guard, host: str, port: int) -> Any:
    try:
        return waitress.create_server(
            app,
            sockets=_bound_sockets(host, port),
            threads=_THREADS,
            max_request_body_size=_MOST_REQUEST_BYTES,
        )
    except (OSError, ValueError, OverflowError) as error:
        raise InputError(
            f"cannot listen on {host}, port {port}: {error}. Choose another --port."
        ) from None


def _bound_sockets(host: str, port: int) -> list[socket.socket]:
    """Return a socket for each of the host's addresses.

    Waitress would bind with SO_REUSEADDR, which on Windows succeeds even if the port is taken.
    """
    name = None if host == "*" else host.strip("[]")
    found = socket.getaddrinfo(name, port, type=socket.SOCK_STREAM, flags=socket.AI_PASSIVE)
    addresses = {address: family for family, _, _, _, address in found}
    with ExitStack() as opened:
        # This sets SO_REUSEADDR only on systems where it is harmless.
        sockets = [
            opened.enter_context(socket.create_server(address, family=family))
            for address, family in addresses.items()
        ]
        opened.pop_all()
    return sockets


def _url_of(server: Any, host: str) -> str:
    port = getattr(server, "effective_port", None)
    if not port:
        # A name with several addresses, such as localhost, gives a server with several sockets.
        _, port = server.effective_listen[0]
    is_ipv6 = ":" in host
    return f"http://[{host}]:{port}/" if is_ipv6 else f"http://{host}:{port}/"
