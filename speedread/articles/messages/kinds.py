"""Showing that input is plain text, and naming what it is when it is not."""

import re
from collections import Counter

from speedread.articles.errors import ArticleError, ErrorCode
from speedread.articles.html.markup import is_html
from speedread.text.decoding import decode_text

CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
BINARY = "binary data, such as Avro or Protobuf"

_SIGNATURES = {
    rb"Obj\x01": "an Avro container",
    rb"\xc3\x01": "an Avro single object",
    rb"\x1f\x8b": "gzip data",
    rb"\x28\xb5\x2f\xfd": "Zstandard data",
    rb"BZh[1-9]1AY|\xfd7zXZ|\x04\x22\x4d\x18|\x1f\x9d": "compressed data",
    rb"PK\x03\x04|PK\x05\x06": "a zip archive or an office document",
    rb"7z\xbc\xaf|Rar!\x1a|!<arch>\n|07070[127][0-9A-Fa-f]{70}|.{257}ustar *\0": "an archive",
    rb"\xd0\xcf\x11\xe0": "an office document",
    rb"\s*%PDF-": "a PDF document",
    rb"PAR1\x15": "a Parquet file",
    rb"SQLite format 3\0": "an SQLite database",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|RIFF....WEBP|II\*\0|MM\0\*": "a binary image",
    rb"ID3[\2-\4]|OggS\0|fLaC\0|RIFF....(?:WAVE|AVI )|\0...ftyp": "a binary sound or video",
}
# Formats that are written in letters, and hold enough words to pass for prose.
_OPENINGS = {
    r"%!PS": "a PostScript document",
    r"(?:%.*\n\s*)*+\\(?:documentclass|begin\{)": "a LaTeX document",
    r"WARC/[01]\.|filedesc://": "a WARC or ARC file",
    r"HTTP/[\d.]+ \d{3}": "an HTTP reply with its headers",
    r"BEGIN:V[A-Z]+\s": "a calendar or a contact card",
    r"WEBVTT|\d+\s*\n[\d:,.]{9,12} --> ": "a file of subtitles",
    r"TY  - |@\w+\{[^\s,]+,|PMID- ": "a list of references (RIS, BibTeX or MEDLINE)",
    r"-----BEGIN [A-Z ]+-----|begin [0-7]{3} \S+\s+M": "encoded data (PEM, PGP or uuencode)",
    r"#!/|<\?php": "a program",
    r"(?:(?:--|/\*|SET |BEGIN|PRAGMA ).*\n\s*)*+(?:CREATE TABLE|INSERT INTO|DROP TABLE) ": "SQL",
    r"--[\w=.-]{1,70}\s*\nContent-": "a part of a mail message or of a form",
}
_SIGNATURE = re.compile(b"|".join(b"(%b)" % each for each in _SIGNATURES), re.DOTALL)
_OPENING = re.compile("|".join(f"({each})" for each in _OPENINGS))

_HEADERS = re.compile(r"(?:From \S+ .*\n)?(?:[A-Za-z][\w-]*:.*\n(?:[ \t]+\S.*\n)*+){2,}+")
_MAIL_HEADER = re.compile(
    r"^(?:mime-version:|content-transfer-encoding:|content-type: *\w+/|message-id:.*@"
    r"|received: *(?:from|by) |return-path:)",
    re.MULTILINE,
)
_QUOTED_PRINTABLE = re.compile(r"=(?:[CE][23]=[89AB][\dA-F]|(?<=[a-z]=)\r?\n[a-z])")

# A database's export has one such line for each of its articles.
_EXPORT_MARK = re.compile(r"D(?:o[ck]ument|O[CK]UMENT|ate:|ATE:)")
_EXPORT_LINES = {
    r"\d+ \w{2,3} \d+ DO[CK]UMENT\w*|End of Document": "Nexis",
    r"(?i:load-date):.*": "Nexis",
    r"Do[ck]umento? \d+ \w{2,3} \d+": "Nexis or ProQuest",
    r"Do[ck]umento? (?=\w*\d)[A-Za-z][A-Za-z\d]{7,29}": "Factiva",
}
_EXPORT_LINE = re.compile("|".join(f"({each})" for each in _EXPORT_LINES))
_LINE_END = re.compile(r"[\r\n<>]")
_LONGEST_LINE = 100

_HEAD = 512
_SAMPLE = 2000
_LONGEST_HEADERS = 1 << 16
_PAGE = re.compile(r"^\s*<(?:!doctype|html)", re.IGNORECASE | re.MULTILINE)
_TAG = re.compile(r"</?[a-z][^<>]*>")
_URL = re.compile(r"(?:https?://|www\.)\S+")
# Letters of any script, with the marks that prose puts in and around words.
_LETTER = r"[^\x00-\x40\x5b-\x60\x7b-\x7f\ufffd]"
_WORD = re.compile(
    rf"""[(\[<"'*_#@$.-]*+ {_LETTER}++ (?:[-'.&/,]{{1,3}}{_LETTER}++)*+ (?:-?\d{{1,4}})?
         [)\]>"'*_.,:;!?-]*+""",
    re.VERBOSE,
)
# Numbers with their units, and lone marks, are as usual in a story's tables as anywhere else.
_NEUTRAL = re.compile(r"""[(\["']?[A-Z]{0,2}[^\w{}=\\]*+[\d\W]*+(?:[^\W\d]{1,12}\W*+)?""")
_CODE_MARKS = re.compile(r"[{}=\\\ufffd]|\d\.\d+\.\d+\.\d")
# Chinese, Japanese and Thai put no spaces around a word.
_UNSPACED = re.compile("[\u0e00-\u0eff\u3040-\u30ff\u4e00-\u9fff]{2}")
_FEW = 3


def unsupported(what: str) -> ArticleError:
    return ArticleError(
        ErrorCode.UNSUPPORTED_FORMAT,
        f"The input is {what}; an article is JSON, text, HTML, NewsML-G2 or NITF.",
    )


def refuse_binary(data: bytes) -> None:
    """Raise if `data` begins as a format that is not text."""
    if found := _SIGNATURE.match(data):
        raise unsupported(_name(found, list(_SIGNATURES.values())))
    head = decode_text(data[:_HEAD])
    if head.startswith("{\\rtf"):
        raise unsupported("an RTF document")
    # Text may hold a stray control character. Field tags and lengths make many, and come early.
    is_json = head.lstrip().startswith(('{"', "{\n", "{\r", "{ ", "[{", "[\n", "[\r", '"{'))
    if not is_json and (CONTROL.match(head) or len(CONTROL.findall(head)) > 1):
        raise unsupported(BINARY)


def is_mail(text: str) -> bool:
    """Say whether `text` begins as a mail message, a mailbox or a page saved as MHTML."""
    headers = _HEADERS.match(text, 0, _LONGEST_HEADERS)
    names = headers[0].lower() if headers else ""
    is_letter = re.search(r"^from:.*@", names, re.MULTILINE) and "subject:" in names
    return bool(is_letter or _MAIL_HEADER.search(names))


def require_one_article(text: str) -> None:
    """Raise unless `text`, which nothing has marked as an article, is one page or plain text."""
    opening = text[:_LONGEST_HEADERS].lstrip()
    if found := _OPENING.match(opening):
        raise unsupported(_name(found, list(_OPENINGS.values())))
    if is_mail(opening):
        raise unsupported("a mail message or MHTML, which is read only from a file")
    if "=" in opening and len(_QUOTED_PRINTABLE.findall(opening, 0, _SAMPLE)) >= _FEW:
        raise unsupported("the quoted-printable text of a mail message, without its headers")
    if source := _exporter(text):
        detail = f"The input is an export of several articles from {source}; split it."
        raise ArticleError(ErrorCode.UNSUPPORTED_FORMAT, detail)
    middle = max(len(text) - _SAMPLE, 0) // 2
    inside = text[middle : middle + _SAMPLE]
    for sample in (opening[:_SAMPLE], inside, text[-_SAMPLE:])[: 1 + len(text) // _SAMPLE]:
        if len(CONTROL.findall(sample)) > 1 + len(sample) // 100:
            raise unsupported(BINARY)
    if (opening.startswith("<") and is_html(text)) or _PAGE.search(opening, 0, _HEAD):
        return
    # A story may open with a table or with links, or have them further down.
    if not _is_prose(opening[:_SAMPLE]) and not (middle and _is_prose(inside)):
        tokens = inside.split()
        if 2 * sum(bool(_URL.search(each)) for each in tokens) >= len(tokens):
            raise unsupported("a list of URLs (give them as arguments, to have them fetched)")
        raise unsupported("not prose, but code, a log or encoded data such as base64")


def _is_prose(sample: str) -> bool:
    """Say whether words far outnumber what is neither a word nor a number."""
    tokens = _TAG.sub(" ", sample).split()
    doubtful = [each for each in tokens if not each.isalpha()]
    if _FEW * len(doubtful) <= len(tokens):
        return True
    words, odd = len(tokens) - len(doubtful), 0
    for token in doubtful:
        if _UNSPACED.search(token):
            words += len(token)
        elif _CODE_MARKS.search(token):
            odd += 1
        elif _WORD.fullmatch(token):
            words += 1
        elif not _NEUTRAL.fullmatch(token):
            odd += 1
    return not odd or words > 2 * odd or (words >= odd and odd <= _FEW)


def _exporter(text: str) -> str | None:
    counts: Counter[int | None] = Counter()
    for mark in _EXPORT_MARK.finditer(text):
        before = _LINE_END.split(text[max(mark.start() - _LONGEST_LINE, 0) : mark.start()])[-1]
        after = _LINE_END.split(text[mark.start() : mark.start() + _LONGEST_LINE])[0]
        if found := _EXPORT_LINE.fullmatch((before + after).strip()):
            counts[found.lastindex] += 1
            if counts[found.lastindex] > 1:
                return _name(found, list(_EXPORT_LINES.values()))
    return None


def _name(found: re.Match[str] | re.Match[bytes], names: list[str]) -> str:
    return names[(found.lastindex or 1) - 1]
