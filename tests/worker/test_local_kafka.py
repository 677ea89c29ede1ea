"""`make demo` and `make kafka`."""

import asyncio
import os
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

from deploy.kafka.broker import free_port, is_free
from deploy.kafka.client import Client, eventually
from deploy.kafka.worker_process import WorkerProcess

ROOT = Path(__file__).parents[2]


def run(*arguments, **environ):
    return subprocess.run(
        [sys.executable, "-m", *arguments],
        cwd=ROOT,
        env=os.environ | environ,
        capture_output=True,
        text=True,
        timeout=600,
    )


def test_the_demo_shows_entities_and_cleans_up(kafka_installed, tmp_path):
    demo = run("deploy.kafka.demo", TMPDIR=str(tmp_path))
    assert demo.returncode == 0, demo.stderr
    for expected in (
        "Kafka is at 127.0.0.1:",
        "  Poland\n",
        "Dead letter, empty_article",
        "tokens/s",
    ):
        assert expected in demo.stdout
    assert not list(tmp_path.iterdir())
    commands = [process.info["cmdline"] or [] for process in psutil.process_iter(["cmdline"])]
    assert not [command for command in commands if str(tmp_path) in " ".join(command)]


def test_without_java_the_demo_still_tags_and_says_what_to_install(tmp_path):
    demo = run("deploy.kafka.demo", PATH=str(tmp_path))
    assert demo.returncode == 0, demo.stderr
    for expected in ("  Poland\n", "tokens/s", "Java is missing: install Java 17"):
        assert expected in demo.stdout


@pytest.mark.parametrize(("ci", "outcome"), [("", "1 skipped"), ("true", "1 error")])
def test_without_java_broker_tests_skip_but_not_in_ci(tmp_path, ci, outcome):
    test = f"{__file__}::test_the_demo_shows_entities_and_cleans_up"
    result = run("pytest", "-p", "no:cacheprovider", test, PATH=str(tmp_path), CI=ci)
    assert outcome in result.stdout
    assert "Java is missing" in result.stdout


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux ends a child with its parent")
async def test_the_foreground_broker_has_the_topics_and_dies_with_its_parent(
    kafka_installed, tmp_path
):
    port = free_port()
    process = await asyncio.create_subprocess_exec(
        *(sys.executable, "-m", "deploy.kafka", f"--port={port}"),
        cwd=ROOT,
        env=os.environ | {"TMPDIR": str(tmp_path)},
        stdout=asyncio.subprocess.PIPE,
    )
    try:
        assert f"127.0.0.1:{port}".encode() in await asyncio.wait_for(
            process.stdout.readline(), 600
        )
        async with Client(f"127.0.0.1:{port}").admin() as admin:
            topics = await admin.list_topics()
        assert sorted(topics) == ["articles.annotated", "articles.dead", "articles.raw"]
        # This broker creates topics on demand, and a worker lets it.
        settings = {"bootstrap_servers": f"127.0.0.1:{port}", "input_topic": "new", "processes": 1}
        worker = WorkerProcess(tmp_path / "worker.log", settings)
        try:
            await worker.ready()
        finally:
            worker.kill()
        second = await asyncio.to_thread(run, "deploy.kafka", f"--port={port}")
        assert second.stderr == f"port {port} is in use (KAFKA_PORT picks another port)\n"
    finally:
        process.kill()
        await process.communicate()
    await eventually(lambda: is_free(port), "the broker to die")
