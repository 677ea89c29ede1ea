"""Clusters whose brokers a test may kill."""

import contextlib

import pytest
from aiokafka.errors import TopicAlreadyExistsError

from deploy.kafka.broker import local_cluster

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


async def place_group_coordinator(kafka, replicas):
    config = {"cleanup.policy": "compact"}
    with contextlib.suppress(TopicAlreadyExistsError):
        await kafka.create_topic("__consumer_offsets", config=config, replicas=replicas)
