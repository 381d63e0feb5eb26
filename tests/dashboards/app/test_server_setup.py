"""What the server does without a browser. Windows is stood in for by mocks."""

import mimetypes
import os
import re
import socket
from types import SimpleNamespace

import pytest

from dashboards.app.backend import Backend
from dashboards.app.server import create_app, serve
from shoptwin import InputError


def test_scripts_and_styles_keep_their_types_whatever_the_registry_says(tmp_path, monkeypatch):
    mimetypes.init()
    for ending in (".js", ".css"):
        monkeypatch.setitem(mimetypes.types_map, ending, "text/plain")
    client = create_app(Backend(tmp_path)).server.test_client()
    page = client.get("/").text
    script = re.search(r'<script src="([^"]+)"', page)[1]
    assert client.get(script).mimetype == "text/javascript"
    with client.get("/assets/app.css") as style:
        assert style.mimetype == "text/css"


def test_a_damaged_revision_becomes_a_message_on_the_page(tmp_path, monkeypatch):
    def refuse(_):
        raise InputError("This revision may be damaged.")

    backend = Backend(tmp_path)
    monkeypatch.setattr(backend.revisions, "get", refuse)
    app = create_app(backend)
    (key,) = (key for key in app.callback_map if "plant-summary.children" in key)
    outputs = [output.split(".") for output in key.strip(".").split("...")]
    call = {
        "output": key,
        "outputs": [{"id": name, "property": part} for name, part in outputs],
        "inputs": [{"id": "address", "property": "search", "value": "?revision=1"}],
    }
    reply = app.server.test_client().post("/_dash-update-component", json=call)
    assert reply.status_code == 200
    assert "may be damaged" in reply.text


def test_a_port_in_use_is_reported_on_windows(tmp_path, monkeypatch):
    class WindowsSocket(socket.socket):
        def bind(self, address):
            """With SO_REUSEADDR, Windows binds even to a port that is taken."""
            reuses = self.getsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR)
            super().bind(("127.0.0.1", 0) if reuses else address)

    with socket.create_server(("127.0.0.1", 0)) as taken:
        _, port = taken.getsockname()
        monkeypatch.setattr(socket, "socket", WindowsSocket)
        monkeypatch.setattr(socket, "os", SimpleNamespace(**{**vars(os), "name": "nt"}))
        with pytest.raises(InputError, match="Choose another --port"):
            serve("127.0.0.1", port, tmp_path, None, announce=pytest.fail)
