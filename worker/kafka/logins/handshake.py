"""Mends aiokafka's SASL handshake, through its private parts."""

from typing import Any

from aiokafka import conn
from aiokafka.errors import SaslAuthenticationFailed

from speedread.flags import Secret

from .tokens import TokenKeeper


def mend_handshake() -> None:
    """aiokafka has no setting for the class of its connections."""
    conn.AIOKafkaConnection = _Connection


class _Connection(conn.AIOKafkaConnection):  # type: ignore[misc]
    """Takes a Secret for a user name or a password, where aiokafka would keep one text for good."""

    def __init__(self, host: str, port: int, **options: Any) -> None:
        current = {
            name: value.current() if isinstance(value, Secret) else value
            for name, value in options.items()
        }
        super().__init__(host, port, **current)

    async def _do_sasl_handshake(self) -> None:
        try:
            await super()._do_sasl_handshake()
        except SaslAuthenticationFailed:
            if isinstance(self._sasl_oauth_token_provider, TokenKeeper):
                self._sasl_oauth_token_provider.renew_soon()
            raise

    def authenticator_oauth(self) -> "_BearerAuthenticator":
        return _BearerAuthenticator(sasl_oauth_token_provider=self._sasl_oauth_token_provider)


class _BearerAuthenticator(conn.OAuthAuthenticator):  # type: ignore[misc]
    """aiokafka takes a refusal for success. By RFC 7628 a client answers it, and is then failed."""

    async def step(self, payload: bytes | None) -> Any:
        return (b"\x01", True) if payload else await super().step(payload)
