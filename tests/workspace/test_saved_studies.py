import threading

import pandas as pd
import pytest

from planner import InputError
from planner.studies.study import Cell, Conclusion, Study
from planner.workspace.storage import Store
from planner.workspace.tasks import StudyRuns
from tests.evaluate.tiny import tiny_day


@pytest.fixture
def store(tmp_path, monkeypatch):
    from concurrent.futures import ThreadPoolExecutor
    from contextlib import nullcontext

    with ThreadPoolExecutor(1) as threads:
        monkeypatch.setattr("planner.studies.runner.local_processes", lambda _: nullcontext((threads, 1)))
        monkeypatch.setattr("planner.studies.runner.prepare", lambda: None)
        yield Store(tmp_path)


def started(store, day_id, number, go=None):
    def work(number):
        return {"cost": number, "waited": bool(go and go.wait(60))}

    runs, study = StudyRuns(store), Study([Cell(work, (number,))], lambda it: Conclusion(pd.DataFrame(it)))
    return runs, runs.start("sweep", study, day_id, tiny_day(), None)


def test_one_that_did_not_finish_says_so_after_a_restart_and_loses_no_earlier_results(store):
    day_id, go = store.add_day(tiny_day()).id, threading.Event()
    started(store, day_id, 1)[1].wait(60)
    restarted = StudyRuns(store)
    assert restarted.unfinished(day_id, "sweep") is None and restarted.finished("another", "sweep") is None
    runs, run = started(store, day_id, 2, go)
    assert "was closed" in restarted.unfinished(day_id, "sweep") and not runs.unfinished(day_id, "sweep")
    runs.stop()
    run.wait(60)
    go.set()
    assert run.findings is None and "Stopped at 0 of 1" in restarted.unfinished(day_id, "sweep")
    assert restarted.finished(day_id, "sweep").findings.table["cost"].tolist() == [1]


def test_a_damaged_one_is_refused_in_words(store):
    store.remember("study/day/sweep", "AAAA")
    with pytest.raises(InputError, match="Run it again"):
        StudyRuns(store).finished("day", "sweep")


def test_it_goes_when_its_day_is_gone(store):
    day_id = store.add_day(tiny_day()).id
    for owner in (day_id, "gone"):
        started(store, owner, 1)[1].wait(60)
    store.purge()
    assert [StudyRuns(store).has_finished(it, "sweep") for it in (day_id, "gone")] == [True, False]
