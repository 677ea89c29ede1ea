"""The settings of a connection to Kafka, and of its login."""

import re
from dataclasses import dataclass
from typing import Literal

from speedread.errors import SettingsError
from speedread.flags import Secret, setting

_ADDRESS = re.compile(r"(\[[0-9A-Fa-f:.]+\]|[\w.-]+)(:(?P<port>\d{1,5}))?")


@dataclass(frozen=True)
class KafkaSettings:
    """How to reach the brokers and log in. Every command that speaks to Kafka has these."""

    bootstrap_servers: str = setting("localhost:9092", "Brokers as host:port, comma-separated.")
    security_protocol: Literal["PLAINTEXT", "SSL", "SASL_PLAINTEXT", "SASL_SSL"] = setting(
        "PLAINTEXT", "The protocol of the brokers' listener."
    )
    sasl_mechanism: Literal["PLAIN", "SCRAM-SHA-256", "SCRAM-SHA-512"] = setting(
        "PLAIN", "How to log in under a SASL protocol."
    )
    sasl_username: str | None = setting(None, "The SASL user.")
    sasl_password: Secret | None = setting(None, "The SASL password.")
    ssl_ca_file: str | None = setting(
        None, "PEM file of the authorities that sign the brokers. Unset, the system's are used."
    )
    ssl_cert_file: str | None = setting(None, "PEM file of the client certificate, for mutual TLS.")
    ssl_key_file: str | None = setting(
        None, "PEM file of the client's key, unless the certificate's file holds it."
    )
    ssl_key_password: Secret | None = setting(None, "The password of an encrypted client key.")

    @property
    def servers(self) -> list[str]:
        return [server.strip() for server in self.bootstrap_servers.split(",")]

    @property
    def uses_tls(self) -> bool:
        return self.security_protocol.endswith("SSL")

    @property
    def uses_sasl(self) -> bool:
        return self.security_protocol.startswith("SASL")

    def __post_init__(self) -> None:
        for server in self.servers:
            address = _ADDRESS.fullmatch(server)
            if not address or int(address["port"] or 0) > 65535:
                # The value is not quoted: a URL pasted here may hold a password.
                raise SettingsError(
                    "SPEEDREAD_BOOTSTRAP_SERVERS must be host:port, comma-separated, with no scheme"
                )
        protocol = f"SPEEDREAD_SECURITY_PROTOCOL is {self.security_protocol}"
        if self.uses_sasl and not (self.sasl_username and self.sasl_password):
            raise SettingsError(
                f"{protocol}, which needs SPEEDREAD_SASL_USERNAME and SPEEDREAD_SASL_PASSWORD"
            )
        if not self.uses_sasl and (self.sasl_username or self.sasl_password):
            raise SettingsError(f"a SASL login is set, but {protocol}; use SASL_SSL")
        if not self.uses_tls and (self.ssl_ca_file or self.ssl_cert_file):
            raise SettingsError(f"TLS files are set, but {protocol}; use SSL or SASL_SSL")
        if self.ssl_key_file and not self.ssl_cert_file:
            raise SettingsError("SPEEDREAD_SSL_KEY_FILE needs SPEEDREAD_SSL_CERT_FILE")
