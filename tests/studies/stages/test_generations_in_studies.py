import logging

import pytest

import studies
from studies._engine import runner
from studies._engine.record import Record

DRIVE = {"model": "drive", "factors": {"f_c": {"low": 60, "high": 180}}}


@pytest.fixture
def pool(monkeypatch):
    """Stands for `jobs` workers on which a point takes a minute. It keeps the sizes of each generation's chunks."""

    class Pool:
        def __init__(self):
            self.now, self.generations = 0.0, []

        def open(self, subject, jobs, cluster, timeout):
            self.size = jobs
            return self

        def run(self, chunks):
            self.generations.append(sizes := [])
            for chunk in chunks:
                sizes.append(len(chunk.points))
                self.now += 60 * len(chunk.points) / self.size
                yield chunk, [Record("infeasible", "it is not run")] * len(chunk.points)

        def perf_counter(self):
            return self.now

        def close(self):
            self.closed = True

    monkeypatch.setattr(runner, "_open_pool", (made := Pool()).open)
    monkeypatch.setattr(runner, "time", made)
    return made


def notices(caplog, jobs, **options):
    with caplog.at_level(logging.INFO, "ripplelife"):
        studies.run_study(DRIVE | {"optimize": {"minimize": ["cost"], **options}}, jobs=jobs)
    return [text for text in caplog.messages if "generation" in text]


def test_slow_points_go_singly_to_whichever_of_many_workers_is_free(pool, caplog):
    assert notices(caplog, 256, trials=600, generation=300) == []
    assert pool.generations[:2] == [[1] * 300] * 2


def test_workers_that_a_generation_cannot_feed_are_told_of_once(pool, caplog):
    (notice,) = notices(caplog, 64, trials=130)
    assert "40 trials at a time, too few for 64 workers" in notice
    assert "generation = 64" in notice


@pytest.mark.parametrize(("jobs", "trials"), [(40, 90), (64, 30)])
def test_a_short_last_generation_is_no_news(pool, caplog, jobs, trials):
    assert notices(caplog, jobs, trials=trials) == []


def test_the_trials_follow_the_generation_and_not_the_jobs(write):
    write("bowl.py", "def bowl(x, y):\n    return {'f': x, 'g': (1 - x) ** 2 + y}\n")
    text = """model = "bowl.py:bowl"
        factors = { x = { low = 0, high = 1 }, y = { low = 0, high = 1 } }
        optimize = { minimize = ["f", "g"], trials = 130, generation = %d }"""
    one, two, other = (
        studies.run_study(write("study.toml", text % size), jobs=jobs).search.trials
        for size, jobs in ((60, 1), (60, 2), (40, 1))
    )
    assert one.equals(two)
    assert not one.equals(other)


@pytest.mark.parametrize("options", [{"generation": 0}, {"generation": 300, "sampler": "surrogate"}])
def test_a_bad_generation_is_refused_before_any_run(options):
    with pytest.raises(ValueError, match=r"\[optimize\] generation = "):
        studies.load_study(DRIVE | {"optimize": {"minimize": ["cost"], **options}})
