"""Connections to Kafka, and plain words for why one failed."""

import asyncio
import logging
import ssl
import time
from collections.abc import Iterable
from typing import Any

from aiokafka import AIOKafkaProducer
from aiokafka import errors as kafka_errors
from aiokafka.conn import collect_hosts, create_conn

from speedread.errors import SettingsError

from ..errors import WorkerError
from .limits import TopicLimits
from .settings import KafkaSettings
from .workarounds import mend

log = logging.getLogger(__name__)

CLIENT_ID = "speedread"
REQUEST_TIMEOUT_SECONDS = 15
_BATCH_BYTES = 256 * 1024
_RETRY_SECONDS = 1.0


def client_options(kafka: KafkaSettings) -> dict[str, Any]:
    """The keyword arguments that every aiokafka client takes."""
    return {"bootstrap_servers": kafka.servers, **_connection_options(kafka)}


def _connection_options(kafka: KafkaSettings) -> dict[str, Any]:
    return {
        "client_id": CLIENT_ID,
        "request_timeout_ms": REQUEST_TIMEOUT_SECONDS * 1000,
        "security_protocol": kafka.security_protocol,
        "ssl_context": _ssl_context(kafka) if kafka.uses_tls else None,
        "sasl_mechanism": kafka.sasl_mechanism,
        "sasl_plain_username": kafka.sasl_username,
        "sasl_plain_password": kafka.sasl_password.value if kafka.sasl_password else None,
    }


def _ssl_context(kafka: KafkaSettings) -> ssl.SSLContext:
    try:
        context = ssl.create_default_context(cafile=kafka.ssl_ca_file)
    except OSError as error:
        raise SettingsError(
            f"SPEEDREAD_SSL_CA_FILE cannot be used: {kafka.ssl_ca_file}: {error.strerror}"
        ) from None
    if kafka.ssl_cert_file:
        # Given no password at all, OpenSSL would ask for one on the terminal.
        password = kafka.ssl_key_password.value if kafka.ssl_key_password else ""
        try:
            context.load_cert_chain(kafka.ssl_cert_file, kafka.ssl_key_file, password)
        except OSError as error:
            raise SettingsError(
                f"the client certificate cannot be used ({error.strerror}): check "
                "SPEEDREAD_SSL_CERT_FILE, SPEEDREAD_SSL_KEY_FILE and SPEEDREAD_SSL_KEY_PASSWORD"
            ) from None
    return context


def new_producer(
    kafka: KafkaSettings, limits: Iterable[TopicLimits], compression: str = "none"
) -> AIOKafkaProducer:
    """An idempotent producer, not yet started, whose batches fit topics with these limits."""
    sizes = [topic.max_bytes for topic in limits]
    producer = AIOKafkaProducer(
        **client_options(kafka),
        enable_idempotence=True,
        compression_type=None if compression == "none" else compression,
        max_batch_size=min(_BATCH_BYTES, *sizes),
        max_request_size=max(sizes),
        # Batches form while a request is in flight, so a lone record need not linger.
        linger_ms=0,
    )
    mend(producer)
    return producer


async def connect(kafka: KafkaSettings, patience: float = 0) -> None:
    """Wait up to `patience` seconds for a broker to let us in, or raise WorkerError.

    A client's own bootstrap reports a refused login or certificate as a plain connection error.
    """
    options = _connection_options(kafka)
    deadline = time.monotonic() + patience
    while True:
        causes = []
        for host, port, _ in collect_hosts(kafka.servers):
            try:
                connection = await create_conn(host, port, **options)
            except (OSError, kafka_errors.KafkaError) as error:
                causes.append(_explain(error, f"{host}:{port}", kafka))
            else:
                await connection.close()
                return
        problem = f"cannot reach Kafka: {'; '.join(causes)}"
        if time.monotonic() + _RETRY_SECONDS > deadline:
            raise WorkerError(problem)
        log.warning("%s; trying again", problem)
        await asyncio.sleep(_RETRY_SECONDS)


def _explain(error: BaseException, broker: str, kafka: KafkaSettings) -> str:
    """Describe a failure that may pass. Raises WorkerError for one that will not."""
    cause = error.__cause__ if isinstance(error.__cause__, ssl.SSLError) else error
    if isinstance(cause, kafka_errors.SaslAuthenticationFailed):
        raise WorkerError(
            f"authentication failed at {broker}: wrong {kafka.sasl_mechanism} user name or password"
        )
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


def protocol_hint(kafka: KafkaSettings) -> str:
    certificate = " and any client certificate" if kafka.uses_tls else ""
    return f"check SPEEDREAD_SECURITY_PROTOCOL ({kafka.security_protocol}){certificate}"
