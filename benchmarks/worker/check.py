"""Sends the benchmark text through once, and checks everything that comes out."""

import json

from benchmarks.worker.rig import Rig, require


async def report(rig: Rig) -> dict[str, str]:
    names, articles = await rig.topics("check"), rig.articles
    await rig.kafka.publish(names.input_topic, rig.values(len(articles)))
    async with rig.worker(names) as worker:
        metrics = await worker.finished(len(articles))
    messages = [json.loads(record.value) for record in await rig.kafka.read(names.output_topic)]

    ids = sorted(int(message["id"]) for message in messages)
    require(ids == list(range(len(articles))), "some articles are missing or repeated")
    entities = unchanged = 0
    for message in messages:
        unchanged += message["text"] == articles[int(message["id"])]["text"]
        for entity in message["entities"]:
            found = message[entity["field"]][entity["start"] : entity["end"]]
            require(found == entity["text"], f"a wrong offset in article {message['id']}")
            entities += 1
    committed = await rig.kafka.committed(names.group_id, names.input_topic)
    require(committed == await rig.kafka.end_offsets(names.input_topic), "commits fall short")
    tokens = sum(message["tokens"] for message in messages)
    require(tokens == metrics["speedread_tokens_total"], "/metrics has another count of tokens")
    counted = sum(value for name, value in metrics.items() if "_entities_total" in name)
    require(entities == counted > 0, "/metrics has another count of entities")
    return {
        "check": (
            f"All {len(messages):,} articles came out once, {unchanged:,} with their text "
            f"unchanged. All {entities:,} entities have the right offsets, the commits reach the "
            f"end, and `/metrics` agrees on the {tokens:,} tokens."
        )
    }
