"""The URLs that a user gives, which may hold secrets."""

from urllib.parse import urlsplit

from speedread.errors import SettingsError


def is_url(source: str) -> bool:
    return source.lower().startswith(("http://", "https://"))


def without_login(url: str) -> str:
    try:
        parts = urlsplit(url)
    except ValueError:
        raise SettingsError("a URL is malformed") from None
    if not parts.hostname:
        raise SettingsError("a URL names no host")
    return parts._replace(netloc=parts.netloc.rpartition("@")[2]).geturl()


def public_name(url: str) -> str:
    """The URL without its login and its query, either of which may hold a secret."""
    return urlsplit(without_login(url))._replace(query="", fragment="").geturl()
