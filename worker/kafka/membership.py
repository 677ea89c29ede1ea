"""A consumer group's member, without the consumer's fetching."""

import asyncio
import math
from collections.abc import Mapping, Sequence

from aiokafka import AIOKafkaClient, ConsumerRebalanceListener, TopicPartition
from aiokafka import errors as kafka_errors
from aiokafka.consumer.group_coordinator import GroupCoordinator
from aiokafka.consumer.subscription_state import SubscriptionState
from aiokafka.structs import OffsetAndMetadata

_CHECK_SECONDS = 0.25


class Membership(GroupCoordinator):  # type: ignore[misc]
    def __init__(
        self, client: AIOKafkaClient, group_id: str, session_ms: int, rebalance_ms: int
    ) -> None:
        subscription = SubscriptionState()
        subscription.register_fetch_waiters(set())
        super().__init__(
            client,
            subscription,
            group_id=group_id,
            enable_auto_commit=False,
            session_timeout_ms=session_ms,
            heartbeat_interval_ms=min(1000, session_ms // 4),
            rebalance_timeout_ms=rebalance_ms,
            # A worker that is full stays in the group. The watchdog ends one that is stuck.
            max_poll_interval_ms=math.inf,
        )

    async def stay(self, topics: Sequence[str], listener: ConsumerRebalanceListener) -> None:
        """Join the group, and raise whatever error puts an end to that."""
        await self._client.set_topics(topics)
        self._subscription.subscribe(set(topics), listener)
        while True:
            await asyncio.sleep(_CHECK_SECONDS)
            self.check_errors()

    async def commit(self, offsets: Mapping[TopicPartition, OffsetAndMetadata]) -> None:
        await self.commit_offsets(None, offsets)

    async def _do_commit_offsets(self, assignment: object, offsets: object) -> None:
        # An expelled member has generation -1. An empty group takes that for an administrator's
        # commit, and would go back to wherever this member was.
        if self.generation < 0:
            raise kafka_errors.IllegalGenerationError
        await super()._do_commit_offsets(assignment, offsets)
