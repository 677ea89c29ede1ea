"""From a record's bytes, through the registry's routes, to JSON."""

import json
import uuid
from datetime import UTC, datetime
from decimal import Decimal

import pytest

from speedread_worker.registry import client
from speedread_worker.registry.decoding import decode
from speedread_worker.registry.schema import SCHEMA_HEADER, SchemaError, with_schema_prefix
from speedread_worker.registry.settings import RegistrySettings
from tests.worker.registry.support import STORY, STORY_PROTO, avro, field, header

PROTO3 = 'syntax = "proto3"; '


@pytest.fixture
def decoded(server, monkeypatch):
    monkeypatch.setattr(client, "_RETRY_SECONDS", 0)
    registry = client.Registry(RegistrySettings(server.url))

    async def decoded(value):
        return decode(value, await registry.schemas_for([value]))

    return decoded


def record(name, **fields):
    members = [{"name": name, "type": kind} for name, kind in fields.items()]
    return {"type": "record", "name": name, "fields": members}


async def test_avro_types_become_plain_json(server, decoded):
    schema = record(
        "Story",
        text=["null", "string"],
        published={"type": "long", "logicalType": "timestamp-millis"},
        price={"type": "bytes", "logicalType": "decimal", "precision": 12, "scale": 9},
        digest="bytes",
        tags={"type": "map", "values": "long"},
        score="double",
    )
    value = {
        "text": "Zoë in Kraków",
        "published": datetime(2026, 3, 1, 12, tzinfo=UTC),
        "price": Decimal("0.000000012"),
        "digest": b"\xff\0",
        "tags": {"views": 2**62},
        "score": float("nan"),
    }
    assert json.loads(await decoded(server.register(schema) + avro(schema, value))) == value | {
        "published": "2026-03-01T12:00:00+00:00",
        "price": "0.000000012",
        "digest": "/wA=",
        "score": None,
    }


async def test_avro_references_are_followed_even_from_a_union(server, decoded):
    place = record("geo.Place", city="string")
    server.register(place, subject="geo/place")
    to_place = {"geo.Place": "geo/place"}
    server.register(record("Author", home="geo.Place"), references=to_place, subject="author")
    story = record("Story", by="Author", at="geo.Place")
    server.register(story, references={"Author": "author"} | to_place, subject="story")
    union = server.register(["null", "Story"], references={"Story": "story"})
    value = json.loads(await decoded(union + b"\x02" + b"\x08Oslo" + b"\x08Rome"))
    assert value == {"by": {"home": {"city": "Oslo"}}, "at": {"city": "Rome"}}
    assert len(server.requests) == 4


@pytest.mark.parametrize(
    ("schema", "format", "body"),
    [('"string"', None, b"\x04{}"), ('"bytes"', None, b"{}"), ("{}", "JSON", b"{}")],
)
async def test_json_behind_a_header_comes_out_as_it_is(server, decoded, schema, format, body):
    assert await decoded(server.register(schema, format) + body) == b"{}"


@pytest.mark.parametrize("value", [b'{"text": "a"}', b"", b"\0\0\0\0"])
async def test_a_value_with_no_header_is_left_alone(server, decoded, value):
    assert await decoded(value) == value
    assert not server.requests


async def test_protobuf_with_references_and_imports_that_no_one_registers(server, decoded):
    author = PROTO3 + "package staff; message Author { string name = 1; }"
    server.register(author, "PROTOBUF", subject="staff/author.proto")
    schema = """syntax = "proto3"; package news;
        import "staff/author.proto";
        import "google/protobuf/timestamp.proto";
        import "google/type/date.proto";
        import "confluent/meta.proto";
        import "confluent/type/decimal.proto";
        message Story {
          string body_text = 1 [(confluent.field_meta) = {tags: ["PUBLIC"]}];
          staff.Author by = 2;
          google.protobuf.Timestamp at = 3;
          google.type.Date day = 4;
          confluent.type.Decimal price = 5;
          bool paid = 6;
        }"""
    start = server.register(schema, "PROTOBUF", {"staff/author.proto": "staff/author.proto"})
    body = field(1, "Zoë") + field(2, field(1, "Ada")) + field(3, b"\x08\x3c")
    assert json.loads(await decoded(start + b"\0" + body + field(4, b"\x10\x05"))) == {
        "body_text": "Zoë",
        "by": {"name": "Ada"},
        "at": "1970-01-01T00:01:00Z",
        "day": {"year": 0, "month": 5, "day": 0},
        "paid": False,
    }


@pytest.mark.parametrize(
    ("tags", "inner"),
    [
        ("map<string, string> tags = 1;", b"\x00"),
        (
            "repeated TagsEntry tags = 1;"
            "message TagsEntry { option map_entry = true; string key = 1; string value = 2; }",
            b"\x02",
        ),
    ],
)
async def test_indexes_choose_a_message_however_maps_are_written(server, decoded, tags, inner):
    schema = PROTO3 + f"message A {{}} message B {{ {tags} message C {{ string text = 1; }} }}"
    start = server.register(schema, "PROTOBUF")
    entry = field(1, field(1, "desk") + field(2, "sport"))
    assert await decoded(start + b"\x02\x02" + entry) == b'{"tags":{"desk":"sport"}}'
    assert await decoded(start + b"\x04\x02" + inner + field(1, "Oslo")) == b'{"text":"Oslo"}'


async def test_bytes_that_do_not_fit_are_refused_and_not_quoted(server, decoded):
    as_avro, as_proto = server.register(STORY), server.register(STORY_PROTO, "PROTOBUF")
    whole = avro(STORY, {"id": "a", "text": "Kowalczyk"})
    for value in (
        *(as_avro + body for body in (b"", whole[:-1], whole + b"\0")),
        *(as_proto + body for body in (b"", b"\x02\x02", b"\x02\x01", b"\xff" * 9, b"\xfe\x7f")),
        as_proto + b"\0" + field(2, "Kowalczyk")[:-1],
    ):
        with pytest.raises(SchemaError) as raised:
            await decoded(value)
        assert raised.value.code == "schema_mismatch"
        assert "Kowal" not in raised.value.detail


@pytest.mark.parametrize(
    ("schema", "format", "references", "problem"),
    [
        (record("Story", by="Author"), None, {}, "is not valid"),
        (STORY, None, {"Author": "gone"}, "refers to subjects/gone/versions/1, which is not"),
        ("<xs:schema/>", "XSD", {}, "is neither Avro, Protobuf nor JSON"),
        (PROTO3 + "message A { B b = 1; }", "PROTOBUF", {}, '"B" is not defined'),
        (PROTO3 + 'import "loop.proto";', "PROTOBUF", {"loop.proto": "loop"}, "recursively"),
        (STORY_PROTO, "PROTOBUF", {"../outside.proto": "loop"}, "not a relative path"),
    ],
)
async def test_a_schema_that_can_never_work_is_named(
    server, decoded, schema, format, references, problem
):
    server.register(PROTO3 + 'import "loop.proto";', "PROTOBUF", {"loop.proto": "loop"}, "loop")
    with pytest.raises(SchemaError) as raised:
        await decoded(server.register(schema, format, references) + b"\0")
    assert raised.value.code == "unusable_schema"
    assert raised.value.detail.startswith("Schema 2 ")
    assert problem in raised.value.detail


@pytest.mark.parametrize("id", [7, 2**32 - 1])
async def test_an_id_that_the_registry_lacks_is_named(decoded, id):
    with pytest.raises(SchemaError, match=f"Schema {id} is not in the registry"):
        await decoded(header(id) + b"{}")


def logical(kind, meaning, **others):
    return {"type": kind, "logicalType": meaning, **others}


@pytest.mark.parametrize(
    ("kind", "raw", "shown"),
    [
        (logical("bytes", "decimal", precision=64, scale=127), b"\x01", "AQ=="),
        (logical("bytes", "decimal"), b"\x01", "AQ=="),
        (logical("bytes", "decimal", precision=10**9, scale=10**9), b"\x01", "AQ=="),
        (logical("bytes", "decimal", precision=2, scale=1), b"\x30\x39", "1234.5"),
        (logical("fixed", "decimal", name="F", size=1, precision=9), b"\xff", "-1"),
        (logical("fixed", "duration", name="F", size=12), bytes(12), "A" * 16),
        (logical("string", "uuid"), "", ""),
        (logical("string", "decimal", precision=4), "1.5", "1.5"),
        (logical("long", "timestamp-millis"), 2**62, 2**62),
        (logical("long", "local-timestamp-micros"), -(2**62), -(2**62)),
        (logical("int", "date"), 2**31 - 1, 2**31 - 1),
        (logical("int", "time-millis"), -1, -1),
        (logical("long", ["no", "name"]), 7, 7),
    ],
)
async def test_an_avro_value_that_cannot_be_converted_stands(server, decoded, kind, raw, shown):
    plain = {name: kind[name] for name in ("type", "name", "size") if name in kind}
    body = avro(record("Story", text="string", side=["null", plain]), {"text": "a", "side": raw})
    start = server.register(record("Story", text="string", side=["null", kind]))
    assert json.loads(await decoded(start + body)) == {"text": "a", "side": shown}


async def test_avro_text_that_is_not_utf_8_is_read_as_java_reads_it(server, decoded):
    value = await decoded(server.register(STORY) + b"\x06cl\xe9" + b"\x02a")
    assert json.loads(value) == {"id": "cl\ufffd", "text": "a"}


async def test_a_protobuf_part_with_no_json_form_keeps_its_fields(server, decoded):
    imports = "".join(f'import "google/protobuf/{name}.proto";' for name in ("any", "timestamp"))
    schema = f"""{PROTO3} {imports} message Story {{
        string text = 1; repeated google.protobuf.Any extras = 2; int64 views = 3;
        map<string, google.protobuf.Timestamp> times = 4; bool paid = 5; }}"""
    unknown = field(2, field(1, "types/Unknown") + field(2, b"\x08\x01"))
    times = b"".join(
        field(4, field(1, name) + field(2, b"\x08" + seconds))
        for name, seconds in [("good", b"\x3c"), ("bad", b"\x80" * 8 + b"\x01")]
    )
    body = field(1, "a") + unknown + b"\x18\x07" + times
    assert json.loads(await decoded(server.register(schema, "PROTOBUF") + b"\0" + body)) == {
        "text": "a",
        "extras": [{"type_url": "types/Unknown", "value": "CAE="}],
        "views": "7",
        "times": {"good": "1970-01-01T00:01:00Z", "bad": {"seconds": 2**56}},
        "paid": False,
    }


async def test_a_guid_in_a_header_that_is_no_longer_true_costs_no_json(server, decoded):
    guid = uuid.uuid4()
    headers = [(SCHEMA_HEADER, b"\x01" + guid.bytes)]
    server.entries[f"/schemas/guids/{guid}"] = {"schema": json.dumps(STORY)}
    assert await decoded(with_schema_prefix(b'{"text": "a"}', headers)) == b'{"text": "a"}'
    with pytest.raises(SchemaError, match=f"cannot be read by schema {guid}"):
        await decoded(with_schema_prefix(b"\xff", headers))
    assert with_schema_prefix(None, headers) is None
    assert with_schema_prefix(b"{}", [(SCHEMA_HEADER, b"7")]) == b"{}"


async def test_a_registry_from_before_guids_is_not_waited_for(server, decoded, monkeypatch):
    answer, no_route = server.answer, (404, {"error_code": 404})
    monkeypatch.setattr(server, "answer", lambda it: no_route if "guids" in it.path else answer(it))
    with pytest.raises(SchemaError, match="is not in the registry"):
        await decoded(b"\x01" + bytes(16) + b"\x02a")
