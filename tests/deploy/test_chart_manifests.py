import json
import math
import re
import sys

import kubernetes_validate
import pytest
import yaml

from speedread_worker.main import STOP_MARGIN_SECONDS
from tests.deploy.chart import CHART, PROFILES, alert_rules, dashboard, render, values_file
from tests.deploy.tools import ROOT, attempt, run
from tests.worker.web_server import WebServer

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
    assert render().kinds == {"Deployment", "Service", "PodDisruptionBudget", "Pod"}


def test_the_profiles_reach_every_custom_resource():
    assert render(profile="everything").kinds | render(profile="secured").kinds > CUSTOM_KINDS


def test_pods_meet_the_restricted_standard():
    release = render(profile="everything")
    for pod in (release.pod, release.feed.pod, release.one("Pod")["spec"]):
        assert pod["securityContext"]["runAsNonRoot"]
        assert pod["securityContext"]["seccompProfile"] == {"type": "RuntimeDefault"}
        assert pod["automountServiceAccountToken"] is False
        assert pod["containers"][0]["securityContext"] == {
            "allowPrivilegeEscalation": False,
            "readOnlyRootFilesystem": True,
            "capabilities": {"drop": ["ALL"]},
        }


def test_selectors_take_the_workers_and_no_other_pod():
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
        assert not selects(selector, release.feed.template)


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


def test_an_old_pod_keeps_its_settings_through_a_bad_rollout(tmp_path):
    old, new = render("worker.textField=body"), render("worker.textField=bdoy")
    assert (
        old.template == render("worker.textField=body", "replicaCount=5").template != new.template
    )
    assert [each for each in old.resources if each not in new.resources] == [old.deployment]

    spec, probe = new.deployment["spec"], new.container["readinessProbe"]
    assert spec["strategy"]["rollingUpdate"]["maxUnavailable"] == 0
    assert spec["minReadySeconds"] >= 3 * probe["periodSeconds"] * probe["failureThreshold"]
    patient = render("minReadySeconds=900").deployment["spec"]
    assert patient["progressDeadlineSeconds"] > patient["minReadySeconds"] == 900


def test_helm_test_waits_for_a_worker_and_then_gives_up():
    container = render().one("Pod")["spec"]["containers"][0]
    _, *script = container["command"]
    assert 60 < float(container["args"][1]) < 300

    class Starting(WebServer):
        def answer(self, _):
            return (200, b"speedread_model_info 1") if self.requests else (503, b"starting")

    with Starting() as worker:
        assert "consumer group" in run(sys.executable, *script, worker.url, 200)
        worker.fault = 503, b"starting"
        assert "No worker is ready" in attempt(sys.executable, *script, worker.url, 0).stderr


def test_the_network_policy_opens_dns_the_brokers_and_the_test_pod():
    release = render(r"kafka.bootstrapServers=a:9093\, b:9093\,[::1]:9094\,c", profile="secured")
    policy = release.one("NetworkPolicy")["spec"]
    ports = [[port["port"] for port in rule["ports"]] for rule in policy["egress"]]
    assert ports == [[53, 53], [9093, 9094, 9092]]
    assert selects(
        policy["ingress"][0]["from"][-1]["podSelector"]["matchLabels"], release.one("Pod")
    )


def test_the_network_policy_opens_the_services_that_each_pod_uses():
    def rules(release, name=None):
        _dns, _brokers, *others = release.one("NetworkPolicy", name)["spec"]["egress"]
        return [([port["port"] for port in rule["ports"]], "to" in rule) for rule in others]

    oauth, everything = render(profile="oauth"), render(profile="everything")
    assert rules(oauth) == [([443, 8081], True)]
    assert rules(oauth, oauth.feed.name) == [([443], True), ([443, 80], True)]
    assert rules(everything) == [([3128], False)]
    assert rules(render(profile="careful")) == [([443], True)]
    assert rules(everything, everything.feed.name) == [([3128], False), ([443, 80, 8080], True)]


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


def test_with_no_whole_url_an_alert_names_the_runbook_and_has_no_link():
    [group] = render("prometheusRule.enabled=true").one("PrometheusRule")["spec"]["groups"]
    for rule, source in zip(group["rules"], alert_rules(), strict=True):
        assert rule["annotations"] == source["annotations"]
        assert "runbook_url" not in rule["annotations"]


def test_the_dashboard_is_the_shared_one():
    config = render(profile="everything").one("ConfigMap")
    assert config["metadata"]["namespace"] == "monitoring"
    assert config["metadata"]["name"] == "feeds-news-speedread-dashboard"
    assert config["metadata"]["labels"]["grafana_dashboard"] == "1"
    in_folder = json.loads((ROOT / "dashboards/speedread.json").read_text())
    assert json.loads(config["data"]["speedread.json"]) == dashboard() == in_folder


@pytest.mark.parametrize("name", ["x" * 53, "news.eu", "2026"])
def test_any_release_name_gives_a_valid_service_name(name):
    service = render(release=name).one("Service")["metadata"]
    assert re.fullmatch(r"[a-z]([-a-z0-9]{0,61}[a-z0-9])?", service["name"])
    assert service["labels"]["app.kubernetes.io/instance"] == name
