"""A tagging process. It reads its options and then batches from a socket, and answers each."""

import errno
import os
import pickle
import signal
import socket
import sys
import traceback
from pathlib import Path
from typing import Any, BinaryIO

from speedread import SpeedReadError
from speedread.articles import Annotation, Annotator, AnnotatorOptions, ArticleError, ErrorCode

from ..errors import FaultCode
from .lifetime import die_with_parent
from .protocol import LENGTH, Broken, Job, ModelInfo, Refused, Reply, Result, frame

_PROBE = "Ada Lovelace wrote to London."
_TOMBSTONE_TOO_LARGE = Refused(
    ErrorCode.OUTPUT_TOO_LARGE.value, "The tombstone's key and headers exceed the topic's limit."
)


class Tagging:
    """The annotator, and what the parent has been told of it."""

    def __init__(self, options: AnnotatorOptions) -> None:
        self._annotator = Annotator(options)
        self._models_told = self._hits_told = self._misses_told = 0
        self._check_health()

    def answer(self, jobs: list[Job]) -> Reply:
        results = [self._result(job) for job in jobs]
        taggers = self._annotator.taggers
        models = [
            ModelInfo(tagger.name, tagger.language, tagger.engine, tuple(tagger.labels))
            for tagger in taggers[self._models_told :]
        ]
        stats = [tagger.cache_stats() for tagger in taggers]
        hits, misses = sum(each.hits for each in stats), sum(each.misses for each in stats)
        reply = Reply(results, models, hits - self._hits_told, misses - self._misses_told)
        self._models_told, self._hits_told, self._misses_told = len(taggers), hits, misses
        return reply

    def _result(self, job: Job) -> Result:
        if job.value is None and job.key is not None:
            return None if job.room >= 0 else _TOMBSTONE_TOO_LARGE
        try:
            return self._tag(job)
        except ArticleError as error:
            return Refused(str(error.code), error.detail)
        except (SpeedReadError, OSError, ImportError, MemoryError):
            raise
        except Exception as error:
            self._check_health()
            return Refused(FaultCode.INTERNAL_ERROR.value, f"Tagging raised {_place(error)}.")

    def _tag(self, job: Job) -> Annotation:
        done = self._annotate(job, job.room)
        if job.key is None:
            # The id becomes the record's key, and takes room too.
            room = job.room - len(done.id.encode())
            if len(done.payload) > room:
                return self._annotate(job, room)
        return done

    def _annotate(self, job: Job, room: int) -> Annotation:
        source = {"topic": job.topic, "partition": job.partition, "offset": job.offset}
        return self._annotator.annotate(
            job.value or b"", key=job.key, source=source, max_output_bytes=max(room, 1)
        )

    def _check_health(self) -> None:
        """Tag a harmless text. A process that cannot must not blame any record."""
        for tagger in self._annotator.taggers:
            tagger(_PROBE)


def _place(error: Exception) -> str:
    """An exception's type and line. Its message is left out, since that may quote an article."""
    where = traceback.extract_tb(error.__traceback__)[-1]
    return f"{type(error).__name__} at {Path(where.filename).name}:{where.lineno}"


def _receive(stream: BinaryIO) -> Any:
    header = stream.read(LENGTH.size)
    if len(header) < LENGTH.size:
        raise EOFError
    (size,) = LENGTH.unpack(header)
    body = stream.read(size)
    if len(body) < size:
        raise EOFError
    return pickle.loads(body)


def main() -> None:
    die_with_parent()
    # A terminal or an init system signals the whole group, but the parent decides when we end.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    with socket.socket(fileno=int(sys.argv[1])) as parent, parent.makefile("rb") as stream:
        try:
            tagging = Tagging(_receive(stream))
            parent.sendall(frame(tagging.answer([])))
            while True:
                parent.sendall(frame(tagging.answer(_receive(stream))))
        except (EOFError, ConnectionError):
            pass
        except MemoryError:
            # A record may be to blame, and the parent finds that out by trying each alone.
            os._exit(errno.ENOMEM)
        except (SpeedReadError, OSError) as error:
            parent.sendall(frame(Broken(str(error))))
        except Exception as error:
            parent.sendall(frame(Broken(f"a tagging process failed: {_place(error)}")))


if __name__ == "__main__":
    main()
