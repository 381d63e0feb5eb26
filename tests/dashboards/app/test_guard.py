import pytest
from werkzeug.test import Client

from dashboards.app.guard import Guard


def guarded(loopback_only=True, token=None):
    def app(_, start_response):
        start_response("200 OK", [])
        return [b"in"]

    return Client(Guard(app, loopback_only, token))


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Host": "127.0.0.1:8050"}, 200),
        ({"Host": "[::1]:8050", "Origin": "http://[::1]:8050"}, 200),
        ({"Host": "elsewhere.example"}, 403),
        ({"Host": "localhost.elsewhere.example"}, 403),
        ({"Host": "localhost:8050", "Origin": "http://elsewhere.example"}, 403),
        ({"Host": "localhost:8050", "Origin": "http://localhost:9000"}, 403),
        ({"Host": "localhost:8050", "Origin": "null"}, 403),
    ],
)
def test_foreign_hosts_and_origins_are_rejected(headers, status):
    assert guarded().get("/", headers=headers).status_code == status


def test_a_token_in_the_address_lets_a_browser_in_from_then_on():
    client = guarded(loopback_only=False, token="long enough")
    assert client.get("/").status_code == 401
    assert client.get("/?token=wrong").status_code == 401
    assert client.get("/?token=long+enough").status_code == 303
    assert client.get("/").status_code == 200


@pytest.mark.parametrize(("token", "status"), [("long enough", 200), ("wrong", 401)])
def test_a_program_brings_the_token_in_a_header(token, status):
    client = guarded(loopback_only=False, token="long enough")
    assert client.get("/", headers={"Authorization": f"Bearer {token}"}).status_code == status


@pytest.mark.parametrize("host", ["localhost", "elsewhere.example"])
def test_pages_and_refusals_alike_carry_the_content_policy(host):
    reply = guarded().get("/", headers={"Host": host})
    assert reply.headers["Content-Security-Policy"].startswith("default-src 'self'")
