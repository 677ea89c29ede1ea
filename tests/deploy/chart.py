"""Renders the chart, and works out what a container of it would see."""

import functools
import json
import re
from argparse import Namespace

import yaml

from speedread.flags import resolve
from speedread_worker.feed.settings import FeedSettings
from speedread_worker.settings import Settings
from tests.deploy.tools import ROOT, attempt

CHART = ROOT / "helm/speedread"
ALERTS = CHART / "files/alerts.yaml"
DASHBOARD = CHART / "files/dashboard.json"
PROFILES = ("careful", "default", "everything", "oauth", "secured")


def values_file(profile):
    return CHART / f"ci/{profile}-values.yaml"


def template(*arguments, release="news"):
    return attempt("helm", "template", release, CHART, "--namespace=feeds", *arguments)


@functools.cache
def render(*settings, profile="default", release="news"):
    flags = [f"--set={setting}" for setting in settings]
    return release_of("--values", values_file(profile), *flags, release=release)


def release_of(*arguments, **options):
    result = template(*arguments, **options)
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


class Workload:
    """A Deployment, and what its one container would see."""

    def __init__(self, deployment, settings_class):
        self.deployment = deployment
        self.name = deployment["metadata"]["name"]
        self.template = deployment["spec"]["template"]
        self.pod = self.template["spec"]
        [self.container] = self.pod["containers"]
        self._settings_class = settings_class

    def environment(self):
        """A secret's text is its `name/key`."""
        variables = {}
        for variable in self.container["env"]:
            assert variable["name"] not in variables
            if "value" in variable:
                variables[variable["name"]] = expanded(variable["value"], variables)
            else:
                secret = variable["valueFrom"]["secretKeyRef"]
                variables[variable["name"]] = f"{secret['name']}/{secret['key']}"
        return variables

    def volume_at(self, folder):
        """The mount and its volume."""
        [mount] = [
            each for each in self.container["volumeMounts"] if each["mountPath"] == str(folder)
        ]
        [volume] = [each for each in self.pod["volumes"] if each["name"] == mount["name"]]
        return mount, volume

    def secret_files(self):
        """Each path that the kubelet would fill, with its Secret and key."""
        folders = {mount["name"]: mount["mountPath"] for mount in self.container["volumeMounts"]}
        return {
            f"{folders[volume['name']]}/{item['path']}": (source["secret"]["name"], item["key"])
            for volume in self.pod["volumes"]
            for source in volume.get("projected", {}).get("sources", ())
            for item in source.get("secret", {}).get("items", ())
        }

    def environment_under(self, root, secrets=None):
        """With the secret files written under `root`. Each holds its `name/key`, or else what
        `secrets` has under that."""
        moved = {}
        for path, (name, key) in self.secret_files().items():
            file = root / path.lstrip("/")
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_text(secrets[f"{name}/{key}"] if secrets else f"{name}/{key}")
            moved[path] = str(file)
        return {name: moved.get(value, value) for name, value in self.environment().items()}

    def settings(self, root, extra=()):
        """What the program makes of the environment."""
        return resolve(
            self._settings_class, Namespace(), dict(extra) | self.environment_under(root)
        )


class Release(Workload):
    """The workers, and the resources around them."""

    def __init__(self, resources):
        self.resources = resources
        self.kinds = {resource["kind"] for resource in resources}
        super().__init__(self.one("Deployment"), Settings)

    @property
    def feed(self):
        return Workload(self.one("Deployment", f"{self.name}-feed"), FeedSettings)

    def one(self, kind, name=None):
        """With no name, the one of its kind that is not the feed publisher's."""
        named = {each["metadata"]["name"]: each for each in self.resources if each["kind"] == kind}
        if name is None:
            [name] = [each for each in named if not each.endswith("-feed")] or named
        return named[name]


def keda_login(release):
    """Each parameter that KEDA would resolve. A user's Secret gives its `name/key`."""
    [trigger] = release.one("ScaledObject")["spec"]["triggers"]
    spec = release.one("TriggerAuthentication", trigger["authenticationRef"]["name"])["spec"]
    ours = {
        f"{secret['metadata']['name']}/{key}": text
        for secret in release.resources
        for key, text in secret.get("stringData", {}).items()
    }
    keys = {key["parameter"]: f"{key['name']}/{key['key']}" for key in spec["secretTargetRef"]}
    return {parameter: ours.get(key, key) for parameter, key in keys.items()}


def expanded(text, variables):
    """As Kubernetes reads a variable's value or an argument."""
    return re.sub(
        r"\$\$|\$\((\w+)\)", lambda it: variables.get(it[1], it[0]) if it[1] else "$", text
    )
