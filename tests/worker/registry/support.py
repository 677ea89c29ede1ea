"""A stand-in for a schema registry, which serves the two routes of its REST API that are read."""

import io
import json
from urllib.parse import quote

import fastavro

from tests.worker.web_server import WebServer

STORY = {
    "type": "record",
    "name": "Story",
    "fields": [{"name": "id", "type": "string"}, {"name": "text", "type": "string"}],
}
STORY_PROTO = 'syntax = "proto3"; message Story { string id = 1; string text = 2; }'


class RegistryServer(WebServer):
    def __init__(self, *arguments, **options):
        super().__init__(*arguments, **options)
        self.login = None
        self.entries = {}

    def register(self, schema, format=None, references=(), subject=None):
        """The header of the schema's records. `references` maps names to subjects."""
        id = len(self.entries) + 1
        entry = {"schema": schema if isinstance(schema, str) else json.dumps(schema)}
        if format:
            entry["schemaType"] = format
        if references:
            entry["references"] = [
                {"name": name, "subject": other, "version": 1} for name, other in references.items()
            ]
        path = f"/subjects/{quote(subject, '')}/versions/1" if subject else f"/schemas/ids/{id}"
        self.entries[path] = entry
        return header(id)

    def answer(self, request):
        path = request.path.partition("?")[0]
        if request.login != self.login:
            return 401, {"error_code": 401, "message": "Unauthorized"}
        if path in self.entries:
            return 200, self.entries[path]
        codes = {"schemas": 40403, "subjects": 40401}
        return 404, {"error_code": codes.get(path.split("/")[1], 404), "message": "Not found"}


def header(id):
    return b"\0" + id.to_bytes(4)


def avro(schema, value):
    stream = io.BytesIO()
    fastavro.schemaless_writer(stream, schema, value)
    return stream.getvalue()


def field(number, content):
    """A Protobuf field of under 128 bytes that is text or a message."""
    content = content.encode() if isinstance(content, str) else content
    return bytes([number << 3 | 2, len(content)]) + content
