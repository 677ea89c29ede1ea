"""An entity list that changes under a running worker."""

from tests.worker.support import article, fails_with, metric, metric_becomes, outputs, send

LOADED = 'speedread_entity_list_reloads_total{outcome="loaded"}'
STALE = "speedread_entity_list_stale"


async def test_a_changed_list_is_used_and_a_faulty_one_is_reported_and_not(pipeline, tmp_path):
    folder, scratch = tmp_path / "mounted", tmp_path / "scratch"
    folder.mkdir()
    scratch.mkdir()
    path = folder / "list.csv"

    def publish(name, rows):
        """Swap a link, as Kubernetes does for a ConfigMap."""
        (folder / name).write_text(f"text,label\n{rows}\n")
        (folder / "new").symlink_to(name)
        (folder / "new").replace(path)

    async def labels():
        """What the processes make of enough batches to reach them all."""
        before = len(await outputs(pipeline))
        await send(pipeline, *[article("a", "They sell zorbix now.")] * 6)
        await pipeline.caught_up()
        messages = (await outputs(pipeline))[before:]
        return {each["entities"][0]["label"] for each in messages}

    publish("1", "zorbix,DRUG")
    worker = pipeline.start_worker({"TMPDIR": str(scratch)}, entities=path, processes=2)
    assert await labels() == {"DRUG"}
    children = worker.children()

    publish("2", "zorbix,TOY")
    await metric_becomes(worker, LOADED, 1)
    assert await labels() == {"TOY"}
    assert worker.children() == children

    publish("3", "zorbix,")
    await metric_becomes(worker, STALE, 1)
    assert f"{path}, line 2" in worker.log
    for child in children:
        child.kill()
    assert await labels() == {"TOY"}

    publish("4", "zorbix,FOOD")
    await metric_becomes(worker, STALE, 0)
    assert await labels() == {"FOOD"}
    path.unlink()
    await metric_becomes(worker, STALE, 1)
    assert await metric(worker, LOADED) == 2
    assert await worker.stop() == 0
    assert not list(scratch.iterdir())


async def test_a_list_that_is_faulty_from_the_start_is_named(pipeline, tmp_path):
    path = tmp_path / "list.csv"
    path.write_text("text,label\nzorbix,\n")
    await fails_with(pipeline.start_worker(entities=path), f"{path}, line 2")
