"""The settings of logins, and the life of a token. test_security.py tries them on a broker."""

import asyncio
import base64
import hashlib
import hmac
import re
import sys
from types import SimpleNamespace
from urllib.parse import parse_qsl, urlencode, urlsplit

import pytest
import trustme

from speedread.errors import SettingsError
from speedread_worker.kafka.connection import client_options
from speedread_worker.kafka.logins import tokens
from speedread_worker.kafka.logins.sources import token_keeper
from speedread_worker.kafka.logins.tokens import TokenError, TokenRefusedError
from speedread_worker.settings import load_settings
from tests.worker.kafka.token_server import (
    AWS_KEY_ID,
    AWS_SECRET,
    PASSWORD,
    TokenServer,
    use_made_up_aws_keys,
)

OAUTH = {"SASL_MECHANISM": "OAUTHBEARER"}
CLIENT = OAUTH | {"SASL_USERNAME": "worker", "SASL_PASSWORD": PASSWORD}
IAM = {"SASL_MECHANISM": "AWS_MSK_IAM", "AWS_REGION": "eu-west-1"}


def load(variables, **others):
    given = {"SECURITY_PROTOCOL": "SASL_SSL"} | variables | others
    return load_settings([], {f"SPEEDREAD_{name}": str(given[name]) for name in given}).kafka


@pytest.fixture
def clock(monkeypatch):
    token_keeper.cache_clear()
    clock = SimpleNamespace(now=0.0, monotonic=lambda: clock.now)
    monkeypatch.setattr(tokens, "time", clock)
    return clock


@pytest.fixture
def server(clock):
    with TokenServer() as running:
        running.lifetime = 100
        yield running


@pytest.fixture
def keeper(server):
    return token_keeper(load(CLIENT, OAUTH_TOKEN_URL=server.token_url))


async def test_connections_share_a_token_until_most_of_its_life_has_passed(server, keeper, clock):
    assert await asyncio.gather(keeper.token(), keeper.token()) == server.issued * 2
    clock.now = 79
    assert [await keeper.token()] == server.issued
    clock.now = 81
    assert await keeper.token() == server.issued[1]


async def test_a_token_outlives_its_server_which_is_not_flooded(server, keeper, clock):
    first = await keeper.token()
    server.fault, clock.now = (503, {}), 99
    assert await keeper.token() == first
    clock.now = 101
    for _ in range(20):
        with pytest.raises(TokenError, match="answers 503"):
            await keeper.token()
    assert len(server.requests) == 3
    server.fault, clock.now = None, 103
    assert await keeper.token() == server.issued[1]


async def test_a_token_that_a_broker_refused_is_replaced(server, keeper, clock):
    await keeper.token()
    keeper.renew_soon()
    clock.now = 2
    assert await keeper.token() == server.issued[1]


@pytest.mark.parametrize("lifetime", [{}, {"expires_in": None}, {"expires_in": "60"}])
async def test_a_lifetime_may_be_text_or_missing(server, keeper, clock, lifetime):
    server.fault = 200, {"access_token": "opaque"} | lifetime
    for clock.now, requests in [(0, 1), (40, 1), (50, 2)]:
        assert (await keeper.token(), len(server.requests)) == ("opaque", requests)


@pytest.mark.parametrize(
    ("fault", "cause", "lasting"),
    [
        ((0, b""), "cannot be reached", False),
        ((200, b"<h1>Sign in</h1>"), "answers 200 with no token", False),
        ((307, b""), "answers 307 with no token", False),
        ((400, {"error": "invalid_scope"}), "(invalid_scope)", True),
        ((401, {"error": f"bad secret {PASSWORD}"}), "refuses the client (401)", True),
        ((200, {"access_token": "a\x01b=c"}), "not one word", True),
    ],
)
async def test_a_bad_answer_is_explained(server, keeper, fault, cause, lasting):
    server.fault = fault
    with pytest.raises(TokenError, match=re.escape(cause)) as raised:
        await keeper.token()
    assert isinstance(raised.value, TokenRefusedError) == lasting


async def test_a_rotated_client_is_sent_over_tls(clock, tmp_path):
    authority, files = trustme.CA(), {name: tmp_path / name for name in ("id", "secret", "ca")}
    authority.cert_pem.write_to_path(files["ca"])
    files["id"].write_text("worker")
    files["secret"].write_text(PASSWORD)
    with TokenServer(authority) as server:
        kafka = load(
            OAUTH,
            OAUTH_TOKEN_URL=server.token_url,
            OAUTH_CA_FILE=files["ca"],
            OAUTH_SCOPE="read write",
            SASL_USERNAME_FILE=files["id"],
            SASL_PASSWORD_FILE=files["secret"],
        )
        server.client = ("urn:deputy", "a+b %é")
        files["id"].write_text("urn:deputy\n")
        files["secret"].write_text("a+b %é\n")
        assert [await token_keeper(kafka).token()] == server.issued
        assert server.requests[0].form["scope"] == "read write"


async def test_an_msk_token_is_a_connect_request_signed_with_the_keys(clock, monkeypatch, tmp_path):
    use_made_up_aws_keys(monkeypatch, tmp_path)
    options = client_options(load(IAM))
    assert options["sasl_mechanism"] == "OAUTHBEARER"
    keeper = options["sasl_oauth_token_provider"]
    token = await keeper.token()

    url = urlsplit(base64.urlsafe_b64decode(token + "==").decode())
    query = dict(parse_qsl(url.query))
    signature, _ = query.pop("X-Amz-Signature"), query.pop("User-Agent")
    key_id, scope = query["X-Amz-Credential"].split("/", 1)
    assert (key_id, query["Action"]) == (AWS_KEY_ID, "kafka-cluster:Connect")
    assert scope.endswith("/eu-west-1/kafka-cluster/aws4_request")
    # Signature Version 4, worked out apart from the signer.
    lines = ["GET", "/", urlencode(sorted(query.items())), f"host:{url.netloc}", "", "host"]
    request = hashlib.sha256("\n".join([*lines, hashlib.sha256().hexdigest()]).encode())
    signed = "\n".join(["AWS4-HMAC-SHA256", query["X-Amz-Date"], scope, request.hexdigest()])
    key = f"AWS4{AWS_SECRET}".encode()
    for part in [*scope.split("/"), signed]:
        key = hmac.digest(key, part.encode(), "sha256")
    assert key.hex() == signature

    monkeypatch.setenv("AWS_ACCESS_KEY_ID", "ANOTHERMADEUPKEYID")
    clock.now = 300
    assert await keeper.token() == token
    clock.now = 800
    assert b"ANOTHERMADEUPKEYID" in base64.urlsafe_b64decode(await keeper.token() + "==")


async def test_missing_aws_credentials_are_named(clock, monkeypatch, tmp_path):
    use_made_up_aws_keys(monkeypatch, tmp_path)
    monkeypatch.setattr("botocore.session.Session.get_credentials", lambda _: None)
    with pytest.raises(TokenError, match="no AWS credentials were found"):
        await token_keeper(load(IAM)).token()


def test_a_missing_extra_is_named(clock, monkeypatch):
    monkeypatch.setitem(sys.modules, "aws_msk_iam_sasl_signer", None)
    with pytest.raises(SettingsError, match=re.escape("pip install '.[kafka]'")):
        client_options(load(IAM))


def test_the_client_id_and_the_extensions_reach_the_client():
    kafka = load(OAUTH, OAUTH_TOKEN_FILE="token", OAUTH_EXTENSIONS="a=1, b=x=y", CLIENT_ID="desk")
    options = client_options(kafka)
    assert options["client_id"] == "desk"
    assert options["sasl_oauth_token_provider"].extensions() == {"a": "1", "b": "x=y"}


@pytest.mark.parametrize(
    ("variables", "message"),
    [
        (CLIENT, "and SPEEDREAD_OAUTH_TOKEN_URL"),
        (CLIENT | {"OAUTH_TOKEN_FILE": "token"}, "no use for SPEEDREAD_SASL_USERNAME"),
        (CLIENT | {"OAUTH_TOKEN_URL": "login.test/token"}, "must be an http or https URL"),
        ({"OAUTH_TOKEN_FILE": "token"}, "a PLAIN login has no use for SPEEDREAD_OAUTH_TOKEN_FILE"),
        (OAUTH | {"OAUTH_TOKEN_FILE": "token", "OAUTH_EXTENSIONS": "pool"}, "must be name=value"),
        (IAM | {"AWS_REGION": ""}, "needs SPEEDREAD_AWS_REGION"),
        (IAM | {"AWS_REGION": "eu-west-1a"}, "must be a region"),
        (IAM | {"SECURITY_PROTOCOL": "SSL"}, "use SASL_SSL"),
    ],
)
def test_a_bad_setting_is_named(variables, message):
    with pytest.raises(SettingsError, match=message):
        load(variables)
