"""The settings of a connection to a schema registry."""

from dataclasses import dataclass

from speedread.errors import SettingsError
from speedread.flags import Secret, setting

from ..kafka.tls import TlsFiles
from ..kafka.web import check_url

_PREFIX = "SPEEDREAD_SCHEMA_REGISTRY"


@dataclass(frozen=True)
class RegistrySettings:
    schema_registry_url: str | None = setting(
        None, "The registry of the schemas that records name in their first bytes."
    )
    schema_registry_username: Secret | None = setting(None, "Its user, for basic authentication.")
    schema_registry_password: Secret | None = setting(None, "That user's password.")
    schema_registry_ca_file: str | None = setting(
        None, "PEM file of the authorities that sign the registry. Unset, the system's are used."
    )
    schema_registry_cert_file: str | None = setting(
        None, "PEM file of a client certificate for the registry."
    )
    schema_registry_key_file: str | None = setting(
        None, "PEM file of its key, unless the certificate's file holds it."
    )
    schema_registry_key_password: Secret | None = setting(None, "The password of that key.")

    @property
    def tls(self) -> TlsFiles:
        return TlsFiles(
            _PREFIX,
            self.schema_registry_ca_file,
            self.schema_registry_cert_file,
            self.schema_registry_key_file,
            self.schema_registry_key_password,
        )

    @property
    def login(self) -> tuple[str, str] | None:
        username, password = self.schema_registry_username, self.schema_registry_password
        return (username.current(), password.current()) if username and password else None

    def __post_init__(self) -> None:
        url, tls = self.schema_registry_url, self.tls
        if not url:
            if any(vars(self).values()):
                raise SettingsError(f"the schema registry has settings, but no {_PREFIX}_URL")
            return
        check_url(f"{_PREFIX}_URL", url)
        if bool(self.schema_registry_username) != bool(self.schema_registry_password):
            raise SettingsError(f"{_PREFIX}_USERNAME and {_PREFIX}_PASSWORD go together")
        if (tls.ca or tls.certificate) and not url.lower().startswith("https:"):
            raise SettingsError(
                f"the schema registry has TLS files, but {_PREFIX}_URL is not https"
            )
        if tls.key and not tls.certificate:
            raise SettingsError(f"{_PREFIX}_KEY_FILE needs {_PREFIX}_CERT_FILE")
