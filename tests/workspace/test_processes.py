import subprocess
import sys
import time

import pytest

from planner.model import Settings
from planner.workspace.processes import CANCELLED, Compilation, SearchJob, SolverProcess
from tests.workspace.slow_compiler import SlowCompiler
from tests.workspace.test_workspace import finish, wait_until

CHILD = """
import os
from planner.workspace import worker

def role(answer):
    os._exit(7 if os.path.samestat(os.fstat(0), os.stat(os.devnull)) else 1)

worker.ROLES["test"] = role
worker.serve("test")
"""


def test_libraries_load_with_nothing_on_standard_input():
    """On Windows, SciPy's DLLs would hang on the pipe that the worker's other thread is waiting for."""
    with subprocess.Popen([sys.executable, "-c", CHILD], stdin=subprocess.PIPE) as child:
        assert child.wait(60) == 7


@pytest.mark.thorough
@pytest.mark.thorough
def test_the_solver_ends_with_its_parent_however_that_ends():
    """The solver inherits the parent's standard error, which therefore closes only when both have gone."""
    parent = (
        "import os; from planner.workspace import processes as p; p.SolverProcess().warm_up(); os._exit(0)"
    )
    ended = subprocess.run([sys.executable, "-c", parent], capture_output=True, timeout=120, check=True)
    assert ended.stderr == b""


@pytest.fixture
def solver():
    yield (solver := SolverProcess())
    solver.close()


def test_stop_does_not_wait_for_the_compiler(solver, day):
    job = solver.start(SearchJob(day, Settings(), print))
    solver.stop()
    assert (job.running, job.problem) == (False, CANCELLED)


@pytest.mark.thorough
def test_a_search_waits_for_the_compiler_which_says_how_far_it_is(solver, day, tmp_path, monkeypatch):
    compiler, results = SlowCompiler(tmp_path), []
    for name, value in compiler.environment.items():
        monkeypatch.setenv(name, value)
    job = solver.start(SearchJob(day, Settings(iterations=20, threads=1), results.append))
    for share in (0.25, 0.5):
        compiler.reach(share)
        wait_until(lambda share=share: solver.compilation and solver.compilation.share_done == share)
        assert job.running and job.progress is None
    compiler.reach(1)
    assert finish(job).problem is None
    assert solver.compilation is None and results[0].report.trips


@pytest.mark.thorough
def test_preparing_a_move_gives_no_answer_that_the_next_job_could_take_for_its_own(solver, day):
    settings, results = Settings(iterations=20, threads=1), []
    finish(solver.start(SearchJob(day, settings, results.append)))
    solver.prepare_move(results[0])
    assert finish(solver.start(SearchJob(day, settings, results.append))).problem is None
    assert results[1].plan.routes == results[0].plan.routes


def test_the_time_left_follows_the_pace_so_far():
    began = time.monotonic() - 3000
    assert Compilation(0.75, began).seconds_left == pytest.approx(1000, rel=0.1)
    assert Compilation(0.01, began).seconds_left is None
