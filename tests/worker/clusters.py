"""Clusters whose brokers a test may kill."""

import contextlib
import signal

import pytest
from aiokafka.conn import create_conn
from aiokafka.errors import TopicAlreadyExistsError
from aiokafka.protocol.metadata import MetadataRequest

from deploy.kafka.broker import local_cluster
from deploy.kafka.client import Client, eventually
from tests.worker.relay import Relays

# The controller lets a killed broker back in only once it has missed it.
QUICK_TO_NOTICE = {"broker.session.timeout.ms": "3000", "broker.heartbeat.interval.ms": "300"}


@pytest.fixture
def lone_broker(kafka_installed):
    with local_cluster(properties=QUICK_TO_NOTICE) as (broker,):
        yield broker


@pytest.fixture(scope="module")
def two_brokers(kafka_installed):
    nearest = {"replica.selector.class": "org.apache.kafka.common.replica.RackAwareReplicaSelector"}
    with local_cluster(2, properties=QUICK_TO_NOTICE | nearest) as brokers:
        yield brokers


@pytest.fixture
def three_brokers(kafka_installed):
    properties = QUICK_TO_NOTICE | {"min.insync.replicas": "2"}
    with local_cluster(3, controllers=3, properties=properties) as brokers:
        yield brokers


async def place_group_coordinator(kafka, replicas, config=None):
    config = {"cleanup.policy": "compact"} | (config or {})
    with contextlib.suppress(TopicAlreadyExistsError):
        await kafka.create_topic("__consumer_offsets", config=config, replicas=replicas)


@contextlib.contextmanager
def frozen(process):
    process.send_signal(signal.SIGSTOP)
    try:
        yield
    finally:
        process.send_signal(signal.SIGCONT)


class RelayedCluster:
    """Three brokers, with a relay before each and another on its way to the controller.

    That is broker 0, or a node `apart`. Workers go by `links`. The test's own client, `kafka`,
    goes straight to the brokers.
    """

    def __init__(self, stack, apart=False, session_ms=3000):
        relays = stack.enter_context(Relays())
        self.controller_links = {}

        def detour(node, port):
            self.controller_links[node] = relays.to_port(port)
            return self.controller_links[node].port

        properties = {
            "broker.session.timeout.ms": str(session_ms),
            "broker.heartbeat.interval.ms": "500",
            "auto.leader.rebalance.enable": "false",
        }
        cluster = local_cluster(3, properties=properties, apart=apart, detour=detour)
        self.brokers = stack.enter_context(cluster)
        self.links = [relays.to_broker(broker) for broker in self.brokers]
        self.servers = ",".join(broker.address() for broker in self.brokers)
        self.relayed_servers = ",".join(link.address for link in self.links)
        self.kafka = Client(self.servers)

    async def partitions(self, topic, witness):
        """Each partition's leader and in-sync replicas, as the broker `witness` has them."""
        host, port = self.brokers[witness].address().split(":")
        connection = await create_conn(host, int(port), request_timeout_ms=120_000)
        try:
            ((*_, partitions),) = (await connection.send(MetadataRequest([topic], False))).topics
        finally:
            await connection.close()
        return {number: (leader, set(in_sync)) for _, number, leader, _, in_sync, *_ in partitions}

    async def until(self, topic, witness, condition, what):
        """Wait until `condition(leader, in_sync)` holds of every partition."""

        async def holds():
            partitions = await self.partitions(topic, witness)
            return partitions and all(condition(*each) for each in partitions.values())

        await eventually(holds, what, every=0.2)
