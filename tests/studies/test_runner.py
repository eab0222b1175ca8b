"""Stopping, resuming, and losing a worker."""

import os
import signal
import socket
import sqlite3
import subprocess
import sys
import time
from concurrent.futures import BrokenExecutor, Executor, Future, ThreadPoolExecutor
from contextlib import closing, nullcontext
from dataclasses import replace
from pathlib import Path
from unittest.mock import Mock

import numpy as np
import pytest

from planner import InputError, studies
from planner.runtime.home import data_folder
from planner.studies import Runner, StudyStopped
from planner.studies.study import Cell, Conclusion, Study
from planner.studies.sweeps import sweep_study

VARY, QUICK = {"battery": list(range(100, 112))}, {"iterations": 60}
FIRST_ROW = {"battery": VARY["battery"][:1]}
COSTS = pytest.approx(list(range(140, 128, -1)), abs=0.01)


def swept(day, runner, options=QUICK, vary=VARY):
    seen = []
    runner = replace(runner, on_progress=lambda progress: seen.append(progress))
    return studies.sweep(day, vary, options, seeds=1, runner=runner), seen


def test_a_stopped_study_resumes_and_a_changed_one_does_not(day, runner):
    seen = []
    with pytest.raises(StudyStopped):
        stopping = replace(runner, on_progress=seen.append, should_stop=lambda: seen[-1].done >= 3)
        studies.sweep(day, VARY, QUICK, seeds=1, runner=stopping)
    table, resumed = swept(day, runner)
    assert table["cost"].tolist() == COSTS
    assert 3 <= resumed[0].stored == seen[-1].done < 24 and resumed[-1].done == 24
    assert swept(day, runner)[1] == []
    assert swept(day, runner, vary=FIRST_ROW)[1][0].stored == 1  # its search, but not what neighbours added
    assert swept(day, replace(runner, fresh=True), vary=FIRST_ROW)[1][0].stored == 0
    assert swept(day, runner, QUICK | {"seed": 1}, FIRST_ROW)[1][0].stored == 0


def test_the_answers_of_another_voltplan_are_not_taken(day, runner, monkeypatch):
    def study():
        return sweep_study(day, {"battery": [200]}, QUICK, seeds=1)

    runner.run(study())
    assert runner.forecast(study()).stored == 2
    monkeypatch.setattr("planner.studies.study.source_digest", lambda: "of other sources")
    assert runner.forecast(study()).stored == 0


def test_a_scenario_file_is_known_by_its_content(day, runner, tmp_path):
    options = {"policy": "threshold", "scenario_file": str(tmp_path / "s.npy"), **QUICK}
    for factor, cost in ((1, 140), (0.5, 120)):
        np.save(tmp_path / "s.npy", np.full((1, 3, 3), factor))
        assert swept(day, runner, options, FIRST_ROW)[0]["cost"][0] == pytest.approx(cost)


def test_the_expected_time_is_known_beforehand(day):
    study = sweep_study(day, VARY, {"time_limit_s": 10})
    assert 60 < Runner(workers=2).forecast(study).seconds_left < 70
    assert Runner().forecast(sweep_study(day, VARY, QUICK)).seconds_left is None


def test_a_store_that_cannot_be_used_is_reported_and_left_alone(runner):
    file = data_folder() / "studies" / "cache.db"
    file.parent.mkdir()
    file.write_bytes(before := b"not a database" * 99)
    conclusion = runner.run(squares(3))
    assert (
        conclusion.table == [square(number) for number in range(3)] and "starts over" in conclusion.notes[-1]
    )
    assert file.read_bytes() == before and runner.forecast(squares(3)).stored == 0


def square(number):
    return {"square": number**2}


def squares(count):
    return Study([Cell(square, (number,)) for number in range(count)], Conclusion)


def summed(answers):
    return {"sum": sum(answer["drawn"] for answer in answers)}


def test_a_cell_gets_the_answers_before_it_and_is_worked_out_again_when_they_change(runner):
    draws = iter(range(1, 99))

    def drawn(_):
        return {"drawn": next(draws)}

    first = tuple(Cell(drawn, (number,)) for number in range(2))
    study = Study([*first, Cell(summed, (), after=first)], lambda answers: Conclusion(answers[-1]["sum"]))
    assert runner.run(study).table == runner.run(study).table == 1 + 2
    replace(runner, fresh=True).run(Study(first, Conclusion))
    assert runner.forecast(study).stored == 2 and runner.run(study).table == 3 + 4


def test_a_fresh_run_that_is_stopped_does_not_go_on_from_the_old_answers(runner):
    runner.run(squares(3))
    with pytest.raises(StudyStopped):
        replace(runner, fresh=True, should_stop=lambda: True).run(squares(3))
    assert runner.forecast(squares(3)).stored == 0


def test_a_damaged_answer_is_worked_out_again(runner):
    runner.run(squares(3))
    with closing(sqlite3.connect(data_folder() / "studies" / "cache.db")) as database, database:
        assert database.execute("UPDATE Cache SET value = x'00' WHERE rowid = 2").rowcount == 1
    seen = []
    answers = replace(runner, on_progress=seen.append).run(squares(3)).table
    assert answers == [square(number) for number in range(3)] and seen[0].stored == 2


def test_an_answer_is_kept_for_90_days_after_its_last_use(runner, monkeypatch):
    now = time.time

    def days_later(days):
        monkeypatch.setattr(time, "time", lambda: now() + days * 86_400)

    runner.run(squares(3))
    days_later(89)
    runner.run(squares(1))
    assert runner.forecast(squares(3)).stored == 3
    days_later(91)
    assert runner.forecast(squares(3)).stored == 1


@pytest.mark.thorough
def test_a_local_worker_that_dies_is_replaced(tmp_path):
    def square_or_die(number, marker):
        if number == 2 and not Path(marker).exists():
            Path(marker).touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return {"square": number**2}

    cells = [Cell(square_or_die, (number, str(tmp_path / "died"))) for number in range(5)]
    findings = Runner(workers=1).run(Study(cells, lambda answers: Conclusion([a["square"] for a in answers])))
    assert findings.table == [0, 1, 4, 9, 16] and (tmp_path / "died").exists()


def test_cells_that_ended_just_before_the_pool_broke_are_kept():
    class BreaksAtTheThird(Executor):
        def submit(self, work, *arguments):
            if arguments == (2,):
                raise BrokenExecutor
            future = Future()
            future.set_result(work(*arguments))
            return future

    study = squares(3)
    with pytest.raises(InputError, match="What was finished is kept"):
        Runner(executor=BreaksAtTheThird(), workers=2).run(study)
    assert Runner().forecast(study).stored == 2


@pytest.mark.thorough
def test_a_cell_that_dask_gives_up_on_gets_a_sentence(monkeypatch):
    from distributed import KilledWorker

    def fatal():
        raise KilledWorker("a cell", Mock(), 3)

    client = Mock(get_executor=lambda pure: ThreadPoolExecutor(1), nthreads=lambda: {"worker": 1})
    monkeypatch.setattr("planner.studies.runner.connected", lambda _: nullcontext(client))
    with pytest.raises(InputError, match="workers ended in mid-work"):
        Runner(scheduler="a stand-in").run(Study([Cell(fatal, ())], Conclusion))


@pytest.fixture
def cluster():
    """A scheduler's address, and its two workers, which nobody restarts."""
    from distributed import LocalCluster

    with LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0") as local:
        options = "--nthreads 1 --no-nanny --no-dashboard --host 127.0.0.1 --dashboard-address 127.0.0.1:0"
        command = [sys.executable, "-m", "dask", "worker", local.scheduler_address, *options.split()]
        workers = [subprocess.Popen(command) for _ in range(2)]
        try:
            local.wait_for_workers(2, timeout=120)
            yield local.scheduler_address, workers
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()


@pytest.mark.thorough
def test_a_dask_cluster_finishes_though_a_worker_is_killed_midway(day, cluster):
    address, (victim, _) = cluster

    def kill_one(progress):
        """It has a cell in hand: twice as many are handed in as there are workers."""
        if progress.done >= 2 and victim.poll() is None:
            victim.kill()
            victim.wait()

    runner = Runner(scheduler=address, on_progress=kill_one)
    table = studies.sweep(day, VARY, QUICK, seeds=1, runner=runner)
    assert victim.returncode == -signal.SIGKILL and table["cost"].tolist() == COSTS


def test_a_scheduler_that_is_not_there(day, monkeypatch):
    monkeypatch.setattr("planner.runtime.cluster.CONNECT_S", 0.3)
    with socket.socket() as reserved, pytest.raises(InputError, match="No Dask scheduler answers"):
        reserved.bind(("127.0.0.1", 0))
        studies.sweep(day, VARY, runner=Runner(scheduler=f"tcp://127.0.0.1:{reserved.getsockname()[1]}"))
