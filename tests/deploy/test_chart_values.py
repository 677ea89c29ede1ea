"""From the chart's values to the worker's own settings class."""

import dataclasses
import json
from pathlib import Path

import pytest
import yaml

import speedread
from speedread.flags import options_of
from speedread_worker.settings import Settings
from tests.deploy.chart import CHART, PROFILES, render, template, values_file

VARIABLES = {option.variable for option in options_of(Settings)}


@pytest.mark.parametrize("profile", PROFILES)
def test_every_rendered_variable_is_a_setting(profile, tmp_path):
    release = render(profile=profile)
    assert release.environment().keys() <= VARIABLES
    settings = release.settings(tmp_path)
    assert settings.http_host == "0.0.0.0"
    assert settings.http_port == release.container["ports"][0]["containerPort"]


def test_the_defaults_are_the_workers_own(tmp_path):
    settings, defaults = render().settings(tmp_path), Settings()
    assert settings.kafka.bootstrap_servers == "kafka.kafka.svc:9092"
    assert dataclasses.replace(settings, kafka=defaults.kafka) == Settings(
        processes=1, http_host="0.0.0.0"
    )


def test_every_worker_value_of_the_schema_arrives_intact(tmp_path):
    given = yaml.safe_load(values_file("everything").read_text())["worker"] | {"processes": 3}
    schema = json.loads((CHART / "values.schema.json").read_text())
    assert given.keys() == schema["properties"]["worker"]["properties"].keys()

    settings = render(profile="everything").settings(tmp_path)
    fields = vars(settings) | vars(settings.annotator)
    received = {name.replace("_", ""): value for name, value in fields.items()}
    for name, value in given.items():
        assert received[name.lower()] == (tuple(value) if isinstance(value, list) else value)
    assert dataclasses.astuple(settings.topics) == ("news.in", "news.out", "news.dead", "news")


def test_fractions_and_odd_text_survive_the_command_line(tmp_path):
    settings = render(
        "worker.minScore=0.25", "worker.drainTimeoutSeconds=7.5", 'kafka.groupId=no: "x" #1'
    ).settings(tmp_path)
    assert (settings.annotator.min_score, settings.drain_timeout_seconds) == (0.25, 7.5)
    assert settings.topics.group_id == 'no: "x" #1'


def test_each_secret_reaches_its_setting(tmp_path):
    kafka = render(profile="secured").settings(tmp_path).kafka
    assert (kafka.security_protocol, kafka.sasl_mechanism) == ("SASL_SSL", "SCRAM-SHA-512")
    assert kafka.sasl_username.value == "speedread-login/username"
    assert kafka.sasl_password.value == "speedread-login/password"
    assert kafka.ssl_key_password.value == "speedread-certificate/key-password"
    assert Path(kafka.ssl_ca_file).read_text() == "kafka-ca/ca.crt"
    assert Path(kafka.ssl_cert_file).read_text() == "speedread-certificate/tls.crt"
    assert Path(kafka.ssl_key_file).read_text() == "speedread-certificate/tls.key"


@pytest.mark.parametrize(
    ("values", "protocol"),
    [
        (["kafka.tls.enabled=true"], "SSL"),
        (["kafka.sasl.enabled=true", "kafka.sasl.secretName=login"], "SASL_PLAINTEXT"),
    ],
)
def test_tls_and_sasl_each_work_alone(values, protocol, tmp_path):
    assert render(*values).settings(tmp_path).kafka.security_protocol == protocol


def test_the_model_and_the_list_lie_in_read_only_mounts(tmp_path):
    release = render(profile="everything")
    options = release.settings(tmp_path).annotator
    mounts = {Path(mount["mountPath"]): mount for mount in release.container["volumeMounts"]}
    volumes = {volume["name"]: volume for volume in release.pod["volumes"]}
    for file, kind in [(options.model, "persistentVolumeClaim"), (options.entities, "configMap")]:
        mount = mounts[Path(file).parent]
        assert mount["readOnly"]
        assert kind in volumes[mount["name"]]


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
        ("replicas=3", "replicas"),
        ("worker.minScor=1", "minScor"),
        ("worker.minScore=1.5", "minScore"),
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


def test_the_default_image_is_this_version():
    version = speedread.__version__
    assert render().container["image"] == f"speedread:{version}"
