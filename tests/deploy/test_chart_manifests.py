import json
import math
import re

import kubernetes_validate
import pytest
import yaml

from speedread_worker.main import STOP_MARGIN_SECONDS
from tests.deploy.chart import CHART, PROFILES, alert_rules, dashboard, render, values_file
from tests.deploy.tools import ROOT, run

CUSTOM_KINDS = {"ScaledObject", "TriggerAuthentication", "ServiceMonitor", "PrometheusRule"}
each_profile = pytest.mark.parametrize("profile", PROFILES)


def selects(selector, pod):
    return selector.items() <= pod["metadata"]["labels"].items()


@each_profile
def test_lint_is_clean(profile):
    run("helm", "lint", "--strict", CHART, "--values", values_file(profile))


@pytest.mark.parametrize(
    ("profile", "settings"),
    [*((profile, ()) for profile in PROFILES), ("default", ("autoscaling.cpu.enabled=true",))],
)
def test_manifests_fit_the_kubernetes_schemas(profile, settings):
    for resource in render(*settings, profile=profile).resources:
        if resource["kind"] not in CUSTOM_KINDS:
            kubernetes_validate.validate(resource, "1.33", strict=True)


def test_the_default_needs_no_operator():
    assert render().kinds == {"ConfigMap", "Deployment", "Service", "PodDisruptionBudget", "Pod"}


def test_the_profiles_reach_every_custom_resource():
    assert render(profile="everything").kinds | render(profile="secured").kinds > CUSTOM_KINDS


def test_pods_meet_the_restricted_standard():
    release = render()
    for pod in (release.pod, release.one("Pod")["spec"]):
        assert pod["securityContext"]["runAsNonRoot"]
        assert pod["securityContext"]["seccompProfile"] == {"type": "RuntimeDefault"}
        assert pod["automountServiceAccountToken"] is False
        assert pod["containers"][0]["securityContext"] == {
            "allowPrivilegeEscalation": False,
            "readOnlyRootFilesystem": True,
            "capabilities": {"drop": ["ALL"]},
        }


def test_selectors_take_the_workers_and_not_the_test_pod():
    release = render(r"podLabels.app\.kubernetes\.io/component=mine", profile="everything")
    selectors = [
        release.deployment["spec"]["selector"]["matchLabels"],
        release.one("Service")["spec"]["selector"],
        release.one("PodDisruptionBudget")["spec"]["selector"]["matchLabels"],
        release.one("NetworkPolicy")["spec"]["podSelector"]["matchLabels"],
        *(c["labelSelector"]["matchLabels"] for c in release.pod["topologySpreadConstraints"]),
    ]
    for selector in selectors:
        assert selects(selector, release.template)
        assert not selects(selector, release.one("Pod"))


def test_the_service_monitor_finds_the_service():
    release = render(profile="everything")
    monitor, service = release.one("ServiceMonitor"), release.one("Service")
    assert selects(monitor["spec"]["selector"]["matchLabels"], service)
    assert monitor["spec"]["endpoints"][0]["port"] == service["spec"]["ports"][0]["name"]
    assert service["spec"]["ports"][0]["targetPort"] == release.container["ports"][0]["name"]
    assert monitor["metadata"]["labels"]["release"] == "monitoring"


@each_profile
def test_the_grace_period_outlasts_the_slowest_stop(profile, tmp_path):
    release = render(profile=profile)
    slowest = release.settings(tmp_path).drain_timeout_seconds + STOP_MARGIN_SECONDS
    assert release.pod["terminationGracePeriodSeconds"] == math.ceil(slowest) + 5


@pytest.mark.parametrize(
    ("cpu", "processes"), [("250m", 1), ("1", 1), ("1.5", 2), ("2000m", 2), ("4", 3)]
)
def test_the_pool_and_the_memory_follow_the_cpu_request(cpu, processes, tmp_path):
    release = render(f"resources.requests.cpu={cpu}")
    assert release.settings(tmp_path).processes == processes
    memory = 128 + 256 * processes
    assert release.container["resources"]["requests"]["memory"] == f"{memory}Mi"
    assert release.container["resources"]["limits"] == {"memory": f"{2 * memory}Mi"}


def test_explicit_sizes_win(tmp_path):
    release = render("worker.processes=3", "resources.requests.memory=4Gi")
    assert release.settings(tmp_path).processes == 3
    assert release.container["resources"] == {"requests": {"cpu": 1, "memory": "4Gi"}}


def test_only_a_change_of_settings_changes_the_checksum():
    def checksum(*settings):
        return render(*settings).template["metadata"]["annotations"]["checksum/config"]

    assert checksum() == checksum("replicaCount=5") != checksum("worker.logLevel=DEBUG")


@pytest.mark.parametrize(
    ("scalers", "kinds"),
    [
        ((), set()),
        (("cpu",), {"HorizontalPodAutoscaler"}),
        (("keda",), {"ScaledObject"}),
        (("cpu", "keda"), {"ScaledObject"}),
    ],
)
def test_one_thing_owns_the_replica_count(scalers, kinds):
    release = render(*(f"autoscaling.{scaler}.enabled=true" for scaler in scalers))
    assert release.kinds - render().kinds == kinds
    assert ("replicas" in release.deployment["spec"]) == (not scalers)
    for kind in kinds:
        assert release.one(kind)["spec"]["scaleTargetRef"]["name"] == release.name


def test_keda_watches_what_the_worker_reads(tmp_path):
    release = render(profile="everything")
    settings = release.settings(tmp_path)
    kafka, cpu = release.one("ScaledObject")["spec"]["triggers"]
    assert kafka["metadata"] == {
        "bootstrapServers": settings.kafka.bootstrap_servers,
        "consumerGroup": settings.topics.group_id,
        "topic": settings.topics.input_topic,
        "lagThreshold": str(20_000 * settings.processes),
        "offsetResetPolicy": "earliest",
        "version": "2.1.0",
    }
    assert "authenticationRef" not in kafka
    assert cpu == {"type": "cpu", "metricType": "Utilization", "metadata": {"value": "70"}}


def test_keda_logs_in_as_the_worker_does():
    release = render(profile="secured")
    [trigger] = release.one("ScaledObject")["spec"]["triggers"]
    assert (trigger["metadata"]["tls"], trigger["metadata"]["sasl"]) == ("enable", "scram_sha512")
    authentication = release.one("TriggerAuthentication", trigger["authenticationRef"]["name"])
    assert {
        secret["parameter"]: f"{secret['name']}/{secret['key']}"
        for secret in authentication["spec"]["secretTargetRef"]
    } == {
        "username": "speedread-login/username",
        "password": "speedread-login/password",
        "ca": "kafka-ca/ca.crt",
        "cert": "speedread-certificate/tls.crt",
        "key": "speedread-certificate/tls.key",
        "keyPassword": "speedread-certificate/key-password",
    }


def test_the_network_policy_opens_dns_the_brokers_and_the_test_pod():
    release = render(r"kafka.bootstrapServers=a:9093\, b:9093\,[::1]:9094\,c", profile="secured")
    policy = release.one("NetworkPolicy")["spec"]
    ports = [[port["port"] for port in rule["ports"]] for rule in policy["egress"]]
    assert ports == [[53, 53], [9093, 9094, 9092]]
    assert selects(
        policy["ingress"][0]["from"][-1]["podSelector"]["matchLabels"], release.one("Pod")
    )


def test_the_rules_are_the_shared_ones_narrowed_to_the_release(tmp_path):
    release = render(profile="everything")
    spec = release.one("PrometheusRule")["spec"]
    narrow = f'job="{release.one("Service")["metadata"]["name"]}", namespace="feeds"'
    for rule, source in zip(spec["groups"][0]["rules"], alert_rules(), strict=True):
        assert rule["expr"].count(narrow) == rule["expr"].count("speedread_")
        assert rule["expr"].replace(narrow, 'job="speedread"') == source["expr"]
        anchor = rule["alert"].lower()
        assert rule["annotations"]["runbook_url"] == f"https://wiki.example.com/speedread#{anchor}"
    (tmp_path / "rules.yaml").write_text(yaml.safe_dump(spec))
    run("promtool", "check", "rules", tmp_path / "rules.yaml")


def test_the_dashboard_is_the_shared_one():
    config = render(profile="everything").one("ConfigMap", "news-speedread-dashboard")
    assert config["metadata"]["labels"]["grafana_dashboard"] == "1"
    in_folder = json.loads((ROOT / "dashboards/speedread.json").read_text())
    assert json.loads(config["data"]["speedread.json"]) == dashboard() == in_folder


@pytest.mark.parametrize("name", ["x" * 53, "news.eu", "2026"])
def test_any_release_name_gives_a_valid_service_name(name):
    service = render(release=name).one("Service")["metadata"]
    assert re.fullmatch(r"[a-z]([-a-z0-9]{0,61}[a-z0-9])?", service["name"])
    assert service["labels"]["app.kubernetes.io/instance"] == name
