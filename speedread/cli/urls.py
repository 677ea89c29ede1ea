"""The articles at a URL, for `speedread tag`."""

import asyncio
import io
from collections.abc import Callable, Iterator

from speedread.articles import AnnotatorOptions
from speedread.articles.files.entries import Entry, Origin
from speedread.articles.files.reading import read_items
from speedread.articles.files.scanner import FileScanner
from speedread.articles.messages.fields import FieldReader
from speedread.articles.web.fetching import Fetcher, FetchError
from speedread.articles.web.linked_pages import LinkedPages
from speedread.articles.web.settings import WebSettings
from speedread.articles.web.urls import public_name, without_login


def read_url(
    url: str,
    options: AnnotatorOptions,
    web: WebSettings,
    encoding: str | None,
    warn: Callable[[str], object],
) -> Iterator[Entry]:
    """Yield the entries of a feed, a page or any other file, each as soon as it is ready."""

    async def new_fetcher() -> Fetcher:
        return Fetcher(web, options.max_input_bytes)

    name, fields = public_name(url), FieldReader(options)
    with asyncio.Runner() as runner:
        fetcher = runner.run(new_fetcher())
        try:
            fetched = runner.run(fetcher.fetch_source(url))
            scanner = FileScanner(options, encoding or fetched.encoding)
            origin = Origin(without_login(url), fetched.language)
            pages = LinkedPages(fetcher, web.page_interval_seconds, fields, warn)
            for entry in scanner.scan(io.BytesIO(fetched.body), name, origin):
                # An entry whose place is the URL itself is a page already. One that holds no
                # article goes on as it is, to be reported where it is tagged.
                items = read_items([entry], fields, lambda place, error: None)
                if web.fetch_pages and entry.place != name and (item := next(items, None)):
                    whole = runner.run(pages.completed(item, fetched.url))
                    entry = entry._replace(value=whole.message.value)
                yield entry
        except FetchError as error:
            yield Entry(name, error)
        finally:
            runner.run(fetcher.aclose())
