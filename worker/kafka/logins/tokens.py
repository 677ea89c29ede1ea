"""Keeps a bearer token, and renews it in time."""

import asyncio
import logging
import re
import time
from collections.abc import Awaitable, Callable, Mapping
from typing import NamedTuple

from aiokafka.abc import AbstractTokenProvider
from aiokafka.errors import KafkaConnectionError

log = logging.getLogger(__name__)

_RENEW_AT_SHARE = 0.8
# A client that cannot log in tries ten times a second, which the token's source must not feel.
_PAUSE_SECONDS = 1.0
_TOKEN = re.compile(r"[!-~]+")


class TokenError(KafkaConnectionError):  # type: ignore[misc]
    """There is no token for now. aiokafka takes this for a failed connection, and tries again."""


class TokenRefusedError(TokenError):
    """There will be no token until someone mends a setting or a secret."""


class Token(NamedTuple):
    text: str
    lifetime_seconds: float


class TokenKeeper(AbstractTokenProvider):  # type: ignore[misc]
    """One token for all of a program's connections. It is asked for only when one is opened."""

    def __init__(self, fetch: Callable[[], Awaitable[Token]], extensions: Mapping[str, str]):
        self._fetch = fetch
        self._extensions = extensions
        self._lock = asyncio.Lock()
        self._text = ""
        self._failure: TokenError | None = None
        self._expires_at = self._renew_at = self._paused_until = float("-inf")

    def extensions(self) -> Mapping[str, str]:
        return self._extensions

    async def token(self) -> str:
        async with self._lock:
            if time.monotonic() >= max(self._renew_at, self._paused_until):
                await self._renew()
        if self._failure and time.monotonic() >= self._expires_at:
            raise self._failure.with_traceback(None)
        return self._text

    def renew_soon(self) -> None:
        """A broker has refused the token, which may have been revoked."""
        self._renew_at = float("-inf")

    async def _renew(self) -> None:
        asked_at = time.monotonic()
        try:
            text, lifetime = await self._fetch()
            if not _TOKEN.fullmatch(text):
                raise TokenRefusedError("the token is empty, or is not one word of ASCII")
        except TokenError as failure:
            self._failure = failure
            if asked_at < self._expires_at:
                log.warning("%s; the earlier token stays in use", failure.args[0])
        else:
            self._text, self._failure = text, None
            self._renew_at = asked_at + lifetime * _RENEW_AT_SHARE
            self._expires_at = asked_at + lifetime
        self._paused_until = time.monotonic() + _PAUSE_SECONDS
