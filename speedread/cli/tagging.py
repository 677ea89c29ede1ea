"""Tagging entries in their order, in this process or in several."""

import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Generator, Iterable, Iterator
from concurrent.futures import BrokenExecutor, Future
from typing import NamedTuple

from speedread.articles import Annotation, Annotator, AnnotatorOptions, ArticleError
from speedread.articles.files.entries import Entry
from speedread.articles.languages import UNDETERMINED
from speedread.cli.formats import Format, Rendering
from speedread.errors import SpeedReadError

_BATCH_BYTES = 1 << 18
_BATCH_ENTRIES = 256
_BATCHES_PER_PROCESS = 3


class RenderedEntry(NamedTuple):
    """What to write for an article, and what its `Annotation` gives cause to warn of."""

    rendering: Rendering
    unread_field: str | None
    language_warning: str | None


# A string is the line that says why the entry failed.
Outcome = RenderedEntry | str


class EntryTagger:
    """Annotates and renders one entry at a time."""

    def __init__(self, options: AnnotatorOptions, output_format: Format) -> None:
        self.options = options
        self.format = output_format
        self._annotator = Annotator(options)

    def __call__(self, entry: Entry) -> Outcome:
        if not isinstance(entry.value, bytes):
            return f"{entry.place}: {entry.value}"
        try:
            annotation = self._annotator.annotate(entry.value)
        except ArticleError as error:
            return f"{entry.place}: {error}"
        warning = annotation.suspected_language and _language_warning(entry.place, annotation)
        return RenderedEntry(
            self.format.render(annotation.payload), annotation.unread_field, warning
        )


def _language_warning(place: str, annotation: Annotation) -> str:
    suspected = annotation.suspected_language
    reading = "another language" if suspected == UNDETERMINED else repr(suspected)
    return (
        f"{place}: tagged as {annotation.language!r}, but it reads as {reading}, as later articles "
        "may; --language auto detects the language of those that state none, and "
        "--force-language auto of all"
    )


def tag_all(
    tagger: EntryTagger, entries: Iterable[Entry], processes: int
) -> Generator[Outcome, None, None]:
    """Yield each entry's outcome in order, reading only a few batches ahead."""
    if processes == 1:
        yield from map(tagger, entries)
        return
    from concurrent.futures import ProcessPoolExecutor

    pending: deque[Future[list[Outcome]]] = deque()
    context = multiprocessing.get_context("spawn")
    pool = ProcessPoolExecutor(processes, context, _start_child, (tagger.options, tagger.format))
    try:
        for batch in _batches(entries):
            pending.append(pool.submit(_run_batch, batch))
            while pending and (
                len(pending) > processes * _BATCHES_PER_PROCESS or pending[0].done()
            ):
                yield from pending.popleft().result()
        for future in pending:
            yield from future.result()
    except BrokenExecutor as error:
        raise SpeedReadError("a tagging process was killed, perhaps for lack of memory") from error
    finally:
        pool.shutdown(cancel_futures=True)


def _batches(entries: Iterable[Entry]) -> Iterator[list[Entry]]:
    batch: list[Entry] = []
    size = 0
    for entry in entries:
        batch.append(entry)
        size += len(entry.value) if isinstance(entry.value, bytes) else 0
        if size >= _BATCH_BYTES or len(batch) >= _BATCH_ENTRIES:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch


_child_tagger: EntryTagger


def _start_child(options: AnnotatorOptions, output_format: Format) -> None:
    global _child_tagger
    # Ctrl-C reaches every process in the terminal, and the parent alone should answer it.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    _child_tagger = EntryTagger(options, output_format)


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _run_batch(batch: list[Entry]) -> list[Outcome]:
    return [_child_tagger(entry) for entry in batch]
