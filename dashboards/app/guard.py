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
_SECURITY_HEADERS = [
    # Dash and Plotly need inline code, but nothing may come from, or go to, anywhere else.
    (
        "Content-Security-Policy",
        "default-src 'self' 'unsafe-inline' 'unsafe-eval' data: blob:; frame-ancestors 'none'",
    ),
    ("X-Content-Type-Options", "nosniff"),
    ("Referrer-Policy", "same-origin"),
]


def is_loopback(host: str) -> bool:
    """Return whether a name or an address reaches only this machine."""
    try:
        return host.lower() == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False


class Guard:
    """A WSGI application that lets a request through to another only if it is welcome.

    Any Origin must be the page's own.

    Args:
        app: The application to guard.
        loopback_only: Whether the Host must be loopback, which stops DNS rebinding.
        token: A secret that must come with each request, or None. It comes in the address once
            and from then on in a cookie, or else as a bearer token.
    """

    def __init__(self, app: WSGIApplication, loopback_only: bool, token: str | None) -> None:
        self._app = app
        self._loopback_only = loopback_only
        self._token_digest = _digest(token) if token else ""

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        def start_securely(status: str, headers: list[tuple[str, str]], *error: Any) -> Any:
            return start_response(status, [*headers, *_SECURITY_HEADERS], *error)

        def answer(status: str, text: str, *headers: tuple[str, str]) -> Iterable[bytes]:
            start_securely(status, [("Content-Type", "text/plain; charset=utf-8"), *headers])
            return [text.encode()]

        if not self._is_own(environ.get("HTTP_HOST", ""), environ.get("HTTP_ORIGIN")):
            refusal = "Shoptwin answers only to its own address and its own pages."
            return answer("403 Forbidden", refusal)
        if self._token_digest and self._has_token_in_address(environ):
            # The redirect takes the token out of the browser's address bar.
            cookie = f"{_COOKIE}={self._token_digest}; HttpOnly; SameSite=Lax; Path=/"
            return answer("303 See Other", "Welcome.", ("Set-Cookie", cookie), ("Location", "/"))
        if self._token_digest and not self._has_token_in_headers(environ):
            advice = "Open this address with /?token=YOUR-TOKEN at its end."
            return answer("401 Unauthorized", advice)
        return self._app(environ, start_securely)

    def _is_own(self, host: str, origin: str | None) -> bool:
        # A parser would take what comes before an @ for a user's name, and not for the host.
        if "@" in host:
            return False
        try:
            if self._loopback_only and not is_loopback(urlsplit(f"//{host}").hostname or ""):
                return False
            if origin is None:
                return True
            return host != "" and urlsplit(origin).netloc.lower() == host.lower()
        except ValueError:
            return False

    def _has_token_in_address(self, environ: WSGIEnvironment) -> bool:
        tokens = parse_qs(environ.get("QUERY_STRING", "")).get("token")
        return tokens is not None and self._matches(_digest(tokens[0]))

    def _has_token_in_headers(self, environ: WSGIEnvironment) -> bool:
        bearer_token = environ.get("HTTP_AUTHORIZATION", "").removeprefix("Bearer ")
        return self._matches(_digest(bearer_token)) or self._matches(_digest_in_cookie(environ))

    def _matches(self, digest: str) -> bool:
        """Compare in constant time, so that the time of an answer gives nothing away."""
        return hmac.compare_digest(digest.encode(), self._token_digest.encode())


def _digest(token: str) -> str:
    return sha256(token.encode(errors="replace")).hexdigest()


def _digest_in_cookie(environ: WSGIEnvironment) -> str:
    try:
        morsel = SimpleCookie(environ.get("HTTP_COOKIE", "")).get(_COOKIE)
    except CookieError:
        return ""
    return morsel.value if morsel else ""
