"""`make package-test`: each way to install works outside the checkout. It compiles twice."""

import json
import os
import subprocess
import sys

import pytest

import speedread
from tests.conftest import ROOT
from tests.worker.support import outputs, send


def run(*command, **options):
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    return subprocess.run(
        command, check=True, stdout=subprocess.PIPE, text=True, env=environment, **options
    ).stdout


@pytest.fixture(params=["sdist", "git"])
def scripts(request, tmp_path):
    target = f"git+file://{ROOT}"
    if request.param == "sdist":
        # Without flags, `build` makes the sdist, and then the wheel from the sdist.
        run(sys.executable, "-m", "build", "--outdir", tmp_path / "dist", ROOT)
        (target,) = (tmp_path / "dist").glob("*.whl")
    run(sys.executable, "-m", "venv", tmp_path / "env")
    run(tmp_path / "env/bin/pip", "install", "--quiet", "--no-compile", target)
    return tmp_path / "env/bin"


async def test_an_installed_copy_tags_text_and_runs_the_worker(
    scripts, pipeline, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    article = json.dumps({"id": "a1", "text": "Siemens opens a plant in Poland."})
    message = json.loads(run(scripts / "speedread", "tag", input=article))
    assert [entity["text"] for entity in message["entities"]] == ["Siemens", "Poland"]
    assert "Poland" in run(scripts / "speedread", "tag", "--format", "html", input=article)
    code = "import speedread as s; print(s.__file__, s.load()('Go').tokens[0].pos, *s.LANGUAGES)"
    location, pos, *languages = run(scripts / "python", "-c", code).split()
    assert location.startswith(str(tmp_path))
    assert (pos.isupper(), tuple(languages)) == (True, speedread.LANGUAGES)
    for command in ("speedread-worker", "speedread-replay", "speedread-feed"):
        assert run(scripts / command, "--help").startswith("usage:")

    monkeypatch.setattr(sys, "executable", str(scripts / "python"))
    await pipeline.start_worker().ready()
    await send(pipeline, article.encode())
    await pipeline.caught_up()
    assert [each["entities"] for each in await outputs(pipeline)] == [message["entities"]]
