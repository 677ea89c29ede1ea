"""TLS, logins and ACLs, on one broker with a listener for each."""

import asyncio

import pytest
import trustme
from aiokafka.protocol.admin import CreateAclsRequest

from deploy.kafka.client import eventually
from speedread_worker.errors import WorkerError
from speedread_worker.kafka.connection import connect
from speedread_worker.settings import load_settings
from tests.deploy.platforms import release_for
from tests.worker.kafka.secured import KEY_PASSWORD, logins, pkcs8, secured_broker
from tests.worker.kafka.token_server import PASSWORD, TokenServer, use_made_up_aws_keys
from tests.worker.support import (
    Feed,
    article,
    fails_with,
    headers_of,
    makes_progress,
    now_ms,
    replay,
    send,
)

# Numbers of Kafka's protocol.
TOPIC, GROUP = 2, 3
READ, WRITE, DESCRIBE = 3, 4, 8
LITERAL = ALLOW = 3


@pytest.fixture(scope="module")
def secure(kafka_installed, tmp_path_factory):
    with TokenServer() as tokens, secured_broker(tmp_path_factory.mktemp("secrets"), tokens) as it:
        yield it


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
    "login",
    [
        "TLS",
        "mutual TLS",
        "PLAIN",
        "SCRAM-SHA-256",
        "SCRAM-SHA-512",
        "SCRAM without TLS",
        "OAUTHBEARER",
    ],
)
async def test_each_login_works_with_the_least_acls_and_logs_no_secret(secure, pipeline, login):
    await grant(pipeline)
    feed = Feed(pipeline)
    await feed.send(20)
    worker = pipeline.start_worker(**logins(secure)[login], log_level="DEBUG")
    assert await feed.audit() == 0
    assert PASSWORD not in str(worker.children()[0].environ())
    assert await worker.stop() == 0
    for secret in (PASSWORD, KEY_PASSWORD, "Kowalczyk", *secure.tokens.issued):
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
        ("OAUTHBEARER", {"sasl_password": "wrong-horse"}, "refuses the client (invalid_client)"),
        ("OAUTHBEARER", {"oauth_scope": "another-audience"}, "the token is refused"),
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


@pytest.mark.parametrize("told", [0, 8000])
async def test_limits_that_may_not_be_read_stop_nothing(secure, new_pipeline, told):
    small = {"max.message.bytes": "8000"}
    output = {"config": small | {"message.timestamp.before.max.ms": "60000"}}
    dead = {"config": small | {"cleanup.policy": "compact"}}
    pipeline = await new_pipeline(secure.kafka, output=output, dead=dead)
    await grant(pipeline)
    values = article("long", "and so on " * 1000), b"{" + b"bad " * 3000
    await send(pipeline, *values, timestamp_ms=now_ms() - 120_000)
    pipeline.start_worker(**logins(secure)["PLAIN"], max_output_bytes=told)
    await pipeline.caught_up()
    (output,), (letter,) = [
        await secure.kafka.read(each) for each in (pipeline.output, pipeline.dead)
    ]
    assert b'"text_dropped":true' in output.value
    assert "speedread-timestamp" in headers_of(output)
    assert headers_of(letter)["speedread-truncated"] == "true"


@pytest.mark.parametrize("login", ["SCRAM without TLS", "OAUTHBEARER"])
async def test_the_worker_logs_in_again_before_its_session_expires(
    secure, pipeline, monkeypatch, login
):
    await grant(pipeline)
    monkeypatch.setattr(secure.tokens, "lifetime", 8)
    brief = {"sasl_mechanism": "SCRAM-SHA-256"} if "SCRAM" in login else {}
    feed, worker = Feed(pipeline), pipeline.start_worker(**logins(secure)[login] | brief)
    await worker.ready()
    before = len(worker.log)
    async with feed.flowing():
        # Longer than any session that began before now.
        await asyncio.sleep(9)
        await makes_progress(worker)
    assert await feed.audit() == 0
    assert '"ERROR"' not in worker.log[before:]
    assert "failed" not in worker.log[before:]


async def test_a_replay_works_with_the_least_acls(secure, pipeline):
    await send(pipeline, b"{bad")
    pipeline.start_worker()
    await pipeline.caught_up()
    await grant(pipeline, ".replay", input=WRITE, output=None, dead=READ)
    result = await replay(pipeline, **logins(secure)["mutual TLS"])
    assert result == (0, {"invalid_json": 1, "replayed": 1}, "")


async def test_short_tokens_are_renewed_also_after_their_server_was_down(
    secure, pipeline, monkeypatch
):
    await grant(pipeline)
    tokens = secure.tokens
    monkeypatch.setattr(tokens, "lifetime", 4)
    feed, worker = Feed(pipeline), pipeline.start_worker(**logins(secure)["OAUTHBEARER"])
    async with feed.flowing():
        await makes_progress(worker)
        monkeypatch.setattr(tokens, "fault", (503, {}))
        await eventually(lambda: "the token server answers 503" in worker.log, "a failed renewal")
        tokens.fault, issued = None, len(tokens.issued)
        await eventually(lambda: len(tokens.issued) > issued, "a new token")
        await makes_progress(worker, 500)
    await feed.audit()


async def test_a_running_worker_uses_what_its_password_file_holds(secure, pipeline, tmp_path):
    await grant(pipeline)
    file = tmp_path / "password"
    file.write_text(PASSWORD)
    brief = logins(secure)["SCRAM without TLS"] | {"sasl_mechanism": "SCRAM-SHA-256"}
    feed = Feed(pipeline)
    worker = pipeline.start_worker(**brief | {"sasl_password": "", "sasl_password_file": file})
    async with feed.flowing():
        await makes_progress(worker)
        file.write_text("a-password-that-the-broker-has-yet-to-learn")
        await eventually(lambda: "SaslAuthenticationFailed" in worker.log, "a refused login")
        file.write_text(PASSWORD)
        await makes_progress(worker, 500)
    await feed.audit()


def kafka_settings(login, **changes):
    given = login | changes
    return load_settings(
        [], {f"SPEEDREAD_{name.upper()}": str(given[name]) for name in given}
    ).kafka


NO_CLIENT = {"sasl_username": "", "sasl_password": "", "oauth_token_url": ""}


async def test_a_token_file_is_read_again(secure, tmp_path):
    file = tmp_path / "token"
    kafka = kafka_settings(logins(secure)["OAUTHBEARER"], **NO_CLIENT, oauth_token_file=file)

    async def outcome_is(wanted):
        try:
            await connect(kafka)
        except WorkerError as error:
            return wanted in str(error)
        return wanted == "accepted"

    assert await outcome_is("SPEEDREAD_OAUTH_TOKEN_FILE cannot be read")
    for lifetime, outcome in [(-3600, "the token is refused"), (3600, "accepted")]:
        file.write_text(secure.tokens.sign(lifetime) + "\n")
        await eventually(lambda wanted=outcome: outcome_is(wanted), outcome)


async def test_an_msk_token_reaches_the_broker_whose_refusal_is_explained(
    secure, monkeypatch, tmp_path
):
    use_made_up_aws_keys(monkeypatch, tmp_path)
    iam = {"sasl_mechanism": "AWS_MSK_IAM", "aws_region": "eu-north-1", "oauth_extensions": ""}
    with pytest.raises(WorkerError, match=r"authentication failed at .* kafka-cluster:Connect"):
        await connect(kafka_settings(logins(secure)["OAUTHBEARER"], **NO_CLIENT, **iam))


async def test_rotated_certificates_are_used_once_they_are_whole(secure, tmp_path, caplog):
    ca, cert, key = (tmp_path / name for name in ("ca", "cert", "key"))
    stranger = trustme.CA().issue_cert("worker.test")
    ca.write_bytes(secure.files.other_ca.read_bytes())
    cert.write_bytes(stranger.cert_chain_pems[0].bytes())
    key.write_bytes(pkcs8(stranger, KEY_PASSWORD))
    kafka = kafka_settings(
        logins(secure)["mutual TLS"], ssl_ca_file=ca, ssl_cert_file=cert, ssl_key_file=key
    )
    for file, cause in [(ca, "not trusted"), (cert, "client certificate"), (key, "client cert")]:
        with pytest.raises(WorkerError, match=cause):
            await connect(kafka)
        file.write_bytes(getattr(secure.files, file.name).read_bytes())
    await connect(kafka)

    caplog.clear()
    key.write_bytes(b"")
    await connect(kafka)
    assert "the earlier TLS files stay in use" in caplog.text


@pytest.mark.parametrize(
    ("platform", "listener"),
    [
        ("strimzi-scram", "SASL"),
        ("strimzi-tls", "MTLS"),
        ("confluent-key", "SASL"),
        ("confluent-oauth", "OAUTH"),
        ("event-hubs", "SASL"),
    ],
)
async def test_the_manuals_values_for_a_platform_log_in(secure, tmp_path, platform, listener):
    files = secure.files
    secrets = {
        "my-cluster-cluster-ca-cert/ca.crt": files.ca.read_text(),
        "speedread/user.crt": files.cert.read_text(),
        "speedread/user.key": files.plain_key.read_text(),
        "speedread/password": PASSWORD,
        "event-hubs/password": PASSWORD,
    }
    for name in ("kafka-api-key", "registry-api-key", "oauth-client"):
        secrets |= {f"{name}/username": "worker", f"{name}/password": PASSWORD}
    variables = release_for(platform, tmp_path).environment_under(tmp_path, secrets)
    variables["SPEEDREAD_BOOTSTRAP_SERVERS"] = secure.broker.address(listener)
    variables.setdefault("SPEEDREAD_SSL_CA_FILE", str(files.ca))
    if listener == "OAUTH":
        variables["SPEEDREAD_OAUTH_TOKEN_URL"] = secure.tokens.token_url
    # This raises unless the broker lets it in.
    await connect(load_settings([], variables).kafka)
