"""Mail messages, mailboxes, and pages saved as MHTML: one article for each message."""

import codecs
import email
import email.policy
import re
from collections.abc import Iterator
from email.message import EmailMessage
from typing import cast

from speedread.articles.files.entries import Entry
from speedread.articles.files.items import fullest_story
from speedread.articles.html.markup import as_markup
from speedread.articles.messages import jsonvalues
from speedread.articles.messages.fields import FieldReader
from speedread.errors import InputError
from speedread.text.decoding import decode_text, legacy_encoding, wide_encoding

_MAILBOX_LINE = re.compile(rb"^From \S+ +\w{3} .*\d{4}.*\n", re.MULTILINE)
_LONGEST_HEADER = 2000


def read_mail(data: bytes, name: str, own_id: str, fields: FieldReader) -> Iterator[Entry]:
    """`own_id` is for a lone message that states no id."""
    if wide_encoding(data):
        data = decode_text(data).encode()
    # Spaces at a line's end are padding, which would hide quoted-printable's soft line breaks.
    lines = data.removeprefix(codecs.BOM_UTF8).lstrip().splitlines()
    data = b"".join(line.rstrip(b" \t") + b"\n" for line in lines)
    messages = _MAILBOX_LINE.split(data)[1:] if _MAILBOX_LINE.match(data) else [data]
    for number, message in enumerate(messages, 1):
        place = f"{name}, message {number}"
        try:
            parts = _parts(message)
        except InputError as error:
            yield Entry(place, error)
        # The parser lets out whatever odd headers and deep nesting cause.
        except (ValueError, LookupError, AttributeError, RecursionError):
            yield Entry(place, InputError("The mail message cannot be parsed."))
        else:
            parts["id"] = parts["id"] or (own_id if len(messages) == 1 else "")
            record = {fields.name_of(part): value for part, value in parts.items() if value}
            yield Entry(place, jsonvalues.dump(record))


def _parts(data: bytes) -> dict[str, str]:
    message = email.message_from_bytes(data, policy=email.policy.default)
    bodies = [body for kind in ("html", "plain") if (body := message.get_body((kind,)))]
    if not bodies:
        raise InputError("The mail message has no text; its attachments are not read.")
    sender = _header(message, "From")
    url = _header(message, "Snapshot-Content-Location") or _header(bodies[0], "Content-Location")
    # A saved page has its own title, and its Date says when it was saved.
    is_mail = not url and "@" in sender
    return {
        "id": url or _header(message, "Message-ID").strip("<>"),
        "title": "" if url else _header(message, "Subject"),
        "text": fullest_story([_text(cast("EmailMessage", body)) for body in bodies])[0],
        "url": url,
        "author": sender if is_mail else "",
        "published": _header(message, "Date") if is_mail else "",
    }


def _header(message: "email.message.Message[str, str]", name: str) -> str:
    """Read a header as plain words, whether they are escaped or sent as raw bytes."""
    raw = next((value for key, value in message.raw_items() if key.lower() == name.lower()), "")
    text = decode_text(" ".join(raw[:_LONGEST_HEADER].split()).encode(errors="surrogateescape"))
    return str(email.policy.default.header_factory("Subject", text))


def _text(body: EmailMessage) -> str:
    data = cast("bytes", body.get_payload(decode=True))
    encoding = legacy_encoding(charset) if (charset := body.get_content_charset()) else None
    # This Japanese encoding is all ASCII, and so would pass for UTF-8.
    is_shifted = encoding and encoding.startswith("iso2022")
    text = (
        data.decode(encoding, "replace") if encoding and is_shifted else decode_text(data, encoding)
    )
    text = text.replace("\r\n", "\n").strip()
    return text if body.get_content_subtype() == "html" else as_markup(text)
