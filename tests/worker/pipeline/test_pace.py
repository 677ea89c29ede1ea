"""Work in flight is sized by how long it takes."""

from speedread_worker.pipeline.pace import Pace
from speedread_worker.pool.processes import Work
from speedread_worker.pool.protocol import Tally


def work(articles, seconds, others=0):
    jobs = [None] * (articles + others)
    return Work(jobs, 1000 * len(jobs), None, tallies=[Tally(tag_seconds=[seconds] * articles)])


def test_the_pace_follows_the_articles_and_not_the_dead_letters():
    pace = Pace()
    pace.note(work(10, 0.125, others=90))
    pace.note(work(0, 0, others=100))
    assert pace.bytes_in(1) == 8000
    for _ in range(50):
        pace.note(work(100, 0.0001))
    assert 9e6 < pace.bytes_in(1) <= 1e7
