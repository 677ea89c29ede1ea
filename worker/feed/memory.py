"""What has been published from each feed, so that an unchanged item is not published again."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path

import orjson

from speedread.articles import InputMessage
from speedread.errors import SettingsError

# Items that have left a feed are remembered too, because caches serve old copies and items return.
DEPARTED_ITEMS = 2000
_FORMAT = 1


@dataclass
class FeedMemory:
    """`digests` has, for each id, those of the items last seen with it: a feed may repeat an id."""

    conditions: dict[str, str] = field(default_factory=dict)
    digests: dict[str, list[str]] = field(default_factory=dict)

    def unseen(self, items: Sequence[InputMessage]) -> list[InputMessage]:
        fresh = (item for item in items if item.digest not in self.digests.get(item.id, ()))
        return list({(item.id, item.digest): item for item in fresh}.values())

    def remember(self, items: Sequence[InputMessage], conditions: dict[str, str]) -> None:
        current: dict[str, list[str]] = {}
        for item in items:
            current.setdefault(item.id, []).append(item.digest)
        departed = (entry for entry in self.digests.items() if entry[0] not in current)
        self.digests = current | dict(islice(departed, DEPARTED_ITEMS))
        self.conditions = conditions


class Memory:
    """The memory of every feed, kept in a file if there is one."""

    def __init__(self, path: str | None) -> None:
        self._path = Path(path) if path else None
        self._feeds = _load(self._path) if self._path and self._path.exists() else {}
        # A file that cannot be written should stop the command before it has published anything.
        self.save()

    def of(self, url: str, topic: str) -> FeedMemory:
        # Hashed, because a URL may hold a secret.
        key = hashlib.sha256(f"{topic} {url}".encode(errors="replace")).hexdigest()[:32]
        return self._feeds.setdefault(key, FeedMemory())

    def save(self) -> None:
        if self._path is None:
            return
        draft = self._path.with_name(self._path.name + ".new")
        try:
            draft.write_bytes(orjson.dumps({"format": _FORMAT, "feeds": self._feeds}))
            draft.replace(self._path)
        except OSError as error:
            raise SettingsError(f"cannot write {self._path}: {error.strerror}") from None


def _load(path: Path) -> dict[str, FeedMemory]:
    try:
        state = orjson.loads(path.read_bytes() or b'{"format": %d, "feeds": {}}' % _FORMAT)
        if state["format"] == _FORMAT:
            return {key: FeedMemory(**feed) for key, feed in state["feeds"].items()}
    except (ValueError, TypeError, KeyError, AttributeError):
        pass
    raise SettingsError(f"{path} is not a state file of this version; remove it or name another")
