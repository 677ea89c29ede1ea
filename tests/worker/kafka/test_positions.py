"""Positions and layouts, in states that a broker cannot be made to produce on demand."""

from types import SimpleNamespace

import pytest
from aiokafka import TopicPartition
from hypothesis import given
from hypothesis import strategies as st

from speedread_worker.kafka.layout import Layout, Leader, Topic
from speedread_worker.kafka.leaders import shared_position
from speedread_worker.kafka.positions import Position, is_recreated

PARTITION = TopicPartition("in", 0)
READ = Position(0, "cluster/topic").after(90, [(0, 0), (3, 50), (3, 60), (4, 70)])


def test_a_commit_holds_the_whole_position():
    assert READ.as_commit() == (90, 4, "0@0 3@50 4@70 cluster/topic")
    assert Position.from_commit(*READ.as_commit()) == READ


def test_release_1_1_takes_our_commit_for_the_same_topic():
    assert not is_recreated(READ.as_commit()[2], READ.identity)


@pytest.mark.parametrize(
    ("commit", "epochs"),
    [
        ((90, -1, "cluster/topic"), ()),
        ((90, 4, "cluster/topic"), ((4, 89),)),
        ((55, -1, READ.as_commit()[2]), ()),
        ((55, 3, READ.as_commit()[2]), ((0, 0), (3, 50))),
    ],
)
def test_a_commit_that_another_made_or_moved(commit, epochs):
    assert Position.from_commit(*commit) == (commit[0], "cluster/topic", epochs)


@st.composite
def two_logs(draw):
    """Each is its records' epochs. Every election goes on from some part of an earlier log."""
    logs = [[0] * draw(st.integers(0, 5))]
    for epoch in range(1, draw(st.integers(1, 8))):
        earlier = draw(st.sampled_from(logs))
        logs.append(earlier[: draw(st.integers(0, 20))] + [epoch] * draw(st.integers(0, 5)))
    return draw(st.sampled_from(logs)), logs[-1]


@given(two_logs())
async def test_it_goes_on_exactly_where_any_two_logs_part(logs):
    read, leaders = logs

    async def send(node, request, about):
        ((_, ((_, _, asked),)),) = request.prepare({23: (0, 4)}).topics
        kept = [epoch for epoch in leaders if epoch <= asked]
        return SimpleNamespace(topics=[("in", [(0, 0, kept[-1] if kept else asked, len(kept))])])

    position = Position(0).after(len(read), [(epoch, at) for at, epoch in enumerate(read)])
    found = await shared_position(SimpleNamespace(send=send), PARTITION, Leader(1, 9), position)
    assert found.offset == sum(a == b for a, b in zip(read, leaders, strict=False))


def test_which_layouts_are_older():
    def layout(identity, *epochs):
        return Layout(topics={"in": Topic(identity, [Leader(1, epoch) for epoch in epochs])})

    now = layout("c/a", 2, 5)
    assert layout("c/a", 2, 4).is_older_than(now)
    assert layout("c/a", 2).is_older_than(now)
    assert not now.is_older_than(now)
    assert not layout("c/b", 0).is_older_than(now)
    assert not layout("c/b", 0).has_the_topics_of(now)
