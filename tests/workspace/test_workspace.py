"""With the real solver, in its real process."""

import os
import signal
import time

import pytest

from planner.io import read_day
from planner.model import InputError, Settings, Stress
from planner.runtime.home import data_folder
from planner.workspace.new_days import DEFAULT_SAMPLE
from planner.workspace.processes import SIMULATION_STOPPED, SOLVER_DIED, OddsTarget, shared_workers
from planner.workspace.workspace import Workspace

QUICK, ENDLESS = Settings(iterations=200, threads=1), Settings(time_limit_s=3600, threads=1)


@pytest.fixture
def open_workspace(tmp_path):
    opened = []

    def open_one(folder=tmp_path):
        opened.append(Workspace(folder, shared_workers()))
        return opened[-1]

    yield open_one
    for workspace in opened:
        workspace.close()


@pytest.fixture(scope="module")
def warm(tmp_path_factory):
    workspace = Workspace(tmp_path_factory.mktemp("warm"), shared_workers())
    yield workspace
    workspace.close()


def wait_until(happened):
    deadline = time.monotonic() + 400  # the first solve may compile
    while not happened():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def start(workspace, day, settings):
    workspace.change(day)
    return workspace.plan(settings)


def finish(job):
    wait_until(lambda: not job.running)
    return job


def test_it_opens_on_the_sample_and_later_on_the_last_day(open_workspace, day):
    first = open_workspace()
    assert (first.day, first.can_undo) == (read_day(DEFAULT_SAMPLE), False)
    first.change(day)
    second = open_workspace()
    assert second.day == day
    second.undo()
    assert second.day == read_day(DEFAULT_SAMPLE)


def test_work_goes_on_without_a_folder_and_says_so(open_workspace, day, tmp_path):
    (tmp_path / "file").touch()
    workspace = open_workspace(tmp_path / "file")
    workspace.change(day)
    assert workspace.day == day
    assert "cannot be kept" in workspace.trouble


def test_the_folder_follows_the_environment(monkeypatch, tmp_path):
    monkeypatch.setenv("VOLTPLAN_HOME", str(tmp_path))
    assert data_folder() == tmp_path
    monkeypatch.delenv("VOLTPLAN_HOME")
    assert data_folder().name == "voltplan"


def test_the_next_start_names_a_search_that_was_cut_off(open_workspace, day):
    first = open_workspace()
    start(first, day, ENDLESS)
    first.close()
    later = open_workspace()
    assert later.news == ['The dashboard was closed while "Test day" was being planned. Plan it again.']


@pytest.mark.thorough
def test_a_plan_goes_to_the_day_that_it_was_made_for(warm, day, road_day):
    job, planned = start(warm, day, ENDLESS), warm.entry
    wait_until(lambda: job.progress and job.progress.cost is not None)
    warm.open_new(road_day)
    warm.stop()
    finish(job)
    assert warm.result is None
    assert warm.news.pop().startswith('The plan for "Test day" is ready')
    warm.open(planned.id)
    assert (warm.result.day, warm.result.stopped) == (day, True)


@pytest.mark.thorough
def test_a_plan_is_judged_kept_and_goes_stale(warm, open_workspace, day):
    assert finish(start(warm, day, QUICK)).problem is None
    assert (len(warm.result.report.trips), warm.result.report.violations) == (1, ())
    assert open_workspace(warm.folder).result == warm.result
    warm.change(day.replace(customers=day.customers[:1]))
    assert warm.plan_is_stale
    warm.undo()
    assert not warm.plan_is_stale


@pytest.mark.thorough
def test_stop_keeps_the_best_plan_so_far(warm):
    job = start(warm, read_day(DEFAULT_SAMPLE), ENDLESS)
    wait_until(lambda: job.progress and job.progress.cost is not None)
    with pytest.raises(InputError, match="already being made"):
        warm.plan(QUICK)
    warm.solver.stop()
    assert finish(job).problem is None
    assert warm.result.stopped
    assert warm.result.report.trips
    assert not warm.result.report.violations


@pytest.mark.thorough
def test_a_refused_day_gets_the_solvers_words_and_the_process_lives_on(warm, day):
    pid = warm.solver.pid
    refused = day.replace(chargers=[day.chargers[0].replace(price_per_kwh=-0.1)])
    assert "negative prices" in finish(start(warm, refused, Settings(solver="exact"))).problem
    assert finish(start(warm, day, QUICK)).problem is None
    assert warm.solver.pid == pid


@pytest.mark.thorough
def test_a_killed_solver_gets_a_sentence_and_the_next_plan_a_new_one(warm, day):
    job = start(warm, read_day(DEFAULT_SAMPLE), ENDLESS)
    os.kill(warm.solver.pid, signal.SIGTERM)
    assert finish(job).problem == SOLVER_DIED
    assert finish(start(warm, day, QUICK)).problem is None


@pytest.mark.thorough
def test_a_simulation_is_run_once_and_does_not_wait_for_a_search(warm, day):
    finish(start(warm, day, QUICK))
    result, job = warm.result, start(warm, day, ENDLESS)
    simulation = finish(warm.simulator.simulate(result, Stress(samples=50)))
    assert (simulation.outcome.samples, job.running) == (50, True)
    assert warm.simulator.simulate(result, Stress(samples=50)) is simulation
    warm.stop()
    finish(job)

    refused = finish(warm.simulator.simulate(result, Stress(bad_day="dead-charger", dead_charger="nowhere")))
    assert "no charger" in refused.problem


@pytest.mark.thorough
def test_a_simulation_for_later_lets_others_go_first_and_then_starts_unasked(warm, day):
    finish(start(warm, day, QUICK))
    later = warm.simulator.simulate(warm.result, Stress(samples=8), after_s=0.3)
    endless = warm.simulator.simulate(warm.result, Stress(samples=10_000_000))
    wait_until(lambda: endless.share_done)
    assert later.running
    warm.simulator.stop()
    assert finish(warm.simulator.simulate(warm.result, Stress(samples=9), after_s=0.3)).outcome.samples == 9


@pytest.mark.thorough
def test_a_long_simulation_can_be_stopped_and_the_next_one_runs(warm, day):
    finish(start(warm, day, QUICK))
    endless = warm.simulator.simulate(warm.result, Stress(samples=10_000_000))
    wait_until(lambda: endless.share_done)
    warm.simulator.stop()
    assert (endless.outcome, endless.problem) == (None, SIMULATION_STOPPED)
    assert finish(warm.simulator.simulate(warm.result, Stress(samples=7))).outcome.samples == 7


@pytest.mark.thorough
def test_stop_ends_the_whole_sweep_and_keeps_the_target_in_hand(warm):
    warm.change(read_day(DEFAULT_SAMPLE))
    earlier = warm.solver.job
    sweep = warm.sweep_odds([OddsTarget(name, ENDLESS.replace(odds=0.9)) for name in ("first", "second")])
    wait_until(lambda: (job := warm.solver.job) is not earlier and job.progress and job.progress.cost)
    with pytest.raises(InputError, match="already being made"):
        warm.plan(QUICK)
    warm.stop()
    assert [result.stopped for result in finish(sweep).results] == [True]
    assert not sweep.is_complete
