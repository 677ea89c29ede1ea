"""Fetches each schema once, with all that it refers to, and waits out the registry's outages."""

import asyncio
import contextlib
import logging
import math
import time
from collections.abc import Iterable
from http import HTTPStatus
from typing import Any, NamedTuple
from urllib.parse import quote

import orjson

from ..kafka.extra import require_extra
from ..kafka.tls import tls_context
from ..kafka.web import UnreachableError, request
from .protoc import compile_protos
from .schema import Schema, UnusableSchemaError, is_guid, name_of, schema_id
from .settings import RegistrySettings

log = logging.getLogger(__name__)

# No such subject, version or schema. Any other 404 comes from a proxy or a wrong URL.
_NOT_FOUND_CODES = (40401, 40402, 40403)
_RETRY_SECONDS = 1.0
# A schema may yet be imported or restored, so a verdict against it does not stand for good.
_UNUSABLE_SECONDS = 60.0
# Records that only look as if they had a header can name any number of ids.
_MOST_SCHEMAS = 10_000
_MOST_REFERENCES = 500


class _NoRouteError(UnreachableError):
    """A 404 that names no missing schema."""


class _Entry(NamedTuple):
    """What the registry holds under an id or a subject's version."""

    format: str
    text: str
    # The path of each entry that it refers to, by the name that it uses for it.
    references: dict[str, str]


class Registry:
    def __init__(self, settings: RegistrySettings) -> None:
        require_extra(
            "SPEEDREAD_SCHEMA_REGISTRY_URL",
            *("fastavro", "google.protobuf", "google.type", "grpc_tools"),
        )
        tls_context(settings.tls)
        self._settings = settings
        self._schemas: dict[int, tuple[Schema, float]] = {}
        self._referred: dict[str, _Entry] = {}
        self._fetching = asyncio.Lock()

    async def schemas_for(self, values: Iterable[bytes | None]) -> dict[int, Schema]:
        """The schemas that these values name. Waits for as long as the registry is down."""
        wanted = {each for each in map(schema_id, values) if each is not None}
        schemas = self._known(wanted)
        if len(schemas) < len(wanted):
            async with self._fetching:
                schemas |= self._known(wanted)
                schemas |= await self._learn(wanted - schemas.keys())
        return schemas

    def _known(self, ids: set[int]) -> dict[int, Schema]:
        now = time.monotonic()
        kept = (self._schemas[each] for each in ids if each in self._schemas)
        return {schema.id: schema for schema, until in kept if now < until}

    async def _learn(self, ids: set[int]) -> dict[int, Schema]:
        schemas = {each: await self._fetch_patiently(each) for each in ids}
        # One node of a registry may hear of a new schema a moment after another has given it out.
        if doubtful := [schema.id for schema in schemas.values() if schema.problem]:
            await asyncio.sleep(_RETRY_SECONDS)
            schemas |= {each: await self._fetch_patiently(each) for each in doubtful}
        for schema in schemas.values():
            if schema.problem:
                log.warning("schema %s %s", name_of(schema.id), schema.problem)
            else:
                log.info(
                    "fetched a schema", extra={"id": name_of(schema.id), "format": schema.format}
                )
            lifetime = _UNUSABLE_SECONDS if schema.problem else math.inf
            self._schemas[schema.id] = schema, time.monotonic() + lifetime
        while len(self._schemas) > _MOST_SCHEMAS:
            del self._schemas[next(iter(self._schemas))]
        return schemas

    async def _fetch_patiently(self, id: int) -> Schema:
        while True:
            try:
                return await self._fetch(id)
            except UnusableSchemaError as error:
                return Schema(id, problem=str(error))
            except UnreachableError as error:
                log.warning("the schema registry %s; waiting for schema %s", error, name_of(id))
                await asyncio.sleep(_RETRY_SECONDS)

    async def _fetch(self, id: int) -> Schema:
        entry = None
        if is_guid(id):
            entry = await self._get_by_guid(id)
        # An id is a signed number, and a registry may answer a larger one with a bare 404.
        elif id < 1 << 31:
            entry = await self._get(f"schemas/ids/{id}")
        if entry is None:
            raise UnusableSchemaError("is not in the registry")
        if entry.format == "JSON":
            return Schema(id, entry.format)
        if entry.format not in ("AVRO", "PROTOBUF"):
            raise UnusableSchemaError("is neither Avro, Protobuf nor JSON")
        texts: dict[str, str] = {}
        await self._gather(entry, texts, set())
        if entry.format == "PROTOBUF":
            return Schema(id, entry.format, await compile_protos(entry.text, texts))
        # Two names may lead to one text, which must define its types only once.
        return Schema(id, entry.format, orjson.dumps([*dict.fromkeys(texts.values()), entry.text]))

    async def _get_by_guid(self, id: int) -> _Entry | None:
        path = f"schemas/guids/{name_of(id)}"
        with contextlib.suppress(_NoRouteError):
            return await self._get(path)
        # A registry from before GUIDs has no such route. Unlike a proxy in trouble, it has this.
        await self._get("schemas/ids/0")
        with contextlib.suppress(_NoRouteError):
            return await self._get(path)
        return None

    async def _gather(self, entry: _Entry, texts: dict[str, str], seen: set[str]) -> None:
        """Add what an entry refers to, each text after those that it needs."""
        for name, path in entry.references.items():
            if name in seen:
                continue
            seen.add(name)
            if len(seen) > _MOST_REFERENCES:
                raise UnusableSchemaError(f"refers to more than {_MOST_REFERENCES} others")
            # A version that was only soft-deleted still serves the schemas that refer to it.
            referred = self._referred.get(path) or await self._get(f"{path}?deleted=true")
            if referred is None:
                raise UnusableSchemaError(f"refers to {path}, which is not in the registry")
            self._referred[path] = referred
            await self._gather(referred, texts, seen)
            texts[name] = referred.text

    async def _get(self, path: str) -> _Entry | None:
        """None means that the registry itself says that it has no such entry."""
        settings = self._settings
        url = f"{(settings.schema_registry_url or '').rstrip('/')}/{path}"
        status, fields = await request(url, settings.tls, settings.login)
        if status == HTTPStatus.NOT_FOUND and fields.get("error_code") in _NOT_FOUND_CODES:
            return None
        if status in (HTTPStatus.UNAUTHORIZED, HTTPStatus.FORBIDDEN):
            raise UnreachableError(
                f"answers {status}: check SPEEDREAD_SCHEMA_REGISTRY_USERNAME, its password and "
                "its right to read subjects"
            )
        if status == HTTPStatus.OK and (entry := _entry(fields)):
            return entry
        kind = _NoRouteError if status == HTTPStatus.NOT_FOUND else UnreachableError
        raise kind(f"answers {status} with no schema")


def _entry(fields: dict[str, Any]) -> _Entry | None:
    try:
        references = {
            str(each["name"]): f"subjects/{quote(each['subject'], '')}/versions/{each['version']:d}"
            for each in fields.get("references") or ()
        }
    except (KeyError, TypeError, ValueError):
        return None
    text = fields.get("schema")
    format = fields.get("schemaType") or "AVRO"
    return _Entry(format, text, references) if isinstance(text, str) else None
