"""The dashboard's shape. test_monitoring.py runs its queries."""

import itertools

from tests.deploy.chart import dashboard, panels

CHOSEN = 'namespace=~"$namespace", job=~"$job", pod=~"$pod"'


def cells(panel):
    x, y, width, height = (panel["gridPos"][key] for key in "xywh")
    return list(itertools.product(range(x, x + width), range(y, y + height)))


def test_tokens_per_second_comes_first_and_largest():
    first, *others = panels()
    assert first["title"] == "Tokens per second"
    assert (0, 0) in cells(first)
    assert len(cells(first)) > max(len(cells(panel)) for panel in others)
    assert [target["legendFormat"] for target in first["targets"]] == ["Total", "{{pod}}"]


def test_panels_tile_the_grid():
    everything = dashboard()["panels"]
    covered = sorted(cell for panel in everything for cell in cells(panel))
    assert covered == list(itertools.product(range(24), range(len(covered) // 24)))
    assert len({panel["id"] for panel in everything}) == len(everything)


def test_every_panel_is_explained_and_obeys_the_variables():
    variables = [variable["name"] for variable in dashboard()["templating"]["list"]]
    assert variables == ["datasource", "namespace", "job", "pod"]
    for panel in panels():
        assert panel["description"]
        assert panel["fieldConfig"]["defaults"]["unit"]
        assert panel["datasource"]["uid"] == "${datasource}"
        for query in (target["expr"] for target in panel["targets"]):
            assert query.count("speedread_") == query.count(CHOSEN)


def test_releases_are_never_summed():
    _, namespace, job, _ = dashboard()["templating"]["list"]
    assert not {"multi", "includeAll"} & {*namespace, *job}
