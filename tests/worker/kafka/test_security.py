"""TLS, logins and ACLs, on one broker with a listener for each."""

from types import SimpleNamespace

import pytest
import trustme
from aiokafka.protocol.admin import CreateAclsRequest
from cryptography.hazmat.primitives import serialization

from deploy.kafka.broker import local_cluster
from deploy.kafka.client import Client, eventually
from tests.worker.support import Feed, article, fails_with, headers_of, makes_progress, replay, send

PASSWORD = "correct-horse-battery"
KEY_PASSWORD = "staple-of-the-key"
# Numbers of Kafka's protocol.
TOPIC, GROUP = 2, 3
READ, WRITE, DESCRIBE = 3, 4, 8
LITERAL = ALLOW = 3


def pkcs8(certificate, password=None):
    key = serialization.load_pem_private_key(certificate.private_key_pem.bytes(), None)
    encryption = (
        serialization.BestAvailableEncryption(password.encode())
        if password
        else serialization.NoEncryption()
    )
    return key.private_bytes(
        serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, encryption
    )


@pytest.fixture(scope="module")
def secure(kafka_installed, tmp_path_factory):
    folder = tmp_path_factory.mktemp("secrets")
    authority = trustme.CA()
    server = authority.issue_cert("127.0.0.1")
    client = authority.issue_cert("worker.test", common_name="worker")
    contents = {
        "ca": authority.cert_pem.bytes(),
        "other_ca": trustme.CA().cert_pem.bytes(),
        "server": pkcs8(server) + server.cert_chain_pems[0].bytes(),
        "cert": client.cert_chain_pems[0].bytes(),
        "key": pkcs8(client, KEY_PASSWORD),
        "password": f"{PASSWORD}\n".encode(),
    }
    for name, content in contents.items():
        (folder / name).write_bytes(content)
    files = SimpleNamespace(**{name: folder / name for name in contents})

    module = "org.apache.kafka.common.security"
    scram = f"{module}.scram.ScramLoginModule required;"
    properties = {
        "authorizer.class.name": "org.apache.kafka.metadata.authorizer.StandardAuthorizer",
        "super.users": "User:ANONYMOUS",
        "ssl.keystore.type": "PEM",
        "ssl.keystore.location": files.server,
        "ssl.truststore.type": "PEM",
        "ssl.truststore.location": files.ca,
        "ssl.principal.mapping.rules": "RULE:^.*CN=([a-z]+).*$/$1/,DEFAULT",
        "listener.name.mtls.ssl.client.auth": "required",
        "listener.name.sasl.sasl.enabled.mechanisms": "PLAIN,SCRAM-SHA-256,SCRAM-SHA-512",
        "listener.name.sasl.plain.sasl.jaas.config": (
            f'{module}.plain.PlainLoginModule required user_worker="{PASSWORD}";'
        ),
        "listener.name.sasl.scram-sha-256.sasl.jaas.config": scram,
        "listener.name.sasl.scram-sha-512.sasl.jaas.config": scram,
        "listener.name.bare.sasl.enabled.mechanisms": "SCRAM-SHA-256,SCRAM-SHA-512",
        "listener.name.bare.scram-sha-256.sasl.jaas.config": scram,
        "listener.name.bare.scram-sha-256.connections.max.reauth.ms": "4000",
        "listener.name.bare.scram-sha-512.sasl.jaas.config": scram,
    }
    users = [
        f"--add-scram=SCRAM-SHA-{bits}=[name=worker,password={PASSWORD}]" for bits in (256, 512)
    ]
    listeners = {"TLS": "SSL", "MTLS": "SSL", "SASL": "SASL_SSL", "BARE": "SASL_PLAINTEXT"}
    with local_cluster(listeners=listeners, properties=properties, format_arguments=users) as nodes:
        yield SimpleNamespace(broker=nodes[0], files=files, kafka=Client(nodes[0].address()))


def logins(secure):
    files, address = secure.files, secure.broker.address
    tls = {"security_protocol": "SSL", "ssl_ca_file": files.ca}
    sasl = tls | {
        "bootstrap_servers": address("SASL"),
        "security_protocol": "SASL_SSL",
        "sasl_username": "worker",
        "sasl_password": PASSWORD,
    }
    from_file = {"sasl_password": "", "sasl_password_file": files.password}
    certificate = {"ssl_cert_file": files.cert, "ssl_key_file": files.key}
    return {
        "TLS": tls | {"bootstrap_servers": address("TLS")},
        "mutual TLS": tls
        | certificate
        | {"bootstrap_servers": address("MTLS"), "ssl_key_password": KEY_PASSWORD},
        "PLAIN": sasl,
        "SCRAM-SHA-256": sasl | {"sasl_mechanism": "SCRAM-SHA-256"},
        "SCRAM-SHA-512": sasl | from_file | {"sasl_mechanism": "SCRAM-SHA-512"},
        "SCRAM without TLS": sasl
        | {
            "bootstrap_servers": address("BARE"),
            "security_protocol": "SASL_PLAINTEXT",
            "sasl_mechanism": "SCRAM-SHA-512",
            "ssl_ca_file": "",
        },
    }


async def grant(pipeline, group_suffix="", **changes):
    """Give the user `worker` the least ACLs that the docs list, with these changes."""
    operations = {"input": READ, "output": WRITE, "dead": WRITE, "group": READ} | changes
    async with pipeline.kafka.admin() as admin:
        for role, operation in operations.items():
            if operation:
                kind, name = GROUP if role == "group" else TOPIC, getattr(pipeline, role)
                name += group_suffix if role == "group" else ""
                request = CreateAclsRequest(
                    kind, name, LITERAL, "User:worker", "*", operation, ALLOW
                )
                response = await admin._send_request(request)
                assert response.creation_responses[0][0] == 0
    # The broker learns of changes in order, so once it knows this topic it knows the ACLs.
    await pipeline.kafka.create_topic(f"{pipeline.group}.marker")


@pytest.fixture
async def pipeline(new_pipeline, secure):
    one = {"partitions": 1}
    return await new_pipeline(secure.kafka, input=one, output=one)


@pytest.mark.parametrize(
    "login", ["TLS", "mutual TLS", "PLAIN", "SCRAM-SHA-256", "SCRAM-SHA-512", "SCRAM without TLS"]
)
async def test_each_login_works_with_the_least_acls_and_logs_no_secret(secure, pipeline, login):
    await grant(pipeline)
    feed = Feed(pipeline)
    await feed.send(20)
    worker = pipeline.start_worker(**logins(secure)[login], log_level="DEBUG")
    assert await feed.audit() == 0
    assert PASSWORD not in str(worker.children()[0].environ())
    assert await worker.stop() == 0
    for secret in (PASSWORD, KEY_PASSWORD, "Kowalczyk"):
        assert secret not in worker.log


NO_CERTIFICATE = {"ssl_cert_file": "", "ssl_key_file": "", "stall_timeout_seconds": 1}
NO_TLS = {"security_protocol": "PLAINTEXT", "ssl_ca_file": "", "stall_timeout_seconds": 1}
NO_LOGIN = {"security_protocol": "SSL", "sasl_username": "", "sasl_password": ""}


@pytest.mark.parametrize(
    ("login", "mistake", "cause"),
    [
        ("PLAIN", {"sasl_password": "wrong-horse"}, "wrong PLAIN user name or password"),
        ("SCRAM-SHA-256", {"sasl_password": "wrong-horse"}, "authentication failed"),
        ("SCRAM without TLS", {"sasl_mechanism": "PLAIN"}, "does not offer the SASL mechanism"),
        ("TLS", {"ssl_ca_file": "other_ca"}, "is not trusted"),
        ("TLS", NO_TLS, "SPEEDREAD_SECURITY_PROTOCOL"),
        ("PLAIN", NO_LOGIN, "SPEEDREAD_SECURITY_PROTOCOL"),
        ("mutual TLS", NO_CERTIFICATE, "client certificate"),
        ("mutual TLS", {"ssl_key_password": "wrong-horse"}, "SPEEDREAD_SSL_KEY_PASSWORD"),
    ],
)
async def test_a_failed_login_names_its_cause(secure, pipeline, login, mistake, cause):
    if mistake.get("ssl_ca_file"):
        mistake = {"ssl_ca_file": secure.files.other_ca}
    await send(pipeline, article("a"))
    worker = pipeline.start_worker(**logins(secure)[login] | mistake, log_level="DEBUG")
    await fails_with(worker, cause)
    assert "-horse" not in worker.log
    assert await pipeline.committed() == {}


@pytest.mark.parametrize(
    ("role", "operation", "cause"),
    [
        ("input", None, "not authorized to use the topic"),
        ("input", DESCRIBE, "not authorized to read the topic"),
        ("group", None, "not authorized to use the group"),
        ("output", DESCRIBE, "not authorized to write to the topic"),
        ("dead", DESCRIBE, "not authorized to write to the topic"),
    ],
)
async def test_a_denied_acl_is_named_and_nothing_is_committed(
    secure, pipeline, role, operation, cause
):
    await grant(pipeline, **{role: operation})
    await send(pipeline, b"{bad" if role == "dead" else article("a"), article("b"))
    worker = pipeline.start_worker(**logins(secure)["PLAIN"])
    await fails_with(worker, f"{cause} {getattr(pipeline, role)}")
    assert await pipeline.committed() == {}
    assert await pipeline.kafka.end_offsets(pipeline.dead) == {}


async def test_a_limit_that_may_not_be_read_is_asked_for(secure, new_pipeline):
    small = {"config": {"max.message.bytes": "8000"}}
    pipeline = await new_pipeline(secure.kafka, output=small, dead=small)
    await grant(pipeline)
    await send(pipeline, article("long", "and so on " * 1000), b"{" + b"bad " * 3000)
    login = logins(secure)["PLAIN"]
    await fails_with(pipeline.start_worker(**login), "too large", "SPEEDREAD_MAX_OUTPUT_BYTES")
    assert await pipeline.committed() == {}

    pipeline.start_worker(**login, max_output_bytes=8000)
    await pipeline.caught_up()
    (output,), (letter,) = [
        await secure.kafka.read(each) for each in (pipeline.output, pipeline.dead)
    ]
    assert b'"text_dropped":true' in output.value
    assert headers_of(letter)["speedread-truncated"] == "true"


async def test_the_worker_logs_in_again_when_its_session_expires(secure, pipeline):
    await grant(pipeline)
    brief = logins(secure)["SCRAM without TLS"] | {"sasl_mechanism": "SCRAM-SHA-256"}
    feed, worker = Feed(pipeline), pipeline.start_worker(**brief)
    async with feed.flowing():
        await eventually(lambda: "Got error produce response" in worker.log, "a dropped connection")
        await makes_progress(worker, 500)
    assert await feed.audit() == 0


async def test_a_replay_works_with_the_least_acls(secure, pipeline):
    await send(pipeline, b"{bad")
    pipeline.start_worker()
    await pipeline.caught_up()
    await grant(pipeline, ".replay", input=WRITE, output=None, dead=READ)
    result = await replay(pipeline, **logins(secure)["mutual TLS"])
    assert result == (0, {"invalid_json": 1, "replayed": 1}, "")
