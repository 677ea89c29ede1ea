"""News sitemaps, which list a site's latest headlines and their pages as a feed does."""

from collections.abc import Iterator

from speedread.articles.errors import ArticleError, ErrorCode
from speedread.articles.files.entries import Entry, Origin
from speedread.articles.files.items import absolute
from speedread.articles.languages import first_hint
from speedread.articles.messages import jsonvalues
from speedread.articles.messages.fields import FieldReader
from speedread.articles.messages.xml_documents import parse_xml

_PATHS = {
    "title": "news/title",
    "url": "loc",
    "language": "news/publication/language",
    "published": "news/publication_date",
    "feed": "news/publication/name",
}


def read_sitemap(xml: str, name: str, fields: FieldReader, origin: Origin) -> Iterator[Entry]:
    """Yield each page that has a headline, with its address as its id."""
    root = parse_xml(xml)
    if len(root) and root.find("url/news") is None:
        detail = "The sitemap has no headlines; only a news sitemap serves as a feed."
        raise ArticleError(ErrorCode.UNSUPPORTED_FORMAT, detail)
    for number, page in enumerate(root.iterfind("url[news]"), 1):
        parts = {part: page.findtext(path, "").strip() for part, path in _PATHS.items()}
        parts["id"] = parts["url"] = absolute(parts["url"], origin.base)
        parts["language"] = first_hint(parts["language"], origin.language)
        record = {fields.name_of(part): value for part, value in parts.items() if value}
        yield Entry(f"{name}, item {number}", jsonvalues.dump(record), has_page=True)
