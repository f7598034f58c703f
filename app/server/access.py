"""One shared password, by HTTP basic authentication with any user name."""

import hmac
import logging
import secrets
import threading
import time
import unicodedata

from flask import Flask, Response, after_this_request, request

log = logging.getLogger(__name__)

_COOKIE = "slitpore-known"
_DELAY_PER_FAILURE_S = 1.0
_LONGEST_WAIT_S = 3.0


class _Penalties:
    """Rate limiting by address: each wrong password delays the next attempts, whether right or wrong."""

    def __init__(self) -> None:
        self._delayed_until: dict[str | None, float] = {}
        self._lock = threading.Lock()

    def wait_s(self, address: str | None, right: bool) -> float | None:
        """How long to delay the response, or None if the attempt is to be refused with 429."""
        with self._lock:
            now = time.monotonic()
            delay_s = max(0.0, self._delayed_until.get(address, now) - now)
            if delay_s > _LONGEST_WAIT_S:
                return None
            if not right:
                delay_s += _DELAY_PER_FAILURE_S
                self._delayed_until = {other: at for other, at in self._delayed_until.items() if at > now}
                self._delayed_until[address] = now + delay_s
            return delay_s


def require_password(server: Flask, password: str, url_prefix: str) -> None:
    salt = secrets.token_bytes()
    penalties = _Penalties()
    # Users behind a proxy share one address. This cookie exempts those already logged in from its delay.
    known = secrets.token_hex()

    def same(one: str, other: str) -> bool:
        """Compares digests, which have one length, in constant time."""
        texts = (unicodedata.normalize("NFC", text).encode(errors="replace") for text in (one, other))
        return hmac.compare_digest(*(hmac.digest(salt, text, "sha256") for text in texts))

    def remember(response: Response) -> Response:
        response.set_cookie(_COOKIE, known, path=url_prefix, httponly=True, samesite="Lax")
        return response

    @server.before_request
    def check_password() -> Response | None:
        if request.endpoint == "health":
            return None
        if request.authorization is None or request.authorization.type != "basic":
            return _challenge()
        right = same(request.authorization.password or "", password)
        if right and same(request.cookies.get(_COOKIE, ""), known):
            return None
        wait_s = penalties.wait_s(request.remote_addr, right)
        if wait_s is None:
            text = "Too many wrong passwords. Try again in a few seconds.\n"
            return Response(text, 429, {"Retry-After": "3"}, mimetype="text/plain")
        time.sleep(wait_s)
        if not right:
            log.warning("Wrong password from %s.", request.remote_addr)
            return _challenge()
        after_this_request(remember)
        return None


def _challenge() -> Response:
    return Response(
        "This dashboard needs its password. Any user name will do.\n",
        401,
        {"WWW-Authenticate": 'Basic realm="slitpore", charset="UTF-8"'},
        mimetype="text/plain",
    )
