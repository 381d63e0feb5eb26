import pytest
from werkzeug.test import Client

from dashboards.app.guard import Guard, origin_of
from shoptwin import InputError


def guarded(loopback_only=True, token=None, public_url=None):
    def app(_, start_response):
        start_response("200 OK", [])
        return [b"in"]

    return Client(Guard(app, loopback_only, token, public_url), use_cookies=public_url is None)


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


@pytest.mark.parametrize(
    ("host", "origin", "status"),
    [
        ("plans.example", None, 200),
        ("plans.example", "https://plans.example", 200),
        ("127.0.0.1:8050", "https://plans.example", 200),
        ("127.0.0.1:8050", "http://127.0.0.1:8050", 200),
        ("plans.example", "http://plans.example", 403),
        ("plans.example", "https://plans.example:8443", 403),
        ("plans.example", "https://elsewhere.example", 403),
        ("127.0.0.1:8050", "https://elsewhere.example", 403),
        ("elsewhere.example", "https://plans.example", 403),
        ("elsewhere.example", None, 403),
    ],
)
def test_a_proxy_may_keep_or_rewrite_the_host_of_the_public_site_only(host, origin, status):
    headers = {"Host": host, "X-Forwarded-Host": "elsewhere.example"}
    if origin:
        headers["Origin"] = origin
    client = guarded(public_url="https://Plans.example:443/")
    assert client.get("/", headers=headers).status_code == status


@pytest.mark.parametrize("url", ["plans.example", "https://plans.example/app", "https://a:b"])
def test_a_public_url_must_name_a_whole_site(url):
    with pytest.raises(InputError, match="--public-url"):
        origin_of(url)


@pytest.mark.parametrize(
    ("token", "typed"),
    [("ab+cd/ef==", "ab+cd/ef=="), ("ab+cd/ef==", "ab%2Bcd%2Fef%3D%3D"), ("a&b%41cd", "a&b%41cd")],
)
def test_a_token_may_be_pasted_or_encoded(token, typed):
    client = guarded(token=token)
    assert client.get("/", environ_overrides={"QUERY_STRING": f"token={typed}"}).status_code == 303


@pytest.mark.parametrize(
    "odd", ['prefs={"a": 1, "b": "c d"}', "nameless", "a[b]=1", "shoptwin=old"]
)
def test_another_apps_cookie_does_not_lock_the_user_out(odd):
    client = guarded(token="long enough", public_url="https://plans.example")
    own, _, _ = client.get("/?token=long+enough").headers["Set-Cookie"].partition(";")
    assert client.get("/", headers={"Cookie": f"{odd}; {own}; {odd}"}).status_code == 200
    assert client.get("/", headers={"Cookie": odd}).status_code == 401
