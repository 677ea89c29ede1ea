"""From the chart's values to the worker's own settings class."""

import dataclasses
import json
import re
from pathlib import Path

import pytest
import yaml

import speedread
from speedread.flags import options_of
from speedread_worker.feed.settings import FeedSettings
from speedread_worker.settings import Settings
from tests.deploy.chart import CHART, PROFILES, release_of, render, template, values_file
from tests.deploy.tools import ROOT
from tests.surface.facts import facts

VARIABLES = {option.variable for option in options_of(Settings)}
IAM = (
    "kafka.sasl.enabled=true",
    "kafka.sasl.mechanism=AWS_MSK_IAM",
    "kafka.sasl.awsRegion=eu-west-1",
)
TOKEN_FILE = (
    "kafka.sasl.enabled=true",
    "kafka.sasl.mechanism=OAUTHBEARER",
    "kafka.sasl.oauth.tokenFile=/mnt/login/token",
    "mounts.login.secret.secretName=token",
)


@pytest.mark.parametrize("profile", PROFILES)
def test_every_rendered_variable_is_a_setting(profile, tmp_path):
    release = render(profile=profile)
    assert release.environment().keys() - {"TZ"} <= VARIABLES
    settings = release.settings(tmp_path)
    assert settings.http_host == "0.0.0.0"
    assert settings.http_port == release.container["ports"][0]["containerPort"]


def test_the_defaults_are_the_workers_own(tmp_path):
    settings, defaults = render().settings(tmp_path), Settings()
    assert settings.kafka.bootstrap_servers == "kafka.kafka.svc:9092"
    assert dataclasses.replace(settings, kafka=defaults.kafka) == Settings(
        processes=1, http_host="0.0.0.0", max_process_memory_bytes=512 << 20
    )


def test_every_worker_value_of_the_schema_arrives_intact(tmp_path):
    given = yaml.safe_load(values_file("everything").read_text())["worker"] | {"processes": 4}
    schema = json.loads((CHART / "values.schema.json").read_text())
    assert given.keys() == schema["properties"]["worker"]["properties"].keys()

    settings = render(profile="everything").settings(tmp_path)
    fields = vars(settings) | vars(settings.annotator)
    received = {name.replace("_", ""): value for name, value in fields.items()}
    for name, value in given.items():
        assert received[name.lower()] == (tuple(value) if isinstance(value, list) else value)
    assert dataclasses.astuple(settings.topics) == (
        "news.in,wires.in",
        "news.out",
        "news.dead",
        "news",
    )
    kafka = settings.kafka
    assert (kafka.client_id, kafka.client_rack, kafka.request_timeout_seconds) == (
        "news-tagger",
        "zone-a",
        40,
    )


def test_every_setting_has_a_value():
    releases = [
        *(render(profile=profile) for profile in PROFILES),
        render(*IAM),
        render(*TOKEN_FILE),
    ]
    reached = {name.removesuffix("_FILE") for each in releases for name in each.environment()}
    assert {name.removesuffix("_FILE") for name in VARIABLES} <= reached


def test_the_values_of_the_first_release_are_enough(tmp_path):
    """`helm upgrade --reuse-values` leaves out every default that is new."""
    released = json.loads((ROOT / "tests/surface/1.0.0.json").read_text())
    now = [name for name in facts() if name.startswith("chart.")]
    new = [name for name in now if name not in released and name.rpartition(".")[0] in released]
    nulls = [f"{name.removeprefix('chart.')}=null" for name in new]
    assert {"feed=null", "kafka.sasl.oauth=null"} < set(nulls)
    old = render(*nulls, "dashboard.enabled=true", profile="secured")
    assert old.settings(tmp_path) == render(profile="secured").settings(tmp_path)


def test_large_numbers_stay_whole(tmp_path):
    big = 20261219
    values = {
        "image": {"tag": big},
        "worker": {"maxInputBytes": big},
        "resources": {"limits": {"memory": big * 100}},
        "minReadySeconds": big,
        "autoscaling": {"keda": {"enabled": True, "lagThreshold": big}},
    }
    (tmp_path / "values.yaml").write_text(yaml.safe_dump(values))
    release = release_of("--values", values_file("default"), "--values", tmp_path / "values.yaml")
    assert release.container["image"] == f"speedread:{big}"
    assert "e+0" not in json.dumps(release.resources)
    assert release.container["resources"]["limits"] == {"memory": big * 100}


def test_a_variable_of_the_users_beats_the_charts(tmp_path):
    release = render("extraEnv[0].name=SPEEDREAD_CLIENT_ID", "extraEnv[0].value=mine")
    assert release.settings(tmp_path).kafka.client_id == "mine"


def test_fractions_and_odd_text_survive_the_command_line(tmp_path):
    settings = render(
        "worker.minScore=0.25",
        "worker.drainTimeoutSeconds=7.5",
        'kafka.groupId=no: "x" #1 $$ $(SPEEDREAD_CLIENT_ID)',
    ).settings(tmp_path)
    assert (settings.annotator.min_score, settings.drain_timeout_seconds) == (0.25, 7.5)
    assert settings.topics.group_id == 'no: "x" #1 $$ $(SPEEDREAD_CLIENT_ID)'


def test_each_secret_reaches_its_setting(tmp_path):
    kafka = render(profile="secured").settings(tmp_path).kafka
    assert (kafka.security_protocol, kafka.sasl_mechanism) == ("SASL_SSL", "SCRAM-SHA-512")
    assert kafka.sasl_username.value == "speedread-login/username"
    assert kafka.sasl_password.value == "speedread-login/password"
    assert kafka.ssl_key_password.value == "speedread-certificate/key-password"
    assert Path(kafka.ssl_ca_file).read_text() == "kafka-ca/ca.crt"
    assert Path(kafka.ssl_cert_file).read_text() == "speedread-certificate/tls.crt"
    assert Path(kafka.ssl_key_file).read_text() == "speedread-certificate/tls.key"


def test_oauth_and_the_registry_get_their_secrets(tmp_path):
    settings = render(profile="oauth").settings(tmp_path)
    kafka, registry = settings.kafka, settings.registry
    assert (kafka.sasl_username.value, kafka.sasl_password.value) == (
        "speedread",
        "speedread-client/password",
    )
    assert (kafka.oauth_token_url, kafka.oauth_scope) == (
        "https://login.example.com/token",
        "kafka.read kafka.write",
    )
    assert kafka.extensions == {"logicalCluster": "lkc-1", "identityPoolId": "pool-2"}
    assert registry.login == ("registry-login/username", "registry-login/password")
    assert registry.tls.key_password.value == "registry-certificate/key-password"
    files = kafka.oauth_ca_file, registry.tls.ca, registry.tls.certificate, registry.tls.key
    assert [Path(file).read_text() for file in files] == [
        "login-ca/ca.crt",
        "registry-ca/ca.crt",
        "registry-certificate/tls.crt",
        "registry-certificate/tls.key",
    ]


@pytest.mark.parametrize("profile", ["oauth", "secured"])
def test_every_secret_is_a_file_that_the_kubelet_renews(profile):
    container = render(profile=profile).container
    assert all("value" in variable for variable in container["env"])
    assert all("subPath" not in mount for mount in container["volumeMounts"])


def test_a_token_file_is_mounted_for_the_workers_and_the_feed(tmp_path):
    release = render(*TOKEN_FILE, "feed.urls={https://news.example.com/rss}")
    for workload in (release, release.feed):
        _, volume = workload.volume_at(
            Path(workload.settings(tmp_path).kafka.oauth_token_file).parent
        )
        assert volume["secret"] == {"secretName": "token"}


@pytest.mark.parametrize(
    ("values", "protocol"),
    [
        (["kafka.tls.enabled=true"], "SSL"),
        (["kafka.sasl.enabled=true", "kafka.sasl.secretName=login"], "SASL_PLAINTEXT"),
    ],
)
def test_tls_and_sasl_each_work_alone(values, protocol, tmp_path):
    assert render(*values).settings(tmp_path).kafka.security_protocol == protocol


def test_the_users_files_lie_in_read_only_mounts(tmp_path):
    release = render(profile="everything")
    options = release.settings(tmp_path).annotator
    claimed = dict.fromkeys((options.model, options.careful_folder), "persistentVolumeClaim")
    for file, kind in (claimed | {options.entities: "configMap"}).items():
        mount, volume = release.volume_at(Path(file).parent)
        assert mount["readOnly"]
        assert kind in volume


def test_link_may_name_a_table(tmp_path):
    table = tmp_path / "companies.table"
    table.touch()
    assert render(f"worker.link={table}").settings(tmp_path).annotator.link == str(table)


@pytest.mark.parametrize("service", ["SPEEDREAD", "SPEEDREAD_HTTP"])
def test_the_variables_of_a_service_do_no_harm(service, tmp_path):
    release = render(release="speedread")
    assert release.pod["enableServiceLinks"] is False
    links = {
        f"{service}_SERVICE_HOST": "192.0.2.1",
        f"{service}_SERVICE_PORT": "80",
        f"{service}_PORT": "tcp://192.0.2.1:80",
        f"{service}_PORT_80_TCP_PORT": "80",
    }
    assert release.settings(tmp_path, links) == release.settings(tmp_path)


def test_the_broker_address_is_required():
    result = template()
    assert result.returncode != 0
    assert "kafka.bootstrapServers is required" in result.stderr


@pytest.mark.parametrize(
    ("setting", "named"),
    [
        ("kafka.bootstrapServer=kafka:9092", "bootstrapServer"),
        ("kafka.bootstrapServers=PLAINTEXT://kafka:9092", "bootstrapServers"),
        ("kafka.inputTopic=my topic", "inputTopic"),
        ("kafka.outputTopic=articles.raw", "must all differ"),
        ("kafka.sasl.enabled=true", "needs kafka.sasl.secretName"),
        ("kafka.sasl.secretName=login", "kafka.sasl.enabled is false"),
        ("kafka.sasl.password=hunter2", "password"),
        ("kafka.tls.ca.secretName=ca", "kafka.tls.enabled is false"),
        ("kafka.inputTopic={a,articles.dead}", "must all differ"),
        ("kafka.sasl.username=worker", "kafka.sasl.enabled is false"),
        (",".join(IAM[:-1]), "needs kafka.sasl.awsRegion"),
        (",".join([*IAM, "kafka.sasl.secretName=login"]), "has no use for it"),
        (",".join([*TOKEN_FILE[:2], "kafka.sasl.secretName=a"]), "needs kafka.sasl.oauth.tokenUrl"),
        (",".join(TOKEN_FILE[:-1]), "`mounts` has no volume"),
        (",".join([*TOKEN_FILE, "autoscaling.keda.enabled=true"]), "KEDA cannot log in"),
        (",".join([*IAM, "autoscaling.keda.enabled=true"]), "set kafka.tls.enabled"),
        (
            ",".join([*TOKEN_FILE[:2], "autoscaling.keda.enabled=true,kafka.sasl.secretName=a"])
            + ",kafka.sasl.oauth.tokenUrl=https://login,kafka.sasl.oauth.extensions.pool=a=",
            "extensions.pool",
        ),
        ("worker.link=/mnt/tables/a.table", "`mounts` has no volume"),
        ("feed.resources.requests.memory=1Gi", "above feed.resources.limits.memory"),
        ("resources.requests.memory=1.5G,resources.limits.memory=1400Mi", "above resources.limits"),
        ("resources.limits.memory=2GB", "memory"),
        ("podLabels.team=news desk", "team"),
        ("fullnameOverride=News", "fullnameOverride"),
        ("extraEnv[0].name=A,extraEnv[0].value=a,extraEnv[0].valueFrom.fieldRef.a=b", "extraEnv"),
        ("schemaRegistry.url=https://reader:hunter2@registry", "url"),
        ("schemaRegistry.secretName=login", "needs schemaRegistry.url"),
        ("schemaRegistry.url=http://registry,schemaRegistry.ca.secretName=ca", "https"),
        ("feed.urls={news.example.com/rss}", "urls"),
        ("feed.fetchPage=true", "fetchPage"),
        ("worker.maxInFlightBytes=lots", "maxInFlightBytes"),
        ("replicas=3", "replicas"),
        ("worker.minScor=1", "minScor"),
        ("worker.minScore=1.5", "minScore"),
        ("worker.lingerSeconds=1.5", "at most 1"),
        ("worker.sessionTimeoutSeconds=0.5", "at least 1"),
        ("resources=null", "resources"),
        ("worker.logLevel=loud", "logLevel"),
        ("worker.drainTimeoutSeconds=20s", "drainTimeoutSeconds"),
        ("worker.model=/mnt/models/a.model", "`mounts` has no volume"),
        ("resources.request.cpu=2", "request"),
        ("resources.limits.cpu=500m", "above resources.limits.cpu"),
        ("autoscaling.keda.enable=true", "enable"),
        ("autoscaling.minReplicas=9", "above autoscaling.maxReplicas"),
    ],
)
def test_a_mistake_is_refused_by_name(setting, named):
    result = template("--values", values_file("default"), "--set", setting)
    assert result.returncode != 0
    assert named in result.stderr
    assert "error calling" not in result.stderr


def test_the_chart_knows_the_range_of_each_time():
    schema = json.loads((CHART / "values.schema.json").read_text())["properties"]
    checks = (CHART / "templates/_checks.tpl").read_text()
    known = {name: float(least) for name, least in re.findall(r'"([\w.]+)" (\d\S*)', checks)}
    wanted = {
        f"{group}.{value}": option.range[0]
        for group, settings in [("kafka", Settings), ("worker", Settings), ("feed", FeedSettings)]
        for option in options_of(settings)
        for value in schema[group]["properties"]
        if value.lower() == option.name.replace("_", "") and value.endswith("Seconds")
        if option.range[0]
    }
    assert known == wanted


def test_the_default_image_is_this_version():
    version = speedread.__version__
    assert render().container["image"] == f"speedread:{version}"
