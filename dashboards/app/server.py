"""Puts the app together, and serves it with Waitress."""

from collections.abc import Callable
from pathlib import Path

import waitress
from dash import Dash

from dashboards.app import action_callbacks, display_callbacks, layout
from dashboards.app.backend import Backend
from dashboards.app.guard import Guard, is_loopback
from dashboards.charts.theme import TEMPLATES
from optimizer.errors import InputError
from scenarios.files.text import MOST_BYTES

_SHORTEST_TOKEN = 8


def create_app(backend: Backend) -> Dash:
    app = Dash(
        __name__,
        title="Shoptwin",
        update_title="",
        assets_folder=str(Path(__file__).parent / "assets"),
    )
    shared_style = (TEMPLATES / "style.css").read_text()
    app.index_string = app.index_string.replace(
        "{%css%}", f"<style>{shared_style}</style>{{%css%}}"
    ).replace("<html>", '<html lang="en">')
    app.layout = layout.page()
    action_callbacks.register(app, backend)
    display_callbacks.register(app, backend)
    return app


def serve(
    host: str, port: int, folder: Path, token: str | None, announce: Callable[[str], None]
) -> None:
    """Serve until Ctrl-C. `announce` is given the address once the port is open."""
    if not is_loopback(host) and not token:
        raise InputError(
            f"--host {host} lets other machines in, so it needs --token or SHOPTWIN_TOKEN."
        )
    if token and len(token) < _SHORTEST_TOKEN:
        raise InputError(f"--token: it must have at least {_SHORTEST_TOKEN} characters.")
    backend = Backend(folder)
    guarded = Guard(create_app(backend).server, is_loopback(host), token)
    try:
        # Uploads arrive as base64, which is a third larger than the file.
        server = waitress.create_server(
            guarded, host=host, port=port, threads=12, max_request_body_size=MOST_BYTES * 3 // 2
        )
    except (OSError, ValueError, OverflowError) as error:
        raise InputError(
            f"cannot listen on {host}, port {port}: {error}. Choose another --port."
        ) from None
    actual = getattr(server, "effective_port", None) or server.effective_listen[0][1]
    announce(f"http://{f'[{host}]' if ':' in host else host}:{actual}/")
    try:
        server.run()
    finally:
        backend.tasks.cancel_all()
