"""Keeps other sites and other people out."""

import hmac
import ipaddress
from collections.abc import Iterable
from hashlib import sha256
from typing import Any
from urllib.parse import unquote, unquote_plus, urlsplit
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from optimizer.errors import InputError

_COOKIE = "shoptwin"
_DEFAULT_PORTS = {"http": 80, "https": 443}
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


def origin_of(url: str) -> str:
    """Return the Origin that a browser sends from pages at this URL, or raise InputError."""
    try:
        parts = urlsplit(url.lower())
        port = parts.port
    except ValueError as error:
        raise InputError(f"--public-url: cannot read '{url}' ({error}).") from None
    is_bare = not (parts.path.strip("/") or parts.query or "@" in parts.netloc)
    if parts.scheme not in _DEFAULT_PORTS or not parts.hostname or not is_bare:
        raise InputError("--public-url: write it like https://plans.example.com, with no path.")
    if port == _DEFAULT_PORTS[parts.scheme]:
        return f"{parts.scheme}://{parts.netloc.rpartition(':')[0]}"
    return f"{parts.scheme}://{parts.netloc}"


class Guard:
    """A WSGI application that lets a request through to another only if it is welcome.

    Any Origin must be the page's own.

    Args:
        app: The application to guard.
        loopback_only: Whether the Host must be loopback, which stops DNS rebinding.
        token: A secret that must come with each request, or None. It comes in the address once
            and from then on in a cookie, or else as a bearer token.
        public_url: Where browsers reach the app through a proxy, or None. That one site counts
            as the app's own. Headers in which a proxy names a site are not trusted.
    """

    def __init__(
        self,
        app: WSGIApplication,
        loopback_only: bool,
        token: str | None,
        public_url: str | None = None,
    ) -> None:
        self._public_origin = origin_of(public_url) if public_url else None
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
            refusal = (
                "Shoptwin answers only to its own address and its own pages. "
                "Behind a proxy, start it with --public-url."
            )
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
            hostname = urlsplit(f"//{host}").hostname or ""
            is_from_public_page = origin is not None and origin.lower() == self._public_origin
            if self._loopback_only and not is_loopback(hostname):
                is_public_host = hostname == urlsplit(self._public_origin or "").hostname
                return is_public_host and (origin is None or is_from_public_page)
            if origin is None or is_from_public_page:
                return True
            return host != "" and urlsplit(origin).netloc.lower() == host.lower()
        except ValueError:
            return False

    def _has_token_in_address(self, environ: WSGIEnvironment) -> bool:
        query = f"&{environ.get('QUERY_STRING', '')}"
        _, found, rest = query.partition("&token=")
        value, _, _ = rest.partition("&")
        # A person pastes the token as it is, with any + & or %, whereas a program encodes it.
        readings = (rest, unquote(rest), unquote(value), unquote_plus(value))
        return bool(found) and any(self._matches(_digest(token)) for token in readings)

    def _has_token_in_headers(self, environ: WSGIEnvironment) -> bool:
        bearer_token = environ.get("HTTP_AUTHORIZATION", "").removeprefix("Bearer ")
        return any(map(self._matches, (_digest(bearer_token), *_digests_in_cookies(environ))))

    def _matches(self, digest: str) -> bool:
        """Compare in constant time, so that the time of an answer gives nothing away."""
        return hmac.compare_digest(digest.encode(), self._token_digest.encode())


def _digest(token: str) -> str:
    return sha256(token.encode(errors="replace")).hexdigest()


def _digests_in_cookies(environ: WSGIEnvironment) -> list[str]:
    """All apps on a host share its cookies, and `SimpleCookie` gives up at the first odd one."""
    cookies = (
        cookie.strip().partition("=") for cookie in environ.get("HTTP_COOKIE", "").split(";")
    )
    return [value for name, _, value in cookies if name == _COOKIE]
