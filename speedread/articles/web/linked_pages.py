"""The whole article from an item's page, in place of the feed's summary."""

import asyncio
import re
from collections.abc import Callable
from dataclasses import replace

from yarl import URL

from speedread.articles.files.reading import Item
from speedread.articles.html.content import Content
from speedread.articles.html.markup import as_markup, is_html, read_markup
from speedread.articles.languages import first_hint
from speedread.articles.messages.fields import Article, FieldReader
from speedread.articles.messages.publication import FOUND_DAY, publication_day
from speedread.articles.web.fetching import Fetched, Fetcher, FetchError
from speedread.articles.web.hosts import Hosts
from speedread.articles.web.urls import is_url
from speedread.errors import InputError
from speedread.text.decoding import decode_text

# What aiohttp reports when a server states no type.
_UNSTATED_TYPE = "application/octet-stream"
_WORD = re.compile(r"\w{5,}")
_SHARED_WORDS = 0.2


class LinkedPages:
    """`warn` is told of each item that keeps its summary, and why."""

    def __init__(
        self,
        fetcher: Fetcher,
        interval_seconds: float,
        fields: FieldReader,
        warn: Callable[[str], object],
    ) -> None:
        self._fetcher = fetcher
        self._hosts = Hosts(fetcher, interval_seconds)
        self._fields = fields
        self._warn = warn

    async def completed(self, item: Item, feed_url: URL) -> Item:
        """Return `item` with its page's text, or as it is. Its id and its digest do not change."""
        article = item.article
        try:
            link = self._link(article, feed_url)
            fetched = await self._fetcher.fetch_link(str(link), self._hosts.turn)
            page = await asyncio.to_thread(_read_page, fetched)
            is_elsewhere = fetched.url.host != link.host or fetched.url.path == "/" != link.path
            if is_elsewhere and not _is_about(page, article):
                raise FetchError(
                    "the link leads to another page, such as one that asks for consent"
                )
            if len(page.text) <= len(article.text):
                raise FetchError("the page holds no more than the feed")
        except InputError as error:
            self._warn(f"{item.message.place}: keeping the feed's text: {error}")
            return item
        parts = {
            "title": as_markup(article.title or page.title),
            "text": as_markup(page.text),
            "language": first_hint(article.language, page.language, fetched.language),
            "summary": "" if "summary" in article.meta else article.text,
            FOUND_DAY: str(publication_day({}, page.dates()) or ""),
        }
        value = self._fields.rewrite(item.message.value, {k: v for k, v in parts.items() if v})
        whole = replace(article, text=page.text, language=parts["language"], unread_field=None)
        return item._replace(message=item.message._replace(value=value), article=whole)

    def _link(self, article: Article, feed_url: URL) -> URL:
        link = self._fields.part_of(article.meta, "url") or (is_url(article.id) and article.id)
        if not link:
            raise FetchError("the item has no link")
        try:
            return feed_url.with_user(None).join(URL(link)).with_fragment(None)
        except ValueError:
            raise FetchError("the item's link is malformed") from None


def _read_page(fetched: Fetched) -> Content:
    may_be_page = "html" in fetched.media_type or fetched.media_type == _UNSTATED_TYPE
    if not may_be_page or not is_html(text := decode_text(fetched.body, fetched.encoding)):
        raise FetchError("the link leads to what is no HTML page")
    return read_markup(text, captions=False)


def _is_about(page: Content, article: Article) -> bool:
    wanted = set(_WORD.findall(f"{article.title} {article.text}".lower()))
    found = wanted.intersection(_WORD.findall(f"{page.title} {page.text}".lower()))
    return len(found) >= _SHARED_WORDS * len(wanted)
