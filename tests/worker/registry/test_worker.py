"""A real worker and broker, with the registry's stand-in."""

import re

from deploy.kafka.client import eventually
from tests.worker.registry.support import STORY, STORY_PROTO, avro, field, header
from tests.worker.support import SENTENCE, article, headers_of, output_ids, outputs, send


def story(start, name):
    return start + avro(STORY, {"id": name, "text": SENTENCE})


async def test_every_format_is_tagged_alike_and_bad_records_keep_their_bytes(server, pipeline):
    as_avro, as_proto = server.register(STORY), server.register(STORY_PROTO, "PROTOBUF")
    bad = [story(as_avro, "cut")[:-3], story(header(99), "unknown")]
    good = [
        story(as_avro, "avro"),
        as_proto + b"\0" + field(1, "protobuf") + field(2, SENTENCE),
        server.register("{}", "JSON") + article("framed"),
        article("plain"),
    ]
    await send(pipeline, *good, *bad, *good)
    server.login = ("reader", "correct-horse")
    worker = pipeline.start_worker(
        processes=2,
        log_level="DEBUG",
        schema_registry_url=server.url,
        schema_registry_username="reader",
        schema_registry_password="correct-horse",
    )
    await pipeline.caught_up()

    messages = await outputs(pipeline)
    assert sorted(each["id"] for each in messages) == sorted(
        ["avro", "protobuf", "framed", "plain"] * 2
    )
    assert messages[0]["entities"]
    assert all(each["entities"] == messages[0]["entities"] for each in messages)
    letters = await pipeline.kafka.read(pipeline.dead)
    assert [letter.value for letter in letters] == bad
    codes = [headers_of(letter)["speedread-error"] for letter in letters]
    assert codes == ["schema_mismatch", "unusable_schema"]
    fetched = sorted(request.path for request in server.requests)
    assert fetched == [f"/schemas/ids/{id}" for id in (1, 2, 3, 99, 99)]
    assert "horse" not in worker.log


async def test_an_outage_stalls_the_worker_and_makes_no_dead_letter(server, pipeline):
    start, server.fault = server.register(STORY), (503, {})
    await send(pipeline, story(start, "a"), story(start, "b"))
    worker = pipeline.start_worker(
        schema_registry_url=server.url, record_timeout_seconds=5, stall_timeout_seconds=10
    )

    async def outlasts_both_timeouts():
        status, text = await worker.get("/readyz")
        waited = re.search(r"the schema registry has given no schema for (\d+) s", text)
        return status == 503 and waited and int(waited[1]) > 11

    await eventually(outlasts_both_timeouts, "the worker to wait, unready", every=0.5)
    assert "answers 503" in worker.log
    assert not any((await pipeline.committed()).values())

    server.fault = None
    await pipeline.caught_up()
    await worker.ready()
    assert await output_ids(pipeline) == ["a", "b"]
    assert await pipeline.kafka.end_offsets(pipeline.dead) == {}
