"""The second reading in a worker, with the real encoder."""

import sys

import pytest

import speedread
from speedread.careful import prepare
from speedread.catalog import locate
from speedread.modelfile import read_model
from tests.worker.support import SENTENCE, article, fails_with, outputs, send

pytest.importorskip("onnxruntime")

MODEL = "en"
CAREFUL = {"careful": True, "model": MODEL, "force_language": "en"}
DOUBTFUL = "Zorbix beat Quillon Vale as Tarn Okafor left Brixel for Nuvo Maris. Keld said so."


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
async def test_the_weights_are_mapped_before_the_join_and_the_work_is_counted(pipeline):
    prepare(read_model(locate(MODEL)))
    worker = pipeline.start_worker(**CAREFUL)
    await worker.ready()
    [child] = worker.children()
    weights = [each for each in child.memory_maps() if each.path.endswith("network.data")]
    assert sum(each.size for each in weights) > 50e6
    assert sum(each.anonymous for each in weights) == 0

    await send(pipeline, article("a", SENTENCE + DOUBTFUL))
    await pipeline.caught_up()
    nlp = speedread.load(MODEL, careful=True)
    wanted = [(each.text, each.label) for each in nlp(SENTENCE + DOUBTFUL).entities]
    [message] = await outputs(pipeline)
    assert [(each["text"], each["label"]) for each in message["entities"]] == wanted
    assert message["model"] == nlp.name

    metrics, stats = await worker.metrics(), nlp.reading_stats()
    assert metrics["speedread_careful_sentences_total"] == stats.sentences == 3
    assert metrics["speedread_reread_sentences_total"] == stats.reread > 0
    tagging = metrics['speedread_stage_duration_seconds_sum{stage="tag"}']
    assert 0 < metrics["speedread_reread_seconds_total"] < tagging
    assert await worker.stop() == 0


async def test_a_folder_without_the_encoder_stops_the_start(pipeline, tmp_path):
    worker = pipeline.start_worker(careful_folder=tmp_path, **CAREFUL)
    await fails_with(worker, f"speedread prepare --folder {tmp_path}")


async def test_a_failed_download_stops_the_start(pipeline, tmp_path):
    empty = dict.fromkeys(("XDG_CACHE_HOME", "HF_HUB_CACHE"), str(tmp_path))
    worker = pipeline.start_worker(empty | {"HF_HUB_OFFLINE": "1"}, **CAREFUL)
    await fails_with(worker, "cannot download")
    assert all(line.startswith("{") for line in worker.log.splitlines())
