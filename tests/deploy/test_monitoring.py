"""A real Prometheus scrapes two real workers under load, and is asked what Grafana would ask."""

import contextlib
import math
import re
import sys
import time
from string import Template
from types import SimpleNamespace

import pytest
import pytest_asyncio

from deploy.kafka.client import Client, eventually
from tests.deploy.chart import alert_rules, dashboard, panels, render
from tests.deploy.prometheus import Prometheus
from tests.deploy.tools import find, run
from tests.worker.fixtures import Pipeline
from tests.worker.support import article, metric

ARTICLES = 2000
TEXT = "Marta Kowalczyk of Siemens flew from Warsaw to Nairobi on Tuesday. " * 20
TOKENS_SENT = ARTICLES * 20 * 12
BAD_JSON = b'{"text": '
# The Compose configuration names a pod after its host, so each worker needs its own.
HOSTS = ("127.0.0.1", "localhost")
# Has a point whenever the scrapes were close enough for a rate, as on a busy machine some are not.
STEADY = "rate(speedread_rebalances_total[$__rate_interval])"


@pytest_asyncio.fixture(scope="module", loop_scope="module")
async def stack(broker, tmp_path_factory):
    find("prometheus")
    folder = tmp_path_factory.mktemp("monitoring")
    pipeline = Pipeline(Client(broker.address()), folder)
    for topic in (pipeline.input, pipeline.output, pipeline.dead):
        await pipeline.kafka.create_topic(topic, partitions=2)
    with contextlib.ExitStack() as cleanup:
        workers = [pipeline.start_worker() for _ in HOSTS]
        for worker in workers:
            cleanup.callback(worker.kill)
        ports = [await worker.port() for worker in workers]
        prometheus = Prometheus(folder, list(map("{}:{}".format, HOSTS, ports)))
        cleanup.callback(prometheus.close)

        async def partitions_are_shared():
            return [await metric(w, "speedread_assigned_partitions") for w in workers] == [1, 1]

        await eventually(partitions_are_shared, "each worker to own a partition")
        await eventually(prometheus.is_ready, "Prometheus to start")
        start = await settled(prometheus)
        await pipeline.kafka.publish(pipeline.input, [article("a", TEXT)] * ARTICLES + [BAD_JSON])
        await pipeline.caught_up()
        await settled(prometheus)
        idle = "sum(rate(speedread_articles_total[6s])) == 0"
        await eventually(lambda: prometheus.query(idle), "the load to leave the window")
        end = await settled(prometheus)
        yield SimpleNamespace(prometheus=prometheus, workers=workers, start=start, end=end)


async def settled(prometheus):
    """A moment when each worker's latest scrape is from after this call, and shows it at work."""
    called = time.time()

    def moment():
        past = round(time.time() - 1.5, 3)
        # Once a later scrape is stored, no answer about that moment can change.
        final = prometheus.query(f"timestamp(up) > {past}")
        fresh = prometheus.query(f"timestamp(speedread_consumer_lag_records) > {called}", time=past)
        return len(final) == len(fresh) == len(HOSTS) and past

    return await eventually(moment, "fresh scrapes of both workers")


def filled(query, **changes):
    """Grafana's least window for a rate is four scrapes."""
    chosen = {"namespace": "compose", "job": "speedread", "pod": ".*", "__rate_interval": "4s"}
    return Template(query).substitute(chosen | changes)


def ask(stack, query, **changes):
    """Evaluate over the load and the quiet on both sides of it."""
    return stack.prometheus.query(filled(query, __rate_interval="1h", **changes), time=stack.end)


def drawn(stack, query):
    """Each series as Grafana would draw it, a point a second: its labels, and its points."""
    span = {"start": stack.start, "end": stack.end, "step": 1}
    result = stack.prometheus.api("query_range", query=filled(query), **span)["result"]
    return [(series["metric"], dict(series["values"])) for series in result]


@pytest.mark.parametrize("panel", panels(), ids=lambda panel: panel["title"])
def test_a_panel_has_data_and_says_why_if_it_has_none(stack, panel):
    scraped = {moment for _, points in drawn(stack, STEADY) for moment in points}
    assert len(scraped) > 5
    for target in panel["targets"]:
        series = drawn(stack, target["expr"])
        assert series, target["expr"]
        for labels, points in series:
            assert all(0 <= float(value) < math.inf for value in points.values())
            # The lag has a topic only when there are several.
            legend = set(re.findall(r"{{(\w+)}}", target["legendFormat"]))
            assert labels.keys() | {"topic"} == legend | {"topic"}
        gaps = scraped - {moment for _, points in series for moment in points}
        if panel["title"] != "Time to drain":
            assert bool(gaps) == (panel["fieldConfig"]["defaults"].get("noValue") == "Idle")
        for other in ({"pod": "no-such-pod"}, {"job": "another-release"}):
            nothing = [({}, 0)] if panel["title"] == "Ready pods" else []
            assert ask(stack, target["expr"], **other) == nothing


def test_tokens_per_second_agrees_with_the_tokens_sent(stack):
    total, by_pod = (target["expr"] for target in panels()[0]["targets"])
    rates = {labels["pod"]: rate for labels, rate in ask(stack, by_pod)}
    assert len(rates) == len(HOSTS)
    assert all(rates.values())
    assert ask(stack, total) == [({}, pytest.approx(sum(rates.values())))]

    # `rate` extrapolates to the edges of its window, so it is exact only between two scrapes.
    tokens = 0
    for pod in rates:
        query = f'speedread_tokens_total{{pod="{pod}"}}[1h]'
        [series] = stack.prometheus.api("query", query=query, time=stack.end)["result"]
        first, last = series["values"][0][0], series["values"][-1][0]
        window = f"{round((last - first) * 1000) + 2}ms"
        text = filled(total, pod=pod, __rate_interval=window)
        [(_, rate)] = stack.prometheus.query(text, time=f"{last + 0.001:.3f}")
        tokens += rate * (last - first)
    assert tokens == pytest.approx(TOKENS_SENT, rel=0.005)


def test_the_one_dead_letter_shows_under_its_reason(stack):
    [panel] = [panel for panel in panels() if panel["title"].startswith("Dead letters")]
    series = ask(stack, panel["targets"][0]["expr"])
    assert [labels["reason"] for labels, rate in series if rate] == ["invalid_json"]


def test_the_variables_have_choices(stack):
    choices = {}
    for variable in dashboard()["templating"]["list"][1:]:
        selector, label = re.fullmatch(r"label_values\((.+), (\w+)\)", variable["query"]).groups()
        choices[variable["name"]] = {labels[label] for labels, _ in ask(stack, selector)}
    assert choices == {
        "namespace": {"compose"},
        "job": {"speedread"},
        "pod": {f"worker-{host}" for host in HOSTS},
    }


@pytest.mark.parametrize("rule", alert_rules(), ids=lambda rule: rule["alert"])
def test_the_series_of_an_alert_exist(stack, rule):
    selectors = re.findall(r"speedread_\w+{.*?}", rule["expr"])
    assert len(selectors) == rule["expr"].count("speedread_") > 0
    for selector in selectors:
        assert ask(stack, selector), selector


async def test_promtool_finds_no_fault_in_the_metrics(stack):
    _, text = await stack.workers[0].get("/metrics")
    assert "speedread_tokens_total" in text
    run("promtool", "check", "metrics", input=text)


async def test_the_charts_probes_and_its_test_pass(stack):
    release, worker = render(), stack.workers[0]
    await worker.ready()
    for probe in ("startupProbe", "readinessProbe", "livenessProbe"):
        assert await worker.get(release.container[probe]["httpGet"]["path"]) == (200, "ok\n")
    _, *arguments = release.one("Pod")["spec"]["containers"][0]["command"]
    output = run(sys.executable, *arguments, f"http://127.0.0.1:{await worker.port()}", 0)
    assert 'language="en"' in output
