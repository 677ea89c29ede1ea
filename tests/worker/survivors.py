"""The audit of a pipeline whose input may have lost records. librdkafka does the reading."""

import json
import re
from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

from aiokafka.errors import KafkaError

from deploy.kafka.client import eventually
from tests.worker import librdkafka

MANUAL = Path(__file__).parents[2] / "docs" / "guarantees.md"


class Audit(NamedTuple):
    """Input records, each as its partition, leader epoch and offset."""

    survivors: set
    # Those with a result that are no longer in the log.
    lost_by_kafka: set
    duplicates: int


def manuals_is_new():
    (recipe,) = re.findall(r"```python\n(.*?)```", MANUAL.read_text(), re.DOTALL)
    namespace = {}
    exec(recipe, namespace)
    return namespace["is_new"]


async def audit(pipeline, servers):
    """Each record in the log has a result, repeats are identical, and the manual removes them."""
    inputs = await librdkafka.read(servers, pipeline.input)
    names = {(each.partition, each.leader_epoch, each.offset): each.value for each in inputs}
    ends = {each.partition: each.offset + 1 for each in inputs}
    outputs = []

    async def all_out():
        assert any(worker.process.poll() is None for worker in pipeline.workers)
        try:
            if await pipeline.committed() != ends:
                return False
        except KafkaError:
            return False
        outputs[:] = await librdkafka.read(servers, pipeline.output)
        return names.keys() <= {_place(json.loads(each.value)) for each in outputs}

    await eventually(all_out, "a result for each record in the log", every=0.5)
    is_new, first, by_key = manuals_is_new(), {}, defaultdict(list)
    for record in outputs:
        message = json.loads(record.value)
        place, whole = _place(message), (record.partition, *record[3:])
        assert is_new(record.partition, message) == (place not in first), "the recipe is wrong"
        if place in names and place not in first:
            given = json.loads(names[place])
            assert (message["id"], message["text"]) == (given["id"], given["text"])
            by_key[record.key].append(place)
        assert first.setdefault(place, whole) == whole, "a duplicate differs"
    assert all(places == sorted(places) for places in by_key.values())
    assert await librdkafka.read(servers, pipeline.dead) == []
    return Audit(set(names), first.keys() - names.keys(), len(outputs) - len(first))


def _place(message):
    return tuple(message["source"][name] for name in ("partition", "leader_epoch", "offset"))
