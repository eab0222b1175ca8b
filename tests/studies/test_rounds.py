from concurrent.futures import BrokenExecutor, ThreadPoolExecutor
from contextlib import contextmanager

import pytest

from planner.studies import Runner, StudyProgress
from planner.studies.rounds import Rounds
from planner.studies.study import Cell


def test_rounds_share_their_workers_until_one_dies_and_count_no_idle_time(monkeypatch):
    pools, deaths = [], [BrokenExecutor()]

    @contextmanager
    def threads(count):
        with ThreadPoolExecutor(count) as pool:
            pools.append(pool)
            yield pool, count

    def work(began, ended):
        if began == 900 and deaths:
            raise deaths.pop()
        return {"span": [began, ended]}

    monkeypatch.setattr("planner.studies.runner.local_processes", threads)
    with Rounds(Runner(workers=2), StudyProgress("preparing", 0, 9, 0, None)) as rounds:
        rounds.answers([Cell(work, (0, 10)), Cell(work, (5, 20)), Cell(work, (100, 110))])
        rounds.answers([Cell(work, (200, 210))])
        assert len(pools) == 1 and rounds.spent_s == pytest.approx(40, abs=0.5)
        assert rounds.answers([Cell(work, (900, 901))]) == [{"span": [900, 901]}] and len(pools) == 2
