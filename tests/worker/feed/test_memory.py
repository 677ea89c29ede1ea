import pytest

from speedread.articles import InputMessage
from speedread.errors import SettingsError
from speedread_worker.feed.memory import DEPARTED_ITEMS, FeedMemory, Memory


def poll(memory, *items):
    """Each item is an id and a version, such as "a1". Returns those to publish."""
    messages = [InputMessage(item[:-1], b"", item[-1], "") for item in items]
    fresh = memory.unseen(messages)
    memory.remember(messages, {})
    return [message.id + message.digest for message in fresh]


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


@pytest.mark.parametrize("content", ["notes", "[]", '{"format": 2, "feeds": {}}'])
def test_a_foreign_file_is_not_overwritten(tmp_path, content):
    (tmp_path / "state").write_text(content)
    with pytest.raises(SettingsError, match="not a state file"):
        Memory(str(tmp_path / "state"))
    assert (tmp_path / "state").read_text() == content


def test_a_file_that_cannot_be_written_fails_at_once(tmp_path):
    with pytest.raises(SettingsError, match="cannot write"):
        Memory(str(tmp_path / "missing" / "state"))
