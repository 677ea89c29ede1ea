"""Flags and variables, and the page that lists them."""

import dataclasses
import re
import subprocess
import sys
from pathlib import Path

import pytest

from speedread import SpeedReadError
from speedread.articles import AnnotatorOptions
from speedread.flags import misspelt_variables, options_of
from speedread_worker.settings import Settings, load_settings

PAGE = Path(__file__).parents[2] / "docs" / "settings.md"
SASL = {"SECURITY_PROTOCOL": "sasl_ssl", "SASL_USERNAME": "worker"}


def load(*flags, **variables):
    return load_settings(flags, {f"SPEEDREAD_{name}": value for name, value in variables.items()})


def test_the_defaults_that_users_build_on():
    settings = load()
    assert (settings.kafka.bootstrap_servers, settings.http_host) == ("localhost:9092", "127.0.0.1")
    topics = dataclasses.astuple(settings.topics)
    assert topics == ("articles.raw", "articles.annotated", "articles.dead", "speedread")
    assert settings.annotator == AnnotatorOptions()
    with pytest.raises(dataclasses.FrozenInstanceError):
        settings.processes = 2


def test_a_flag_beats_a_variable_and_an_empty_variable_is_unset():
    settings = load(
        "--processes=3", "--no-include-text", PROCESSES="2", INCLUDE_TEXT="1", GROUP_ID=""
    )
    assert (settings.processes, settings.annotator.include_text) == (3, False)
    assert settings.topics.group_id == "speedread"


def test_each_type_is_read():
    settings = load(
        LABELS="PER, ORG",
        MIN_SCORE="0.5",
        INCLUDE_TEXT="False",
        LOG_LEVEL="debug",
        BOOTSTRAP_SERVERS="a.test:1, [::1]:2",
    )
    options = AnnotatorOptions(labels=("PER", "ORG"), min_score=0.5, include_text=False)
    assert (settings.annotator, settings.log_level) == (options, "DEBUG")
    assert settings.kafka.servers == ["a.test:1", "[::1]:2"]


@pytest.mark.parametrize(
    ("variables", "message"),
    [
        ({"PROCESSES": "two"}, "SPEEDREAD_PROCESSES (--processes) must be a whole number"),
        ({"MAX_IN_FLIGHT": "0"}, "must be at least 1"),
        ({"MAX_IN_FLIGHT": "9" * 400}, "must be a whole number"),
        ({"HTTP_PORT": "70000"}, "must be at most 65535"),
        ({"STALL_TIMEOUT_SECONDS": "nan"}, "must be a number"),
        ({"INCLUDE_TEXT": "maybe"}, "must be one of true"),
        ({"COMPRESSION": "brotli"}, "must be one of none, gzip"),
        ({"BOOTSTRAP_SERVERS": "kafka://user:hunter2@host:9092"}, "with no scheme"),
        ({"OUTPUT_TOPIC": "articles.raw"}, "must all differ"),
        ({"INPUT_TOPIC": "a b"}, "not a topic name"),
        ({"INPUT_TOPIC": "a,"}, "not a topic name"),
        ({"INPUT_TOPIC": "a, articles.dead"}, "must all differ"),
        (SASL, "needs SPEEDREAD_SASL_USERNAME and SPEEDREAD_SASL_PASSWORD"),
        ({"SASL_PASSWORD": "hunter2"}, "SPEEDREAD_SECURITY_PROTOCOL is PLAINTEXT"),
        ({"SSL_CA_FILE": "ca.pem"}, "SPEEDREAD_SECURITY_PROTOCOL is PLAINTEXT"),
        (SASL | {"SASL_PASSWORD_FILE": "absent"}, "cannot be read: absent"),
        (SASL | {"SASL_PASSWORD": "hunter2", "SASL_PASSWORD_FILE": "file"}, "are both set"),
    ],
)
def test_a_bad_value_is_named_and_no_secret_is_quoted(variables, message):
    with pytest.raises(SpeedReadError, match=re.escape(message)) as raised:
        load(**variables)
    assert "hunter2" not in str(raised.value)


def test_a_secret_comes_from_a_file_and_is_never_shown(tmp_path):
    path = tmp_path / "password"
    path.write_text(" hunter2 \r\n")
    settings = load(f"--sasl-password-file={path}", **SASL, SASL_PASSWORD="overridden")
    assert settings.kafka.sasl_password.value == " hunter2 "
    assert "hunter2" not in f"{settings} {settings!r} {settings.kafka.sasl_password}"


@pytest.mark.parametrize("service", ["SPEEDREAD", "SPEEDREAD_HTTP", "SPEEDREAD_METRICS"])
def test_the_variables_that_kubernetes_injects_do_no_harm(service):
    links = {
        f"{service}_PORT": "tcp://127.0.0.1:9464",
        f"{service}_PORT_9464_TCP": "tcp://127.0.0.1:9464",
        f"{service}_PORT_9464_TCP_ADDR": "127.0.0.1",
        f"{service}_PORT_9464_TCP_PORT": "9464",
        f"{service}_SERVICE_HOST": "127.0.0.1",
        f"{service}_SERVICE_PORT": "80",
        f"{service}_SERVICE_PORT_HTTP": "80",
    }
    assert load_settings([], links) == Settings()
    assert misspelt_variables(Settings, links) == {}


def test_a_misspelt_variable_is_noticed():
    environ = {"SPEEDREAD_BOOTSTRAP_SERVER": "a", "SPEEDREAD_DATA": "b", "PROCESSES": "1"}
    expected = {"SPEEDREAD_BOOTSTRAP_SERVER": "SPEEDREAD_BOOTSTRAP_SERVERS"}
    assert misspelt_variables(Settings, environ) == expected


def test_the_command_lists_its_flags_and_refuses_a_bad_one_in_one_line():
    def run(flag):
        command = [sys.executable, "-m", "speedread_worker", flag]
        return subprocess.run(command, capture_output=True, text=True, timeout=120)

    listed = run("--help").stdout
    assert all(option.flag in listed for option in options_of(Settings))
    refused = run("--processes=-1")
    assert refused.returncode == 2
    assert refused.stderr == (
        "speedread-worker: SPEEDREAD_PROCESSES (--processes) must be at least 0, not -1\n"
    )


def test_the_page_lists_every_setting_with_its_default():
    rows = re.findall(r"^\| `(SPEEDREAD_\w+)` \| `?(.*?)`? ?\|", PAGE.read_text(), re.MULTILINE)
    assert sorted(rows) == sorted(
        (each.variable, each.default_text) for each in options_of(Settings)
    )
