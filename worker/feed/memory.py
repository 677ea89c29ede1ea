"""What has been published from each feed, so that an unchanged item is not published again."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path

import orjson

from speedread.articles.files.reading import Item
from speedread.errors import SettingsError

# Items that have left a feed are remembered too, because caches serve old copies and items return.
DEPARTED_ITEMS = 2000
_FORMAT = 2


@dataclass
class Held:
    """An item that has waited for its page `since` then. It is kept whole, as feeds move on."""

    id: str
    value: str
    place: str
    since: float


@dataclass
class FeedMemory:
    """`digests` has, for each id, those of the items last seen with it: a feed may repeat an id.

    `inherited` has the same from a file of format 1, by unscoped id, until each is seen again.
    The `held` items are among those seen, but are not yet published.
    """

    conditions: dict[str, str] = field(default_factory=dict)
    digests: dict[str, list[str]] = field(default_factory=dict)
    inherited: dict[str, list[str]] = field(default_factory=dict)
    held: list[Held] = field(default_factory=list)

    def unseen(self, items: Sequence[Item], scope: str) -> list[Item]:
        fresh = (item for item in items if not self._has_seen(item, scope))
        return list({(item.message.id, item.message.digest): item for item in fresh}.values())

    def add(self, item: Item) -> None:
        """Remember one item, in case the rest of its poll is cut short."""
        self.digests.setdefault(item.message.id, []).append(item.message.digest)

    def release(self, items: Sequence[Item]) -> None:
        """Stop holding the earlier versions of `items`, which must not be published after them."""
        ids = {item.message.id for item in items}
        self.held = [each for each in self.held if each.id not in ids]

    def remember(self, items: Sequence[Item], scope: str, conditions: dict[str, str]) -> None:
        current: dict[str, list[str]] = {}
        for message, _, _ in items:
            current.setdefault(message.id, []).append(message.digest)
            self.inherited.pop(message.id.removeprefix(scope), None)
        departed = (entry for entry in self.digests.items() if entry[0] not in current)
        self.digests = current | dict(islice(departed, DEPARTED_ITEMS))
        room = DEPARTED_ITEMS + len(current) - len(self.digests)
        self.inherited = dict(islice(self.inherited.items(), room))
        self.conditions = conditions

    def _has_seen(self, item: Item, scope: str) -> bool:
        message = item.message
        if message.digest in self.digests.get(message.id, ()):
            return True
        # A reworked item's digest differs from the one in format 1 though the item does not.
        earlier = self.inherited.get(message.id.removeprefix(scope))
        return earlier is not None and (item.reworked or message.digest in earlier)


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
        feeds = {key: dict(vars(feed)) for key, feed in self._feeds.items()}
        # Held items stand apart, so that a release which holds none still opens the file.
        held = {key: items for key, feed in feeds.items() if (items := feed.pop("held"))}
        try:
            draft.write_bytes(orjson.dumps({"format": _FORMAT, "feeds": feeds, "held": held}))
            draft.replace(self._path)
        except OSError as error:
            raise SettingsError(f"cannot write {self._path}: {error.strerror}") from None


def _load(path: Path) -> dict[str, FeedMemory]:
    try:
        state = orjson.loads(path.read_bytes() or b'{"format": %d, "feeds": {}}' % _FORMAT)
        if state["format"] == 1:
            return {
                key: FeedMemory(feed["conditions"], inherited=feed["digests"])
                for key, feed in state["feeds"].items()
            }
        if state["format"] == _FORMAT:
            held = state.get("held", {})
            return {
                key: FeedMemory(**feed, held=[Held(**each) for each in held.get(key, ())])
                for key, feed in state["feeds"].items()
            }
    except (ValueError, TypeError, KeyError, AttributeError):
        pass
    raise SettingsError(f"{path} is not a state file of this version; remove it or name another")
