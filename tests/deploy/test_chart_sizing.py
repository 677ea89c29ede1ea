"""Processes and memory."""

import os
import sys

import pytest

from speedread import LANGUAGES
from tests.deploy.chart import render
from tests.deploy.tools import run

# Tags words that are all new in each language, which fills the word caches, and prints its peak.
FILL = """
import json, os, re, sys
from speedread_worker.settings import load_settings
from speedread.articles import Annotator

annotator = Annotator(load_settings([]).annotator)
for language in sys.argv[1:]:
    for _ in range(100):
        words = os.urandom(4000).hex(" ", 4).translate(str.maketrans("0123456789", "ghijklmnop"))
        annotator.annotate(json.dumps({"text": f"Paris {words}", "language": language}).encode())
print(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
"""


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
    assert release.settings(tmp_path).max_process_memory_bytes == 0


@pytest.mark.parametrize(
    ("settings", "loop", "process"),
    [
        ((), 128, 256),
        (("languages={en,de}",), 128, 288),
        (("worker.language=auto",), 128, 544),
        (("worker.forceLanguage=auto", "languages={en,de}"), 128, 384),
        (("worker.language=auto", "worker.forceLanguage=de"), 128, 256),
        (("worker.link=true",), 128, 288),
        (("worker.maxInFlightBytes=64MiB",), 416, 256),
        (("worker.maxInFlightBytes=67108864",), 416, 256),
        (("worker.maxInFlightBytes=1kB",), 128, 256),
        (("worker.maxProcessMemoryBytes=1.5Gi",), 128, 768),
    ],
)
def test_memory_follows_what_is_loaded_and_a_process_meets_its_own_limit_first(
    settings, loop, process, tmp_path
):
    release = render("worker.processes=3", *settings)
    resources = release.container["resources"]
    assert resources["requests"]["memory"] == f"{loop + 3 * process}Mi"
    limit = int(resources["limits"]["memory"].removesuffix("Mi")) << 20
    assert limit - 3 * release.settings(tmp_path).max_process_memory_bytes == 2 * loop << 20


def test_a_careful_pod_has_room_to_prepare_its_encoders_unless_a_folder_has_them():
    downloading = render("worker.careful=true")
    ready = render("worker.careful=true", "worker.carefulFolder=/opt/speedread/careful")
    assert downloading.container["resources"]["requests"]["ephemeral-storage"] == "3Gi"
    assert downloading.container["resources"]["limits"] == {"memory": "3072Mi"}
    assert ready.container["resources"]["requests"] == {"cpu": 1, "memory": "1280Mi"}
    deadlines = [
        each.deployment["spec"]["progressDeadlineSeconds"] for each in (ready, downloading)
    ]
    assert deadlines == [660, 1860]


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.parametrize(
    ("settings", "languages"),
    [((), ["en"]), (("worker.language=auto", "worker.link=true", "worker.values=true"), LANGUAGES)],
)
def test_the_bundled_models_fit_the_share_of_a_process_with_room_to_work(
    settings, languages, tmp_path
):
    release = render(*settings)
    peak = int(run(sys.executable, "-c", FILL, *languages, env=os.environ | release.environment()))
    share = release.settings(tmp_path).max_process_memory_bytes // 2
    assert (peak << 10) + (32 << 20) < share
