"""The whole article from an item's page, in place of the feed's summary."""

import asyncio
from collections.abc import Callable
from dataclasses import replace

from speedread.articles.files.reading import Item
from speedread.articles.html.content import Content
from speedread.articles.html.markup import as_markup, is_html, read_markup
from speedread.articles.languages import first_hint
from speedread.articles.messages.fields import Article, FieldReader
from speedread.articles.messages.kinds import refuse_binary
from speedread.articles.messages.names import is_link_name
from speedread.articles.messages.publication import FOUND_DAY, publication_day
from speedread.articles.web.fetching import Fetched, Fetcher, FetchError
from speedread.articles.web.hosts import LONGEST_WAIT_SECONDS, Hosts
from speedread.articles.web.matching import is_story_of
from speedread.articles.web.redirects import target
from speedread.articles.web.urls import is_url
from speedread.errors import InputError
from speedread.text.decoding import decode_text

# What aiohttp reports when a server states no type.
_UNSTATED_TYPE = "application/octet-stream"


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

    async def completed(self, item: Item) -> Item:
        """Return `item` with its page's text, or as it is. Its id and its digest do not change."""
        try:
            try:
                return await self.with_page(item)
            except FetchError as error:
                # A server that has answered "not now" is worth one more try, after its pause.
                if (
                    not (error.may_pass and error.status)
                    or error.retry_seconds > LONGEST_WAIT_SECONDS
                ):
                    raise
            return await self.with_page(item)
        except InputError as error:
            return self.without_page(item, error)

    def without_page(self, item: Item, reason: object) -> Item:
        self._warn(f"{item.message.place}: keeping the feed's text: {reason}")
        return item

    async def with_page(self, item: Item) -> Item:
        """Return `item` with its page's text, or raise an `InputError` that says why not."""
        article = item.article
        link = _link(article)
        fetched = await self._fetcher.fetch_link(link, self._hosts.turns())
        page = await asyncio.to_thread(_story, fetched, link, article)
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


def _link(article: Article) -> str:
    names = sorted(filter(is_link_name, article.meta), key=lambda name: name.lower() != "url")
    for link in (*map(article.meta.get, names), is_url(article.id) and article.id):
        if isinstance(link, str) and link.strip():
            return link.strip()
    raise FetchError("the item has no link")


def _story(fetched: Fetched, link: str, article: Article) -> Content:
    may_be_page = "html" in fetched.media_type or fetched.media_type == _UNSTATED_TYPE
    if not may_be_page or not is_html(text := decode_text(fetched.body, fetched.encoding)):
        raise FetchError("the link leads to what is no HTML page")
    refuse_binary(fetched.body)
    page = read_markup(text, captions=False)
    if len(page.text) <= len(article.text):
        raise FetchError("the page holds no more than the feed")
    # A front page has the story's teaser among many others.
    is_front = fetched.url.path_qs == "/" != target(link).path_qs
    if is_front or not is_story_of(page, article.title, article.text):
        raise FetchError(
            "the link leads to another page than the story, such as one that asks for consent"
        )
    return page
