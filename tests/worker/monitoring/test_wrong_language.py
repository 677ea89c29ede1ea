"""Articles that are not in their model's language."""

from tests.worker.support import article, metric, outputs, send

FRENCH = (
    "Le gouvernement a présenté mardi un projet de loi qui doit permettre aux communes de "
    "financer leurs écoles, mais les syndicats estiment que les moyens ne sont pas suffisants. "
) * 2


async def test_each_is_counted_and_tagged_and_the_log_tells_once(pipeline):
    await send(pipeline, article("english"), *[article("french", FRENCH)] * 3)
    worker = pipeline.start_worker()
    await pipeline.caught_up()

    assert [message["language"] for message in await outputs(pipeline)] == ["en"] * 4
    assert await metric(worker, 'speedread_wrong_language_total{language="en"}') == 3
    [line] = [line for line in worker.log.splitlines() if "SPEEDREAD_LANGUAGE=auto" in line]
    assert '"reads_as": "fr"' in line
    assert "gouvernement" not in worker.log
