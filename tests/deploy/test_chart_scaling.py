"""Autoscalers, and the change from one to another."""

import json

import pytest

from tests.deploy.chart import keda_login, release_of, render, values_file
from tests.worker.web_server import WebServer

KINDS = {
    "v1": "Service",
    "apps/v1": "Deployment",
    "policy/v1": "PodDisruptionBudget",
    "autoscaling/v2": "HorizontalPodAutoscaler",
}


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
    kafka, second, cpu = release.one("ScaledObject")["spec"]["triggers"]
    assert kafka["metadata"] == {
        "bootstrapServers": settings.kafka.bootstrap_servers,
        "consumerGroup": settings.topics.group_id,
        "topic": "news.in",
        "lagThreshold": str(100 * settings.processes),
        "offsetResetPolicy": "earliest",
        "version": "2.1.0",
    }
    assert second["metadata"] == kafka["metadata"] | {"topic": "wires.in"}
    assert "authenticationRef" not in kafka
    assert cpu == {"type": "cpu", "metricType": "Utilization", "metadata": {"value": "70"}}


def test_the_fast_reading_allows_a_longer_lag():
    [trigger] = render("autoscaling.keda.enabled=true").one("ScaledObject")["spec"]["triggers"]
    assert trigger["metadata"]["lagThreshold"] == "20000"


def test_keda_logs_in_as_the_worker_does():
    release = render(profile="secured")
    [trigger] = release.one("ScaledObject")["spec"]["triggers"]
    assert (trigger["metadata"]["tls"], trigger["metadata"]["sasl"]) == ("enable", "scram_sha512")
    assert keda_login(release) == {
        "username": "speedread-login/username",
        "password": "speedread-login/password",
        "ca": "kafka-ca/ca.crt",
        "cert": "speedread-certificate/tls.crt",
        "key": "speedread-certificate/tls.key",
        "keyPassword": "speedread-certificate/key-password",
    }


def test_keda_is_given_the_oauth_client():
    release = render(profile="oauth")
    [trigger] = release.one("ScaledObject")["spec"]["triggers"]
    assert trigger["metadata"]["sasl"] == "oauthbearer"
    assert keda_login(release) == {
        "username": "speedread",
        "password": "speedread-client/password",
        "oauthTokenEndpointUri": "https://login.example.com/token",
        "scopes": "kafka.read,kafka.write",
        "oauthExtensions": "identityPoolId=pool-2,logicalCluster=lkc-1",
    }


def test_keda_is_given_a_port_for_every_broker():
    release = render(r"kafka.bootstrapServers=a\, [::1]\,b:9093", "autoscaling.keda.enabled=true")
    [trigger] = release.one("ScaledObject")["spec"]["triggers"]
    assert trigger["metadata"]["bootstrapServers"] == "a:9092,[::1]:9092,b:9093"


def test_keda_may_replace_a_cpu_autoscaler_and_be_replaced_by_one():
    own = render("autoscaling.cpu.enabled=true").one("HorizontalPodAutoscaler")["metadata"]
    release = render("autoscaling.keda.enabled=true")
    scaled = release.one("ScaledObject")
    kedas = scaled["spec"]["advanced"]["horizontalPodAutoscalerConfig"]["name"]
    assert own["annotations"] == {"validations.keda.sh/hpa-ownership": "false"}
    # Chart 1.0 named its autoscaler after the Deployment, and gave it no annotation.
    assert own["name"] != kedas == release.name
    assert scaled["metadata"]["annotations"] == {
        "scaledobject.keda.sh/transfer-hpa-ownership": "true"
    }


@pytest.mark.parametrize(
    ("settings", "linger"),
    [
        ((), 0),
        (("autoscaling.cpu.enabled=true", "autoscaling.cpu.targetUtilization=120"), 0.02),
        (("autoscaling.cpu.enabled=true", "worker.lingerSeconds=0"), 0),
    ],
)
def test_workers_gather_articles_when_cpu_decides_their_number(settings, linger, tmp_path):
    assert render(*settings).settings(tmp_path).linger_seconds == linger


class ApiServer(WebServer):
    """As much of Kubernetes as Helm needs to look up a Deployment."""

    deployment = None

    def answer(self, request):
        groups = [
            {"name": name, "versions": [{"groupVersion": f"{name}/{version}", "version": version}]}
            for name, _, version in (each.partition("/") for each in KINDS if "/" in each)
        ]
        routes = {
            "/version": {"major": "1", "minor": "33", "gitVersion": "v1.33.0"},
            "/api": {"versions": ["v1"]},
            "/apis": {"groups": groups},
            "/apis/apps/v1/namespaces/feeds/deployments/news-speedread": self.deployment,
        }
        for group, kind in KINDS.items():
            resource = {"name": f"{kind.lower()}s", "kind": kind, "namespaced": True}
            path = f"/apis/{group}" if "/" in group else f"/api/{group}"
            routes[path] = {"groupVersion": group, "resources": [resource]}
        body = routes.get(request.path.partition("?")[0])
        return (200, body) if body else (404, {})


def fields_of(manager, operation, *fields):
    owned = {"f:spec": {f"f:{field}": {} for field in fields}}
    return {"manager": manager, "operation": operation, "fieldsV1": owned}


def upgrade_of(managers, setting, folder):
    """The release for a cluster whose Deployment has five pods and those managers."""
    with ApiServer() as cluster:
        cluster.deployment = managers and {
            "apiVersion": "apps/v1",
            "kind": "Deployment",
            "metadata": {"name": "news-speedread", "managedFields": managers},
            "spec": {"replicas": 5},
        }
        config = {
            "clusters": [{"name": "test", "cluster": {"server": cluster.url}}],
            "contexts": [{"name": "test", "context": {"cluster": "test"}}],
            "current-context": "test",
        }
        (folder / "config").write_text(json.dumps(config))
        release = release_of(
            f"--values={values_file('default')}",
            f"--set={setting}",
            "--dry-run=server",
            "--disable-openapi-validation",
            "--take-ownership",
            f"--kubeconfig={folder / 'config'}",
        )
    assert any("deployments" in request.path for request in cluster.requests)
    return release


OURS = [fields_of("helm", "Apply", "replicas")]
SCALED = [fields_of("helm", "Apply", "template"), fields_of("hpa", "Update", "replicas")]
SCALED_UNDER_HELM_3 = [fields_of("helm", "Update", "template"), SCALED[1]]


@pytest.mark.parametrize(
    ("managers", "replicas"), [(None, None), (OURS, 5), (SCALED_UNDER_HELM_3, 5), (SCALED, None)]
)
def test_turning_an_autoscaler_on_keeps_the_pods_that_run(managers, replicas, tmp_path):
    release = upgrade_of(managers, "autoscaling.cpu.enabled=true", tmp_path)
    assert release.deployment["spec"].get("replicas") == replicas


@pytest.mark.parametrize(
    ("managers", "wanted", "held"),
    [(OURS, 3, False), (SCALED_UNDER_HELM_3, 3, False), (SCALED, 5, False), (SCALED, 3, True)],
)
def test_a_count_that_helm_may_not_change_is_held_by_an_autoscaler(
    managers, wanted, held, tmp_path
):
    release = upgrade_of(managers, f"replicaCount={wanted}", tmp_path)
    assert release.deployment["spec"].get("replicas") == (None if held else wanted)
    assert ("HorizontalPodAutoscaler" in release.kinds) == held
    if held:
        spec = release.one("HorizontalPodAutoscaler")["spec"]
        assert spec["minReplicas"] == spec["maxReplicas"] == wanted
