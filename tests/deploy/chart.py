"""Renders the chart, and works out what a container of it would see."""

import functools
import json

import yaml

from speedread_worker.settings import load_settings
from tests.deploy.tools import ROOT, attempt

CHART = ROOT / "helm/speedread"
ALERTS = CHART / "files/alerts.yaml"
DASHBOARD = CHART / "files/dashboard.json"
PROFILES = ("default", "everything", "secured")


def values_file(profile):
    return CHART / f"ci/{profile}-values.yaml"


def template(*arguments, release="news"):
    return attempt("helm", "template", release, CHART, "--namespace=feeds", *arguments)


@functools.cache
def render(*settings, profile="default", release="news"):
    flags = [f"--set={setting}" for setting in settings]
    result = template("--values", values_file(profile), *flags, release=release)
    assert result.returncode == 0, result.stderr
    return Release([resource for resource in yaml.safe_load_all(result.stdout) if resource])


def alert_rules():
    return [
        rule for group in yaml.safe_load(ALERTS.read_text())["groups"] for rule in group["rules"]
    ]


def dashboard():
    return json.loads(DASHBOARD.read_text())


def panels():
    return [panel for panel in dashboard()["panels"] if panel["type"] != "row"]


class Release:
    def __init__(self, resources):
        self.resources = resources
        self.kinds = {resource["kind"] for resource in resources}
        self.deployment = self.one("Deployment")
        self.name = self.deployment["metadata"]["name"]
        self.template = self.deployment["spec"]["template"]
        self.pod = self.template["spec"]
        [self.container] = self.pod["containers"]

    def one(self, kind, name=None):
        [found] = [
            resource
            for resource in self.resources
            if resource["kind"] == kind and name in (None, resource["metadata"]["name"])
        ]
        return found

    def environment(self, secret=lambda name, key: f"{name}/{key}"):
        variables = {}
        for source in self.container["envFrom"]:
            variables |= self.one("ConfigMap", source["configMapRef"]["name"])["data"]
        for variable in self.container.get("env", ()):
            variables[variable["name"]] = secret(**variable["valueFrom"]["secretKeyRef"])
        return variables

    def secret_files(self):
        """Each path that the kubelet would fill, with its Secret and key."""
        folders = {mount["name"]: mount["mountPath"] for mount in self.container["volumeMounts"]}
        return {
            f"{folders[volume['name']]}/{item['path']}": (source["secret"]["name"], item["key"])
            for volume in self.pod["volumes"]
            for source in volume.get("projected", {}).get("sources", ())
            for item in source["secret"]["items"]
        }

    def settings(self, root, extra=()):
        """What the worker makes of the environment. Each secret's text is its `name/key`."""
        moved = {}
        for path, (name, key) in self.secret_files().items():
            file = root / path.lstrip("/")
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_text(f"{name}/{key}")
            moved[path] = str(file)
        variables = {name: moved.get(value, value) for name, value in self.environment().items()}
        return load_settings([], dict(extra) | variables)
