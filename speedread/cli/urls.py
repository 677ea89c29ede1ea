"""The articles at a URL, and the pages of a feed's items, for `speedread tag`."""

import asyncio
import io
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

from speedread.articles import AnnotatorOptions
from speedread.articles.files.entries import Entry
from speedread.articles.files.reading import read_items
from speedread.articles.files.scanner import FileScanner
from speedread.articles.messages.fields import FieldReader
from speedread.articles.web.fetching import Fetcher, FetchError
from speedread.articles.web.linked_pages import LinkedPages
from speedread.articles.web.settings import WebSettings
from speedread.articles.web.urls import public_name


def read_url(
    url: str,
    options: AnnotatorOptions,
    web: WebSettings,
    encoding: str | None,
    warn: Callable[[str], object],
) -> Iterator[Entry]:
    """Yield the entries of a feed, a page or any other file, each as soon as it is ready."""
    name = public_name(url)
    with _fetching(options, web) as (runner, fetcher):
        try:
            fetched = runner.run(fetcher.fetch_source(url))
        except FetchError as error:
            yield Entry(name, error)
            return
    scanner = FileScanner(options, encoding or fetched.encoding)
    entries = scanner.scan(io.BytesIO(fetched.body), name, fetched.origin(url))
    if web.fetch_pages:
        # An entry whose place is the URL itself is a page already.
        items = (entry._replace(has_page=entry.place != name) for entry in entries)
        entries = with_pages(items, options, web, warn)
    yield from entries


def with_pages(
    entries: Iterable[Entry],
    options: AnnotatorOptions,
    web: WebSettings,
    warn: Callable[[str], object],
) -> Iterator[Entry]:
    """Give each entry that has a page the story from it."""
    fields = FieldReader(options)
    with _fetching(options, web) as (runner, fetcher):
        pages = LinkedPages(fetcher, web.page_interval_seconds, fields, warn)
        for entry in entries:
            # One that holds no article goes on as it is, to be reported where it is tagged.
            items = read_items([entry], fields, lambda place, error: None)
            if entry.has_page and (item := next(items, None)):
                entry = entry._replace(value=runner.run(pages.completed(item)).message.value)
            yield entry


@contextmanager
def _fetching(
    options: AnnotatorOptions, web: WebSettings
) -> Iterator[tuple[asyncio.Runner, Fetcher]]:
    async def new_fetcher() -> Fetcher:
        return Fetcher(web, options.max_input_bytes)

    with asyncio.Runner() as runner:
        fetcher = runner.run(new_fetcher())
        try:
            yield runner, fetcher
        finally:
            runner.run(fetcher.aclose())
