"""Fetching: once, with a login, and through every kind of outage."""

import asyncio
import re
import sys

import pytest
import trustme

from deploy.kafka.client import eventually
from speedread.errors import SettingsError
from speedread.flags import Secret
from speedread_worker.errors import WorkerError
from speedread_worker.registry import client
from speedread_worker.registry.client import Registry
from speedread_worker.registry.settings import RegistrySettings
from tests.worker.registry.support import STORY, STORY_PROTO, RegistryServer, header


@pytest.fixture(autouse=True)
def quick_retries(monkeypatch):
    monkeypatch.setattr(client, "_RETRY_SECONDS", 0.01)


def settings(url=None, **others):
    named = {f"schema_registry_{name}": value for name, value in others.items()}
    return RegistrySettings(url, **named)


async def waits_until(mend, registry, value, caplog, cause):
    """The schema comes only after `mend`, and meanwhile the log gives the cause."""
    caplog.clear()
    fetching = asyncio.create_task(registry.schemas_for([value]))
    await eventually(lambda: caplog.text.count(cause) > 2 or fetching.done(), cause)
    assert not fetching.done()
    mend()
    [schema] = (await asyncio.wait_for(fetching, 120)).values()
    assert (schema.format, schema.problem) == ("AVRO", "")


async def test_a_schema_is_fetched_once_and_then_outlives_the_registry(server):
    registry, value = Registry(settings(server.url + "/")), server.register(STORY)
    first, second = await asyncio.gather(*(registry.schemas_for([value, None]) for _ in "ab"))
    server.fault = 503, {}
    assert first == second == await registry.schemas_for([value] * 3)
    assert [request.path for request in server.requests] == ["/schemas/ids/1"]


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ((0, b""), "cannot be reached"),
        ((500, {"error_code": 50001}), "answers 500"),
        ((429, b"slow down"), "answers 429"),
        ((404, b"<h1>no healthy upstream</h1>"), "answers 404 with no schema"),
        ((404, {"error_code": 404}), "answers 404 with no schema"),
        ((403, {"error_code": 40301}), "its right to read subjects"),
        ((302, b""), "answers 302"),
        ((200, b"<h1>Sign in</h1>"), "answers 200 with no schema"),
        ((200, {"schema": "{}", "references": [{}]}), "answers 200 with no schema"),
    ],
)
async def test_no_outage_is_blamed_on_a_record(server, caplog, fault, cause):
    server.fault, value = fault, server.register(STORY)
    registry = Registry(settings(server.url))
    await waits_until(lambda: setattr(server, "fault", None), registry, value, caplog, cause)


async def test_a_missing_schema_is_asked_for_twice_and_then_again_later(server, monkeypatch):
    registry = Registry(settings(server.url))
    for _ in range(3):
        assert (await registry.schemas_for([header(9)]))[9].problem
    assert len(server.requests) == 2

    monkeypatch.setattr(client, "_UNUSABLE_SECONDS", 0)
    assert (await registry.schemas_for([header(1)]))[1].problem
    assert not (await registry.schemas_for([server.register(STORY)]))[1].problem


async def test_a_rotated_password_is_picked_up(server, caplog, tmp_path):
    file = tmp_path / "password"
    file.write_text("old-horse")
    login = {"username": Secret("reader"), "password": Secret("old-horse", str(file))}
    registry, server.login = Registry(settings(server.url, **login)), ("reader", "new:hörse")
    value = server.register(STORY)
    await waits_until(lambda: file.write_text("new:hörse\n"), registry, value, caplog, "401")
    assert "rse" not in caplog.text


async def test_mutual_tls_and_a_rotated_authority(caplog, tmp_path):
    authority, ca, identity = trustme.CA(), tmp_path / "ca", tmp_path / "identity"
    trustme.CA().cert_pem.write_to_path(ca)
    authority.issue_cert("worker.test").private_key_and_cert_chain_pem.write_to_path(identity)
    with RegistryServer(authority, wants_certificate=True) as server:
        await waits_until(
            lambda: authority.cert_pem.write_to_path(ca),
            Registry(settings(server.url, ca_file=str(ca), cert_file=str(identity))),
            server.register(STORY),
            caplog,
            "not trusted: check its URL and SPEEDREAD_SCHEMA_REGISTRY_CA_FILE",
        )


async def test_a_compiler_that_cannot_run_is_not_blamed_on_the_schema(server, monkeypatch):
    monkeypatch.setattr(sys, "executable", "false")
    value = server.register(STORY_PROTO, "PROTOBUF")
    with pytest.raises(WorkerError, match="cannot compile a Protobuf schema"):
        await Registry(settings(server.url)).schemas_for([value])


def test_a_missing_extra_is_named(server, monkeypatch):
    monkeypatch.setitem(sys.modules, "fastavro", None)
    with pytest.raises(SettingsError, match=re.escape("pip install '.[kafka]'")):
        Registry(settings(server.url))


@pytest.mark.parametrize(
    ("url", "others", "message"),
    [
        ("registry.test:8081", {}, "must be an http or https URL"),
        ("http://registry.test:port", {}, "must be an http or https URL"),
        ("https://reader:hunter2@registry.test", {}, "must not hold a login"),
        ("https://registry.test", {"password": Secret("hunter2")}, "go together"),
        ("http://registry.test", {"ca_file": "ca.pem"}, "is not https"),
        ("https://registry.test", {"key_file": "key.pem"}, "needs SPEEDREAD_SCHEMA_REGISTRY_CERT"),
        (None, {"username": Secret("reader")}, "no SPEEDREAD_SCHEMA_REGISTRY_URL"),
    ],
)
def test_a_bad_setting_is_named(url, others, message):
    with pytest.raises(SettingsError, match=message) as raised:
        settings(url, **others)
    assert "hunter2" not in str(raised.value)
