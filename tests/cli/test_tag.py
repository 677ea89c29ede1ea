"""`speedread tag`, run as users run it."""

import contextlib
import fcntl
import json
import os
import pty
import select
import signal
import struct
import subprocess
import sys
import termios
from pathlib import Path

import pytest
from lxml import html

from speedread.cli.main import main

COMMAND = [str(Path(sys.executable).with_name("speedread")), "tag"]
PATIENCE = 120
ARTICLE = {
    "id": "a1",
    "title": "Talks in Poland",
    "text": "Angela Merkel flew to Paris. It rained.",
}
HOSTILE = {
    "id": '"><script>a</script>\x1b[2J',
    "title": "Poland </h2><img src=x onerror=a> &amp;",
    "content_text": "Angela Merkel <script>a</script> \x1b]0;a\x07 \x9b2J \u202e &lt; \0 <!--",
}


def lines(*articles):
    return "".join(json.dumps(article) + "\n" for article in articles).encode()


def many(count):
    return lines(*({"id": n, "text": "Berlin votes again. " * (n % 90 + 1)} for n in range(count)))


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for variable in ("NO_COLOR", "FORCE_COLOR"):
        monkeypatch.delenv(variable, raising=False)
    monkeypatch.setenv("TERM", "xterm")


@pytest.fixture
def tag(capfd):
    def run(content, *flags):
        Path("in.jsonl").write_bytes(content)
        status = main(["tag", "in.jsonl", *flags])
        return status, *capfd.readouterr()

    return run


@contextlib.contextmanager
def started(*arguments, **streams):
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([*COMMAND, *arguments], **pipes | streams) as process:
        try:
            yield process
        finally:
            process.kill()


@contextlib.contextmanager
def terminal():
    """The two ends of a terminal that is 100 columns wide."""
    screen, device = pty.openpty()
    fcntl.ioctl(device, termios.TIOCSWINSZ, struct.pack("4H", 24, 100, 0, 0))
    try:
        yield screen, device
    finally:
        os.close(screen)
        os.close(device)


def has_output(descriptor, seconds=PATIENCE):
    return bool(select.select([descriptor], [], [], seconds)[0])


def test_text_on_standard_input():
    done = subprocess.run(COMMAND, input=b"Angela Merkel spoke.", capture_output=True, check=True)
    message = json.loads(done.stdout)
    assert [entity["text"] for entity in message["entities"]] == ["Angela Merkel"]
    assert "source" not in message
    assert done.stderr == b""


def test_a_line_on_a_live_pipe_is_answered_before_the_next_arrives():
    with started() as process:
        for number in range(2):
            process.stdin.write(lines(ARTICLE | {"id": number}))
            process.stdin.flush()
            assert has_output(process.stdout)
            assert json.loads(process.stdout.readline())["id"] == str(number)


def test_bad_lines_are_reported_and_the_rest_goes_on(tag):
    status, out, err = tag(lines(ARTICLE) + b"{oops\n\n" + lines({"id": "b"}, ARTICLE))
    assert (status, len(out.splitlines())) == (1, 2)
    assert [line.split(": ")[1:3] for line in err.splitlines()] == [
        ["in.jsonl:2", "invalid_json"],
        ["in.jsonl:4", "empty_article"],
        ["2 tagged, 2 failed"],
    ]


@pytest.mark.parametrize("output_format", ["jsonl", "html"])
def test_jobs_change_nothing_in_the_output(tag, output_format):
    content = many(900) + b"{oops\n" + many(900)
    alone = tag(content, "--format", output_format)
    assert alone[0] == 1
    assert tag(content, "--format", output_format, "--jobs", "2") == alone


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["missing.txt"], "missing.txt: No such file"),
        (["--model", "missing"], "no model 'missing'"),
        (["--labels", "PERSON"], "PERSON"),
        (["--format", "html", "--no-include-text"], "jsonl only"),
    ],
)
def test_a_bad_option_stops_it_before_any_output(tag, flags, cause):
    status, out, err = tag(lines(ARTICLE), *flags)
    assert (status, out, len(err.splitlines())) == (2, "", 1)
    assert cause in err


def test_lists_scores_and_labels(tag):
    Path("names.csv").write_text("text,label,name\nIt,PRODUCT,The Weather\nParis,O,\n")
    _, out, _ = tag(lines(ARTICLE), "--entities", "names.csv", "--labels", "PRODUCT, LOC")
    assert [entity["name"] for entity in json.loads(out)["entities"]] == ["Poland", "The Weather"]

    doubtful = lines({"text": "Angela Merkel met Jordan at Mercury, near the Apex."})
    entities = json.loads(tag(doubtful)[1])["entities"]
    least = min(entity["score"] for entity in entities)
    _, out, _ = tag(doubtful, "--min-score", str(least + 0.0005))
    assert json.loads(out)["entities"] == [each for each in entities if each["score"] > least]


def test_a_legacy_encoding_can_be_named_and_a_guess_is_announced_once(tag):
    _, out, err = tag('{"text": "Zürich"}'.encode("mac-roman"), "--encoding", "macintosh")
    assert (json.loads(out)["text"], err) == ("Zürich", "")
    status, out, err = tag('{"text": "Zürich"}\n'.encode("cp1252") * 2)
    assert (status, out.count('"text":"Zürich","tokens"'), err.count("--encoding")) == (0, 2, 1)


def test_its_own_output_is_not_read_from_a_folder():
    Path("a.txt").write_text("Berlin votes.")
    with Path("out.jsonl").open("wb") as output:
        subprocess.run([*COMMAND, "."], stdout=output, check=True, timeout=PATIENCE)
    assert json.loads(Path("out.jsonl").read_bytes())["id"] == "a.txt"


@pytest.mark.parametrize("jobs", ["1", "2"])
def test_a_closed_pipe_ends_it_quietly(jobs):
    Path("in.jsonl").write_bytes(many(3000))
    with started("in.jsonl", "--jobs", jobs) as process:
        process.stdout.readline()
        process.stdout.close()
        assert (process.wait(PATIENCE), process.stderr.read()) == (141, b"")


def test_no_job_outlives_a_killed_parent():
    Path("in.jsonl").write_bytes(many(3000))
    with started("in.jsonl", "--jobs", "2") as process:
        process.stdout.readline()
        process.send_signal(signal.SIGKILL)
        # The jobs share the parent's pipes, which therefore end only when the last of them does.
        process.communicate(timeout=PATIENCE)
        assert process.returncode == -signal.SIGKILL


def test_a_terminal_shows_progress():
    Path("in.jsonl").write_bytes(many(3000))
    with terminal() as (screen, device), started("in.jsonl", stderr=device) as process:
        # Reading slowly makes the run long enough to earn a bar.
        while not has_output(screen, 0.01):
            assert process.stdout.readline()
        assert b"%|" in os.read(screen, 1000)


def test_conll(tag):
    _, out, _ = tag(lines(ARTICLE), "--format", "conll")
    assert out.split("\n\n") == [
        "-DOCSTART- O",
        "Talks O\nin O\nPoland B-LOC",
        "Angela B-PER\nMerkel I-PER\nflew O\nto O\nParis B-LOC\n. O",
        "It O\nrained O\n. O",
        "",
    ]


def test_text_has_brackets_where_it_has_no_colours(tag):
    _, out, _ = tag(lines(ARTICLE), "--format", "text")
    assert out == (
        "# a1\nTalks in [Poland LOC]\n[Angela Merkel PER] flew to [Paris LOC]. It rained.\n\n"
    )


@pytest.mark.parametrize("output_format", ["jsonl", "conll", "text", "html"])
def test_an_article_cannot_steer_the_terminal(output_format):
    Path("in.jsonl").write_bytes(lines(HOSTILE))
    flags = ("in.jsonl", "--format", output_format)
    with terminal() as (screen, device), started(*flags, stdout=device) as process:
        shown = b""
        while process.poll() is None or has_output(screen, 0.2):
            shown += os.read(screen, 4096) if has_output(screen, 0.05) else b""
    assert b"Merkel" in shown
    assert (b"\x1b[1;35mAngela Merkel" in shown) == (output_format == "text")
    for sequence in ("\x1b[2J", "\x1b]", "\x07", "\x9b", "\u202e", "\0"):
        assert sequence not in shown.decode()


def test_the_page_highlights_and_counts(tag):
    page = html.fromstring(tag(lines(ARTICLE, ARTICLE), "--format", "html")[1])
    marks = [(mark.text, mark.get("data-label")) for mark in page.iter("mark")]
    assert marks == [("Poland", "LOC"), ("Angela Merkel", "PER"), ("Paris", "LOC")] * 2
    assert page.findtext(".//h1") == "6 entities in 2 articles"
    assert [[cell.text for cell in row] for row in page.iter("tr")] == [
        *(["PER", "2"], ["Angela Merkel", "2"]),
        *(["LOC", "4"], ["Poland", "2"], ["Paris", "2"]),
    ]


def test_article_text_stays_text_in_the_page(tag):
    Path("names.csv").write_text('text,label,name\nAngela Merkel,PER,"""><script>"\n')
    page = html.fromstring(tag(lines(HOSTILE), "--format", "html", "--entities", "names.csv")[1])
    assert {element.tag for element in page.body.iter()} == {
        *("body", "main", "article", "p", "h2", "mark", "aside", "h1", "table", "tr", "th", "td")
    }
    assert {name for element in page.body.iter() for name in element.attrib} == {
        *("lang", "class", "data-label", "title")
    }
    text = page.find(".//p[@class='text']").text_content()
    assert text == "Angela Merkel <script>a</script> �]0;a� �2J � &lt; � <!--"


@pytest.mark.parametrize("jobs", ["1", "2"])
def test_the_wrong_language_is_warned_of_once(tag, jobs):
    german = {"text": "Die Regierung will nach eigenen Angaben mehr Wohnungen bauen. " * 4}
    status, out, err = tag(lines(ARTICLE, german, german), "--jobs", jobs)
    assert (status, [json.loads(line)["language"] for line in out.splitlines()]) == (0, ["en"] * 3)
    (warning,) = err.splitlines()
    assert ":2: tagged as 'en', but it reads as 'de'" in warning
    assert "--language auto" in warning
    assert not tag(lines(ARTICLE, german), "--language", "auto")[2]


@pytest.mark.parametrize("jobs", ["1", "2"])
def test_an_unread_body_is_warned_of_once(tag, jobs):
    status, out, err = tag(lines(ARTICLE, ARTICLE), "--text-field", "txet", "--jobs", jobs)
    assert (status, len(out.splitlines()), len(err.splitlines())) == (0, 2, 1)
    assert "'text'" in err
    assert "--text-field" in err


@pytest.mark.parametrize(
    ("size", "limit"),
    [
        ("2000", "2,000"),
        ("2kB", "2,000"),
        ("2 KiB", "2,048"),
        ("1.5Ki", "1,536"),
        ("2 pages", None),
    ],
)
def test_sizes_may_have_a_unit(tag, size, limit):
    err = tag(lines({"text": "a" * 3000}), "--max-input-bytes", size)[2]
    assert (f"limit of {limit} bytes" if limit else "a size such as 64MiB") in err


def test_running_out_of_memory_is_one_line(tag, monkeypatch):
    monkeypatch.setattr("speedread.articles.Annotator.annotate", lambda *_: bytes(1 << 60))
    status, _, err = tag(lines(ARTICLE))
    assert (status, len(err.splitlines())) == (2, 1)
    assert err.startswith("speedread: out of memory")
