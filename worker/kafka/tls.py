"""TLS for clients, from files that may be replaced while the program runs."""

import functools
import logging
import ssl
from pathlib import Path
from typing import Any, NamedTuple

from speedread.errors import SettingsError
from speedread.flags import Secret

log = logging.getLogger(__name__)


class TlsFiles(NamedTuple):
    """`prefix` begins the names of their variables, as SPEEDREAD_SSL does."""

    prefix: str
    ca: str | None = None
    certificate: str | None = None
    key: str | None = None
    key_password: Secret | None = None


@functools.cache
def tls_context(files: TlsFiles) -> ssl.SSLContext:
    """A context that follows the files. Raises SettingsError if they cannot be used now."""
    context = _RenewingContext(ssl.PROTOCOL_TLS_CLIENT)
    context.follow(files)
    return context


class _RenewingContext(ssl.SSLContext):
    """Hands each handshake to a context made from the files as they are at that moment.

    A context cannot unload an authority, and its users keep the one that they were given.
    """

    def follow(self, files: TlsFiles) -> None:
        self._files = files
        self._contents = _contents(files)
        self._latest = _load(files)

    def wrap_bio(self, *arguments: Any, **options: Any) -> ssl.SSLObject:
        if (contents := _contents(self._files)) != self._contents:
            self._contents = contents
            try:
                self._latest = _load(self._files)
            except SettingsError as error:
                # Such as a new certificate whose key has yet to be written.
                log.warning("%s; the earlier TLS files stay in use", error)
            else:
                log.info("the TLS files have changed, and new connections use them")
        return self._latest.wrap_bio(*arguments, **options)


def _contents(files: TlsFiles) -> list[bytes | str | None]:
    def read(path: str | None) -> bytes | None:
        try:
            return Path(path).read_bytes() if path else None
        except OSError:
            return None

    return [*map(read, (files.ca, files.certificate, files.key)), _password(files)]


def _password(files: TlsFiles) -> str:
    """Given no password at all, OpenSSL would ask for one on the terminal."""
    return files.key_password.current() if files.key_password else ""


def _load(files: TlsFiles) -> ssl.SSLContext:
    prefix = files.prefix
    try:
        context = ssl.create_default_context(cafile=files.ca)
    except OSError as error:
        raise SettingsError(
            f"{prefix}_CA_FILE cannot be used: {files.ca}: {error.strerror}"
        ) from None
    if files.certificate:
        try:
            context.load_cert_chain(files.certificate, files.key, _password(files))
        except OSError as error:
            raise SettingsError(
                f"the client certificate cannot be used ({error.strerror}): check "
                f"{prefix}_CERT_FILE, {prefix}_KEY_FILE and {prefix}_KEY_PASSWORD"
            ) from None
    return context
