"""The feed publisher's pod."""

import json
import os
import sys
from ipaddress import ip_address, ip_network
from pathlib import Path

import pytest
import yaml

from speedread.flags import options_of
from speedread_worker.feed.settings import FeedSettings
from tests.deploy.chart import CHART, expanded, render, values_file
from tests.deploy.tools import run
from tests.worker.support import SENTENCE, outputs
from tests.worker.web_server import WebServer

URLS = "feed.urls={https://news.example.com/rss}"
NO_SETTINGS = {"urls", "storage", "resources", "extraEnv"}


def test_every_feed_value_of_the_schema_arrives_intact(tmp_path):
    given = yaml.safe_load(values_file("everything").read_text())["feed"]
    schema = json.loads((CHART / "values.schema.json").read_text())["properties"]["feed"]
    assert given.keys() | NO_SETTINGS == schema["properties"].keys()

    feed = render(profile="everything").feed
    settings = feed.settings(tmp_path)
    fields = vars(settings) | vars(settings.web)
    received = {name.replace("_", ""): value for name, value in fields.items()}
    for name in given.keys() - NO_SETTINGS:
        value = given[name]
        assert received[name.lower()] == (tuple(value) if isinstance(value, list) else value)
    assert (settings.input_topic, settings.text_field) == ("news.in", "story.parts[0].body")
    variables = {option.variable for option in options_of(FeedSettings)}
    assert feed.environment().keys() - variables == {"TZ", "WIRE_KEY"}
    assert expanded(feed.container["args"][-1], feed.environment()).endswith("?key=wires/key")


def test_the_feeds_own_variable_beats_the_shared_one_and_references_still_resolve():
    shared = [("A", "1"), ("B", "$(A)"), ("C", "1")]
    own = [("A", "2"), ("D", "true"), ("C", "$(D)")]
    settings = [
        f"{place}[{number}].name={name},{place}[{number}].value={value}"
        for place, variables in [("extraEnv", shared), ("feed.extraEnv", own)]
        for number, (name, value) in enumerate(variables)
    ]
    release = render(URLS, *settings)
    assert [release.environment()[name] for name in "ABC"] == ["1", "1", "1"]
    assert [release.feed.environment()[name] for name in "ABC"] == ["2", "2", "true"]


def web_peers():
    release = render(
        "networkPolicy.enabled=true,networkPolicy.feeds[0].ipBlock.cidr=10.9.0.0/16",
        "feed.allowedNetworks={10.17.2.3/12,fd00::5}",
        "feed.urls={https://example.com/a,http://u:p@10.2.3.4:81/b,http://c,http://d.wires.svc/}",
    )
    return release.one("NetworkPolicy", release.feed.name)["spec"]["egress"][-1]["to"]


@pytest.mark.parametrize(
    ("addresses", "allowed"),
    [
        ("203.0.113.7 2001:db8::1 10.2.3.4 10.9.1.1 10.16.0.1 10.31.0.1 fd00::5", True),
        ("10.2.3.5 10.32.0.1 100.64.0.1 169.254.1.1 172.31.0.1 192.168.1.1 fd00::6 fe80::1", False),
    ],
)
def test_the_policy_opens_only_the_private_addresses_that_the_values_name(addresses, allowed):
    blocks = [peer["ipBlock"] for peer in web_peers() if "ipBlock" in peer]
    for address in map(ip_address, addresses.split()):
        assert allowed == any(
            address in ip_network(block["cidr"])
            and not any(address in ip_network(each) for each in block.get("except", ()))
            for block in blocks
        ), address


def test_the_policy_opens_the_namespace_of_a_feed_in_the_cluster():
    selectors = [peer["namespaceSelector"] for peer in web_peers() if "ipBlock" not in peer]
    names = [each["matchLabels"]["kubernetes.io/metadata.name"] for each in selectors]
    assert names == ["feeds", "wires"]


def test_it_logs_in_as_the_workers_do_and_holds_nothing_else_of_theirs(tmp_path):
    release = render("mounts.lists.configMap.name=lists", profile="oauth")
    assert release.feed.settings(tmp_path).kafka == release.settings(tmp_path).kafka
    secrets = {name for name, _ in release.feed.secret_files().values()}
    assert secrets == {"speedread-client", "login-ca"}
    assert {volume["name"] for volume in release.feed.pod["volumes"]} == {"state", "tmp", "kafka"}


def test_one_pod_at_a_time_keeps_its_state_on_a_volume_that_outlasts_it(tmp_path):
    def claim_name(feed):
        mount, volume = feed.volume_at(Path(feed.settings(tmp_path).state_file).parent)
        assert not mount.get("readOnly")
        return volume["persistentVolumeClaim"]["claimName"]

    release = render(URLS, "autoscaling.cpu.enabled=true")
    spec = release.feed.deployment["spec"]
    assert (spec["replicas"], spec["strategy"]) == (1, {"type": "Recreate"})
    claim = release.one("PersistentVolumeClaim", claim_name(release.feed))
    assert claim["metadata"]["annotations"] == {"helm.sh/resource-policy": "keep"}

    own = render(URLS, "feed.storage.existingClaim=mine")
    assert claim_name(own.feed) == "mine"
    assert "PersistentVolumeClaim" not in own.kinds


async def test_a_url_gives_tagged_articles_and_a_new_pod_repeats_none(pipeline, tmp_path):
    with WebServer() as site:
        release = render(
            f"feed.urls={{{site.url}/rss}}",
            f"kafka.bootstrapServers={pipeline.kafka.servers},kafka.groupId={pipeline.group}",
            f"kafka.inputTopic={pipeline.input},kafka.outputTopic={pipeline.output}",
            f"kafka.deadLetterTopic={pipeline.dead},worker.textField=story.body",
        )
        loopback = {"SPEEDREAD_HTTP_HOST": "127.0.0.1", "SPEEDREAD_HTTP_PORT": "0"}
        pipeline.start_worker(release.environment() | loopback)
        local = {"SPEEDREAD_STATE_FILE": str(tmp_path / "state"), "no_proxy": "*"}
        command, *urls = release.feed.container["args"]
        items = ""
        for name in ("first", "second"):
            items += f"<item><title>{name}</title><description>{SENTENCE}</description></item>"
            site.fault = 200, f'<rss version="2.0"><channel>{items}</channel></rss>'.encode()
            environ = os.environ | release.feed.environment() | local
            run(Path(sys.executable).with_name(command), "--once", *urls, env=environ)
    await pipeline.caught_up()
    messages = await outputs(pipeline)
    assert sorted(message["title"] for message in messages) == ["first", "second"]
    assert all("Warsaw" in str(message["entities"]) for message in messages)
