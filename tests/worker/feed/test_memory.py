import shutil
from pathlib import Path

import pytest

from speedread.articles import InputMessage
from speedread.articles.files.items import feed_scope
from speedread.articles.files.reading import Item
from speedread.articles.web.fetching import Fetched
from speedread.errors import SettingsError
from speedread_worker.feed.memory import DEPARTED_ITEMS, FeedMemory, Memory
from speedread_worker.feed.messages import MessageMaker
from speedread_worker.feed.settings import FeedSettings

# Each state file there was saved after `feed.xml` had been published from this URL.
STORED = Path(__file__).parents[2] / "fixtures" / "feed-state"
URL = "https://example.org/feed"


def poll(memory, *versions):
    """Each item is an id and a version, such as "a1". Returns those to publish."""
    items = [Item(InputMessage(each[:-1], b"", each[-1], ""), None, False) for each in versions]
    fresh = memory.unseen(items, "")
    memory.remember(items, "", {})
    return [item.message.id + item.message.digest for item in fresh]


def poll_after_restart(path, xml):
    """Returns the titles to publish."""
    memory = Memory(str(path))
    known, feed = memory.of(URL, "articles.raw"), Fetched(URL, xml.encode(), "", None, "", {})
    items = MessageMaker(FeedSettings()).items_of(feed, URL, pytest.fail)
    fresh = known.unseen(items, feed_scope(URL))
    known.remember(items, feed_scope(URL), known.conditions)
    memory.save()
    return [item.article.title for item in fresh]


@pytest.mark.parametrize("name", ["format-1.json", "format-2.json", "format-2-held.json"])
def test_stored_files_prevent_repeats_and_hide_no_change(tmp_path, name):
    xml = (STORED / "feed.xml").read_text()
    state = shutil.copy(STORED / name, tmp_path / "state")
    assert Memory(str(state)).of(URL, "articles.raw").conditions == {"If-None-Match": '"1"'}
    assert poll_after_restart(state, "<rss version='2.0'><channel/></rss>") == []
    assert poll_after_restart(state, xml) == poll_after_restart(state, xml) == []
    assert poll_after_restart(state, xml.replace("spoke", "sang")) == ["Quay to open"]

    shutil.copy(STORED / name, state)
    changed = xml.replace("left", "reached").replace("/1001", "/1004")
    assert poll_after_restart(state, changed) == ["Port reopens", "Strike ends"]


def test_a_stored_file_keeps_its_held_item(tmp_path):
    state = shutil.copy(STORED / "format-2-held.json", tmp_path / "state")
    Memory(str(state))
    (held,) = Memory(str(state)).of(URL, "articles.raw").held
    assert (held.id, held.value, held.since) == ("a", '{"id":"a","title":"A"}', 1772706600)


def test_only_changes_are_published_even_a_change_back():
    memory = FeedMemory()
    assert poll(memory, "a1", "b1", "b1") == ["a1", "b1"]
    assert poll(memory, "a2", "b1") == ["a2"]
    assert poll(memory, "a1", "b1") == ["a1"]


def test_items_that_share_an_id_are_not_repeated():
    memory = FeedMemory()
    assert poll(memory, "a1", "a2") == ["a1", "a2"]
    assert poll(memory, "a1", "a2") == []


def test_departed_items_are_remembered_up_to_a_bound():
    memory = FeedMemory()
    poll(memory, "old1")
    poll(memory, *(f"{number}-1" for number in range(DEPARTED_ITEMS)))
    poll(memory, "new1")
    assert len(memory.digests) == DEPARTED_ITEMS + 1
    assert poll(memory, "7-1", "old1") == ["old1"]


def test_another_topic_starts_afresh():
    memory = Memory(None)
    assert poll(memory.of("url", "one"), "a1") == poll(memory.of("url", "two"), "a1") == ["a1"]


@pytest.mark.parametrize("content", ["notes", "[]", '{"format": 3, "feeds": {}}'])
def test_a_foreign_file_is_not_overwritten(tmp_path, content):
    (tmp_path / "state").write_text(content)
    with pytest.raises(SettingsError, match="not a state file"):
        Memory(str(tmp_path / "state"))
    assert (tmp_path / "state").read_text() == content


def test_a_file_that_cannot_be_written_fails_at_once(tmp_path):
    with pytest.raises(SettingsError, match="cannot write"):
        Memory(str(tmp_path / "missing" / "state"))
