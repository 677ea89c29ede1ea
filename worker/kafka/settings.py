"""The settings of a connection to Kafka, and of its login."""

import re
from dataclasses import dataclass
from typing import Literal

from speedread.errors import SettingsError
from speedread.flags import PREFIX, Secret, setting

from .web import check_url

_ADDRESS = re.compile(r"(\[[0-9A-Fa-f:.]+\]|[\w.-]+)(:(?P<port>\d{1,5}))?")
# The grammar of RFC 7628, which keeps the name `auth` for the token.
_EXTENSION = re.compile(r"(?!auth=)[A-Za-z]+=[ -~]+")
_AWS_REGION = re.compile(r"[a-z]+(-[a-z]+)+-\d+")
_LOGIN_SETTINGS = (
    *("sasl_username", "sasl_password", "aws_region", "oauth_token_url", "oauth_token_file"),
    *("oauth_scope", "oauth_ca_file", "oauth_extensions"),
)

SaslMechanism = Literal["PLAIN", "SCRAM-SHA-256", "SCRAM-SHA-512", "OAUTHBEARER", "AWS_MSK_IAM"]


@dataclass(frozen=True)
class KafkaSettings:
    """How to reach the brokers and log in. Every command that speaks to Kafka has these."""

    bootstrap_servers: str = setting("localhost:9092", "Brokers as host:port, comma-separated.")
    client_id: str = setting("speedread", "The name that the brokers' logs and quotas go by.")
    client_rack: str | None = setting(
        None, "The worker's rack or zone, to read from a replica there."
    )
    request_timeout_seconds: float = setting(
        15.0, "How long a broker may take to answer a request.", minimum=1
    )
    security_protocol: Literal["PLAINTEXT", "SSL", "SASL_PLAINTEXT", "SASL_SSL"] = setting(
        "PLAINTEXT", "The protocol of the brokers' listener."
    )
    sasl_mechanism: SaslMechanism = setting("PLAIN", "How to log in under a SASL protocol.")
    sasl_username: Secret | None = setting(None, "The SASL user, or the OAuth client's id.")
    sasl_password: Secret | None = setting(None, "The SASL password, or the OAuth client's secret.")
    oauth_token_url: str | None = setting(None, "Where the OAuth client asks for its tokens.")
    oauth_scope: str | None = setting(None, "The scopes to ask for, separated by spaces.")
    oauth_ca_file: str | None = setting(
        None,
        "PEM file of the authorities that sign the token server. Unset, the system's are used.",
    )
    oauth_token_file: str | None = setting(None, "A file in which another program keeps a token.")
    oauth_extensions: tuple[str, ...] = setting(
        (), "SASL extensions as name=value, comma-separated."
    )
    aws_region: str | None = setting(None, "The region of the MSK cluster, for AWS_MSK_IAM.")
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

    @property
    def uses_token(self) -> bool:
        return self.sasl_mechanism in ("OAUTHBEARER", "AWS_MSK_IAM") and self.uses_sasl

    @property
    def extensions(self) -> dict[str, str]:
        return dict(extension.split("=", 1) for extension in self.oauth_extensions)

    def __post_init__(self) -> None:
        for server in self.servers:
            address = _ADDRESS.fullmatch(server)
            if not address or int(address["port"] or 0) > 65535:
                # The value is not quoted: a URL pasted here may hold a password.
                raise SettingsError(
                    "SPEEDREAD_BOOTSTRAP_SERVERS must be host:port, comma-separated, with no scheme"
                )
        protocol = f"SPEEDREAD_SECURITY_PROTOCOL is {self.security_protocol}"
        if self.uses_sasl:
            self._check_login()
        elif self._given(*_LOGIN_SETTINGS) or self.sasl_mechanism == "AWS_MSK_IAM":
            raise SettingsError(f"a SASL login is set, but {protocol}; use SASL_SSL")
        if not self.uses_tls and (self.ssl_ca_file or self.ssl_cert_file):
            raise SettingsError(f"TLS files are set, but {protocol}; use SSL or SASL_SSL")
        if self.ssl_key_file and not self.ssl_cert_file:
            raise SettingsError("SPEEDREAD_SSL_KEY_FILE needs SPEEDREAD_SSL_CERT_FILE")

    def _check_login(self) -> None:
        login = f"a {self.sasl_mechanism} login"
        needed, optional = ["sasl_username", "sasl_password"], []
        if self.sasl_mechanism == "AWS_MSK_IAM":
            login, needed = "an AWS_MSK_IAM login", ["aws_region"]
        elif self.sasl_mechanism == "OAUTHBEARER":
            optional = ["oauth_extensions"]
            if self.oauth_token_file:
                login, needed = "a login by token file", ["oauth_token_file"]
            else:
                login = "an OAUTHBEARER login with no SPEEDREAD_OAUTH_TOKEN_FILE"
                needed.append("oauth_token_url")
                optional += ["oauth_scope", "oauth_ca_file"]
        if unused := self._given(
            *(each for each in _LOGIN_SETTINGS if each not in needed + optional)
        ):
            raise SettingsError(
                f"{login} has no use for {_variables(unused)}: check SPEEDREAD_SASL_MECHANISM"
            )
        if self._given(*needed) != needed:
            raise SettingsError(f"{login} needs {_variables(needed)}")
        if self.oauth_token_url:
            check_url("SPEEDREAD_OAUTH_TOKEN_URL", self.oauth_token_url)
        if not all(map(_EXTENSION.fullmatch, self.oauth_extensions)):
            raise SettingsError("SPEEDREAD_OAUTH_EXTENSIONS must be name=value, comma-separated")
        if self.aws_region and not _AWS_REGION.fullmatch(self.aws_region):
            raise SettingsError("SPEEDREAD_AWS_REGION must be a region, such as eu-west-1")

    def _given(self, *names: str) -> list[str]:
        """A secret's file may be empty, which counts as not given."""
        values = {name: getattr(self, name) for name in names}
        return [name for name, value in values.items() if getattr(value, "value", value)]


def _variables(names: list[str]) -> str:
    return " and ".join(PREFIX + name.upper() for name in names)
