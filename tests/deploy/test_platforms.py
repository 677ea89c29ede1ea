"""The manual's values for each platform. test_security.py logs in to a broker with them."""

import pytest

from speedread_worker.kafka.connection import client_options
from tests.deploy.chart import keda_login
from tests.deploy.platforms import VALUES, release_for

KEDA = "--set=autoscaling.keda.enabled=true"
LOGINS = {
    "strimzi-scram": ("SASL_SSL", "SCRAM-SHA-512"),
    "strimzi-tls": ("SSL", "PLAIN"),
    "msk": ("SASL_SSL", "AWS_MSK_IAM"),
    "confluent-key": ("SASL_SSL", "PLAIN"),
    "confluent-oauth": ("SASL_SSL", "OAUTHBEARER"),
    "event-hubs": ("SASL_SSL", "PLAIN"),
    "token-file": ("SASL_SSL", "OAUTHBEARER"),
}


@pytest.mark.parametrize("platform", sorted(VALUES | LOGINS))
def test_the_values_give_the_platforms_login(platform, tmp_path):
    kafka = release_for(platform, tmp_path).settings(tmp_path).kafka
    assert (kafka.security_protocol, kafka.sasl_mechanism) == LOGINS[platform]


def test_event_hubs_gets_what_its_documentation_asks_for(tmp_path):
    release = release_for("event-hubs", tmp_path, KEDA)
    settings = release.settings(tmp_path)
    options = client_options(settings.kafka)
    assert options["request_timeout_ms"] > 20_000
    assert options["connections_max_idle_ms"] < 240_000
    assert 6 <= settings.session_timeout_seconds <= 300
    assert 0 < settings.annotator.max_output_bytes < 1_046_528
    assert settings.compression == "none"
    assert keda_login(release)["username"] == "$ConnectionString"


def test_on_msk_keda_and_the_network_policy_allow_for_a_role(tmp_path):
    release = release_for("msk", tmp_path, KEDA, "--set=networkPolicy.enabled=true")
    assert release.pod["serviceAccountName"] == "speedread"
    [trigger] = release.one("ScaledObject")["spec"]["triggers"]
    wanted = {"sasl": "oauthbearer", "saslTokenProvider": "aws_msk_iam", "awsRegion": "eu-west-1"}
    assert wanted.items() <= trigger["metadata"].items()
    authentication = release.one("TriggerAuthentication", trigger["authenticationRef"]["name"])
    assert authentication["spec"] == {"podIdentity": {"provider": "aws"}}
    egress = release.one("NetworkPolicy")["spec"]["egress"]
    assert {port["port"] for rule in egress for port in rule["ports"]} == {53, 9098, 443, 80}
