"""Connections to Kafka, and plain words for why one failed."""

import asyncio
import logging
import ssl
import time
from collections.abc import Iterator, Mapping
from typing import Any

from aiokafka import errors as kafka_errors

from speedread.flags import Secret

from ..errors import WorkerError
from .internals import Address, Connection, addresses_of
from .logins.sources import token_keeper
from .logins.tokens import TokenError, TokenRefusedError
from .racing import end_all, first_success
from .settings import KafkaSettings
from .tls import TlsFiles, tls_context

log = logging.getLogger(__name__)

_RETRY_SECONDS = 1.0
# Azure's load balancers drop a connection, without a word, once it has been idle for 240 s.
_MAX_IDLE_MS = 180_000


def client_options(kafka: KafkaSettings) -> dict[str, Any]:
    """What `open_connection` takes, under aiokafka's names."""
    options: dict[str, Any] = {
        "client_id": kafka.client_id,
        "request_timeout_ms": int(kafka.request_timeout_seconds * 1000),
        "connections_max_idle_ms": _MAX_IDLE_MS,
        "security_protocol": kafka.security_protocol,
    }
    if kafka.uses_tls:
        files = kafka.ssl_ca_file, kafka.ssl_cert_file, kafka.ssl_key_file, kafka.ssl_key_password
        options["ssl_context"] = tls_context(TlsFiles("SPEEDREAD_SSL", *files))
    if kafka.uses_sasl:
        options |= _login_options(kafka)
    return options


async def open_connection(address: Address, options: Mapping[str, Any]) -> Connection:
    """Logs in with what the secrets hold now."""
    now: dict[str, Any] = {
        name: it.current() if isinstance(it, Secret) else it for name, it in options.items()
    }
    seconds, idle_ms = now.pop("request_timeout_ms") / 1000, now.pop("connections_max_idle_ms")
    connection = Connection(address, max_idle_ms=idle_ms, **now)
    try:
        async with asyncio.timeout(seconds):
            await connection.open()
    except kafka_errors.SaslAuthenticationFailed:
        if keeper := options.get("sasl_oauth_token_provider"):
            keeper.renew_soon()
        raise
    return connection


def _login_options(kafka: KafkaSettings) -> dict[str, Any]:
    if kafka.uses_token:
        return {"sasl_mechanism": "OAUTHBEARER", "sasl_oauth_token_provider": token_keeper(kafka)}
    return {
        "sasl_mechanism": kafka.sasl_mechanism,
        "sasl_plain_username": kafka.sasl_username,
        "sasl_plain_password": kafka.sasl_password,
    }


async def connect(kafka: KafkaSettings, patience: float = 0) -> None:
    """Wait up to `patience` seconds for a broker to let us in, or raise WorkerError."""
    options = client_options(kafka)
    deadline = time.monotonic() + patience
    while causes := await _why_none_lets_us_in(kafka, options):
        problem = f"cannot reach Kafka: {'; '.join(dict.fromkeys(causes))}"
        if time.monotonic() + _RETRY_SECONDS > deadline:
            raise WorkerError(problem)
        log.warning("%s; trying again", problem)
        await asyncio.sleep(_RETRY_SECONDS)


async def _why_none_lets_us_in(kafka: KafkaSettings, options: Mapping[str, Any]) -> list[str]:
    causes: list[str] = []
    tasks: list[asyncio.Task[None]] = []

    async def knock(address: Address) -> None:
        try:
            await (await open_connection(address, options)).close()
        except (OSError, kafka_errors.KafkaError) as error:
            causes.append(_explain(error, "{}:{}".format(*address), kafka))
            raise ConnectionError from error

    def attempts() -> Iterator[asyncio.Task[None]]:
        for address in addresses_of(kafka.servers):
            tasks.append(asyncio.create_task(knock(address)))
            yield tasks[-1]

    try:
        await first_success(attempts(), ConnectionError)
    except ConnectionError:
        return causes
    finally:
        await end_all(tasks)
    return []


def _explain(error: BaseException, broker: str, kafka: KafkaSettings) -> str:
    """Describe a failure that may pass. Raises WorkerError for one that will not."""
    cause = error.__cause__ if isinstance(error.__cause__, ssl.SSLError) else error
    if isinstance(cause, TokenRefusedError):
        raise WorkerError(cause.args[0])
    if isinstance(cause, TokenError):
        return str(cause.args[0])
    if isinstance(cause, kafka_errors.SaslAuthenticationFailed):
        raise WorkerError(f"authentication failed at {broker}: {_login_hint(kafka)}")
    if isinstance(cause, kafka_errors.UnsupportedSaslMechanismError):
        raise WorkerError(f"{broker} does not offer the SASL mechanism {kafka.sasl_mechanism}")
    if isinstance(cause, kafka_errors.IllegalSaslStateError):
        raise WorkerError(f"{broker} does not expect SASL: check SPEEDREAD_SECURITY_PROTOCOL")
    if isinstance(cause, ssl.SSLCertVerificationError):
        raise WorkerError(
            f"the TLS certificate of {broker} is not trusted ({cause.verify_message}): "
            "check the address and SPEEDREAD_SSL_CA_FILE"
        )
    if isinstance(cause, ssl.SSLError) and "ALERT" in (cause.reason or ""):
        raise WorkerError(
            f"{broker} refused the TLS handshake ({cause.reason}): if it wants a client "
            "certificate, check SPEEDREAD_SSL_CERT_FILE"
        )
    if isinstance(cause, kafka_errors.KafkaError | ssl.SSLError | ConnectionResetError):
        return f"{broker} hung up; {protocol_hint(kafka)}"
    if isinstance(cause, TimeoutError):
        return f"{broker} does not answer; {protocol_hint(kafka)}"
    if isinstance(cause, ConnectionRefusedError):
        return f"{broker} refused the connection"
    return f"{broker}: {cause}"


def _login_hint(kafka: KafkaSettings) -> str:
    if kafka.sasl_mechanism == "AWS_MSK_IAM":
        return "check SPEEDREAD_AWS_REGION, and that the role is allowed kafka-cluster:Connect"
    if kafka.sasl_mechanism == "OAUTHBEARER":
        return "the token is refused; check its issuer, audience, scope, expiry and extensions"
    return f"wrong {kafka.sasl_mechanism} user name or password"


def protocol_hint(kafka: KafkaSettings) -> str:
    certificate = " and any client certificate" if kafka.uses_tls else ""
    return f"check SPEEDREAD_SECURITY_PROTOCOL ({kafka.security_protocol}){certificate}"
