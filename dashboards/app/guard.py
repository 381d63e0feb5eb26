"""Keeps other sites and other people out."""

import hmac
import ipaddress
from collections.abc import Iterable
from hashlib import sha256
from http.cookies import CookieError, SimpleCookie
from typing import Any
from urllib.parse import parse_qs, urlsplit
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

_COOKIE = "shoptwin"
_HEADERS = [
    # Dash and Plotly need inline code, but nothing may come from, or go to, anywhere else.
    (
        "Content-Security-Policy",
        "default-src 'self' 'unsafe-inline' 'unsafe-eval' data: blob:; frame-ancestors 'none'",
    ),
    ("X-Content-Type-Options", "nosniff"),
    ("Referrer-Policy", "same-origin"),
]


def is_loopback(host: str) -> bool:
    try:
        return host.lower() == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False


class Guard:
    """On loopback the Host must be loopback too, which stops DNS rebinding.

    Any Origin must be the page's own. A `token`, if there is one, must come with each request: in
    the address once, and from then on in a cookie, or else as a bearer token.
    """

    def __init__(self, app: WSGIApplication, loopback_only: bool, token: str | None) -> None:
        self._app = app
        self._loopback_only = loopback_only
        self._digest = token and _digest(token)

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        def answer(status: str, text: str, *headers: tuple[str, str]) -> Iterable[bytes]:
            start_response(
                status, [("Content-Type", "text/plain; charset=utf-8"), *headers, *_HEADERS]
            )
            return [text.encode()]

        if not self._is_own(environ.get("HTTP_HOST", ""), environ.get("HTTP_ORIGIN")):
            return answer(
                "403 Forbidden", "Shoptwin answers only to its own address and its own pages."
            )
        if self._digest:
            given = parse_qs(environ.get("QUERY_STRING", "")).get("token")
            if given and self._matches(_digest(given[0])):
                cookie = f"{_COOKIE}={self._digest}; HttpOnly; SameSite=Lax; Path=/"
                return answer(
                    "303 See Other", "Welcome.", ("Set-Cookie", cookie), ("Location", "/")
                )
            bearer = _digest(environ.get("HTTP_AUTHORIZATION", "").removeprefix("Bearer "))
            if not self._matches(bearer) and not self._matches(_cookie(environ)):
                return answer(
                    "401 Unauthorized", "Open this address with /?token=YOUR-TOKEN at its end."
                )

        def with_headers(status: str, headers: list[tuple[str, str]], *error: Any) -> Any:
            return start_response(status, [*headers, *_HEADERS], *error)

        return self._app(environ, with_headers)

    def _is_own(self, host: str, origin: str | None) -> bool:
        try:
            if "@" in host or (
                self._loopback_only and not is_loopback(urlsplit(f"//{host}").hostname or "")
            ):
                return False
            return origin is None or urlsplit(origin).netloc.lower() == host.lower() != ""
        except ValueError:
            return False

    def _matches(self, digest: str) -> bool:
        return hmac.compare_digest(digest.encode(), (self._digest or "").encode())


def _digest(token: str) -> str:
    return sha256(token.encode(errors="replace")).hexdigest()


def _cookie(environ: WSGIEnvironment) -> str:
    try:
        morsel = SimpleCookie(environ.get("HTTP_COOKIE", "")).get(_COOKIE)
    except CookieError:
        return ""
    return morsel.value if morsel else ""
