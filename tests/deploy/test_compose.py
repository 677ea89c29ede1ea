"""The Compose stack and the Dockerfile, as far as they can be checked with no container engine."""

import json
import shutil
from pathlib import Path

import yaml

from speedread.flags import options_of
from speedread_worker.main import STOP_MARGIN_SECONDS
from speedread_worker.settings import Settings, load_settings
from tests.deploy.chart import ALERTS, DASHBOARD, alert_rules
from tests.deploy.tools import ROOT, attempt, run

DEPLOY = ROOT / "deploy"
SERVICES = yaml.safe_load((DEPLOY / "compose.yaml").read_text())["services"]


def mounted(service):
    """Each path in the container, with the file that is mounted there."""
    volumes = (volume.split(":") for volume in SERVICES[service]["volumes"])
    return {Path(inside): (DEPLOY / outside).resolve(strict=True) for outside, inside, _ in volumes}


def test_the_dockerfile_passes_hadolint():
    run("hadolint", DEPLOY / "Dockerfile")


def test_compose_itself_resolves_the_stack():
    result = attempt("docker-compose", "--file", DEPLOY / "compose.yaml", "config", "--format=json")
    assert (result.returncode, result.stderr) == (0, "")
    services = json.loads(result.stdout)["services"]
    assert services.keys() == SERVICES.keys()
    build = services["worker"]["build"]
    assert Path(build["context"], build["dockerfile"]).samefile(DEPLOY / "Dockerfile")
    # Compose would put nothing in the place of a lone $topic.
    assert '"$$topic"' in services["topics"]["command"][-1]


def test_compose_refuses_a_broken_stack(tmp_path):
    broken = tmp_path / "compose.yaml"
    broken.write_text((DEPLOY / "compose.yaml").read_text().replace("[prometheus]", "[absent]"))
    assert "undefined service" in attempt("docker-compose", "--file", broken, "config").stderr


def test_every_port_is_on_loopback():
    ports = [port for service in SERVICES.values() for port in service.get("ports", ())]
    assert {port.split(":")[0] for port in ports} == {"127.0.0.1"}


def test_the_worker_fits_the_rest_of_the_stack():
    worker = SERVICES["worker"]
    assert worker["environment"].keys() <= {option.variable for option in options_of(Settings)}
    settings = load_settings([], worker["environment"])
    listeners = SERVICES["kafka"]["environment"]["KAFKA_ADVERTISED_LISTENERS"].split(",")
    assert f"INTERNAL://{settings.kafka.bootstrap_servers}" in listeners
    topics = settings.topics
    names = f"{topics.input_topic} {topics.output_topic} {topics.dead_letter_topic}"
    assert f"for topic in {names};" in SERVICES["topics"]["command"][-1]
    slowest_stop = settings.drain_timeout_seconds + STOP_MARGIN_SECONDS
    assert int(worker["stop_grace_period"].removesuffix("s")) > slowest_stop

    [job] = yaml.safe_load((DEPLOY / "prometheus/prometheus.yaml").read_text())["scrape_configs"]
    assert job["dns_sd_configs"][0]["port"] == settings.http_port
    assert f":{settings.http_port}/readyz" in worker["healthcheck"]["test"][-1]


def test_prometheus_loads_the_shared_rules(tmp_path):
    files = mounted("prometheus")
    assert ALERTS.resolve() in files.values()
    for inside, outside in files.items():
        shutil.copy(outside, tmp_path / inside.relative_to("/etc/prometheus"))
    report = run("promtool", "check", "config", tmp_path / "prometheus.yml")
    assert f"{len(alert_rules())} rules found" in report


def test_grafana_is_given_the_shared_dashboard():
    files = mounted("grafana")
    home = Path(SERVICES["grafana"]["environment"]["GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH"])
    assert files[home] == DASHBOARD.resolve()
    provisioning = files[Path("/etc/grafana/provisioning/dashboards/speedread.yaml")]
    [provider] = yaml.safe_load(provisioning.read_text())["providers"]
    assert Path(provider["options"]["path"]) == home.parent
