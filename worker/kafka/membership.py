"""A consumer group: taking part in it, and its commits."""

import asyncio
import contextlib
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from aiokafka import ConsumerRebalanceListener, TopicPartition
from aiokafka import errors as kafka_errors
from aiokafka.protocol.coordination import FindCoordinatorRequest
from aiokafka.protocol.group import JoinGroupRequest, SyncGroupRequest

from .cluster import Cluster, Purpose
from .internals import GroupProtocol
from .requests import by_partition, commit_request, committed_request

# An offset, the epoch of the record before it, and a text.
Commit = tuple[int, int, str]

_CHECK_SECONDS = 0.25
_RETRY_SECONDS = 0.1
# A request to join must outlast the rebalance that it waits for.
_JOIN_MARGIN_SECONDS = 5
_GROUP = 0
_NO_GENERATION = -1


@dataclass
class Coordinator:
    """The way to the broker that keeps a group."""

    cluster: Cluster
    group_id: str
    rebalance_seconds: float = 0
    _node: int | None = None

    async def commit(
        self,
        commits: Mapping[TopicPartition, Commit],
        generation: int = _NO_GENERATION,
        member: str = "",
    ) -> None:
        """With no generation, only a group that has no members takes it."""
        await self._ask(commit_request(self.group_id, generation, member, commits))

    async def committed(self, partitions: Sequence[TopicPartition]) -> dict[TopicPartition, Commit]:
        """For those of the partitions that have a commit."""
        answers = (
            await self._ask(committed_request(self.group_id, partitions)) if partitions else {}
        )
        return {
            partition: (offset, epoch[0] if epoch else -1, text or "")
            for partition, (offset, *epoch, text, _) in answers.items()
            if offset >= 0
        }

    async def _ask(self, request: object) -> dict[TopicPartition, tuple[Any, ...]]:
        """Tries for as long as the error is one that passes."""
        while True:
            try:
                if (node := self._node) is None:
                    node = self._node = await self.find_coordinator()
                # If the caller gives up, a silent connection must still meet its timeout.
                sending = self.cluster.spawn(self.cluster.send(node, request, Purpose.OFFSETS))
                response = await asyncio.shield(sending)
                self._check(getattr(response, "error_code", 0), self.group_id)
                answers = by_partition(response)
                for partition, (*_, code) in answers.items():
                    self._check(code, partition.topic)
                return answers
            except kafka_errors.KafkaError as error:
                if not error.retriable:
                    raise
            self._node = None
            await asyncio.sleep(_RETRY_SECONDS)

    @staticmethod
    def _check(code: int, subject: str) -> None:
        if code:
            raise kafka_errors.for_code(code)(subject)

    async def find_coordinator(self) -> int:
        response = await self.cluster.ask_any(FindCoordinatorRequest(self.group_id, _GROUP))
        self._check(response.error_code, self.group_id)
        if response.coordinator_id not in self.cluster.layout.brokers:
            await self.cluster.refresh()
            raise kafka_errors.GroupCoordinatorNotAvailableError
        return int(response.coordinator_id)

    async def send(self, node: int, request: object) -> Any:
        seconds = self.cluster.timeout_seconds
        if isinstance(request, JoinGroupRequest | SyncGroupRequest):
            seconds = max(seconds, self.rebalance_seconds + _JOIN_MARGIN_SECONDS)
        try:
            response = await self.cluster.send(node, request, Purpose.GROUP, seconds=seconds)
        except kafka_errors.NodeNotReadyError:
            await asyncio.sleep(_RETRY_SECONDS)
            raise
        # A former coordinator that is cut off would still give out the offsets that it last knew.
        if not response.error_code:
            self._node = node
        return response

    async def follow(self, topics: Collection[str]) -> None:
        with contextlib.suppress(kafka_errors.KafkaError):
            await self.cluster.follow(topics)

    def partition_count(self, topic: str) -> int:
        return len(self.cluster.layout.topic(topic).leaders)

    def on_change(self, listener: Callable[[], None]) -> None:
        self.cluster.on_change(listener)


class Membership:
    def __init__(
        self, cluster: Cluster, group_id: str, session_seconds: float, rebalance_seconds: float
    ) -> None:
        self.coordinator = Coordinator(cluster, group_id, rebalance_seconds)
        self._protocol = GroupProtocol(
            self.coordinator, group_id, int(session_seconds * 1000), int(rebalance_seconds * 1000)
        )

    async def stay(self, topics: Sequence[str], listener: ConsumerRebalanceListener) -> None:
        """Join the group, and raise whatever error puts an end to that."""
        self._protocol.subscribe(topics, listener)
        while True:
            await asyncio.sleep(_CHECK_SECONDS)
            self._protocol.check_errors()

    async def commit(self, commits: Mapping[TopicPartition, Commit]) -> None:
        protocol, generation = self._protocol, self._protocol.generation
        # An expelled member has no generation. An empty group takes that for an administrator's
        # commit, and would go back to wherever this member was.
        if generation == _NO_GENERATION:
            raise kafka_errors.IllegalGenerationError
        try:
            await self.coordinator.commit(commits, generation, protocol.member_id)
        except (kafka_errors.UnknownMemberIdError, kafka_errors.IllegalGenerationError):
            if protocol.generation == generation:
                protocol.reset_generation()
            raise

    async def leave(self) -> None:
        await self._protocol.close()
