"""Independent searches on a Dask cluster, one for each thread of its workers.

This machine searches too. So there is a plan whenever Stop is pressed, and whatever happens to the cluster.
"""

import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any

from planner.cluster import connected
from planner.model import Day, InputError, Progress, Settings
from planner.model.faults import quote
from planner.model.method import Method
from planner.model.progress import LostSearchWarning
from planner.search.compiled import cache_folder
from planner.search.host.budget import Budget
from planner.search.host.engine import Engine
from planner.search.host.harvest import Harvest
from planner.search.host.loading import load
from planner.search.host.problems import problem_of
from planner.uncertainty.scenarios import Scenarios

if TYPE_CHECKING:
    from distributed import Client, Event

SHARE, LATEST = 0.78, 0.95  # of the time limit: for a guest's search, and until when one is waited for
POLL_S = 0.02
AFTER_STOP_S = 1.0


def refuse_scheduler(settings: Settings) -> None:
    if settings.solver == "exact" or settings.adaptive:
        option = "--adaptive" if settings.adaptive else "--solver exact"
        raise InputError(
            f"{option} runs on one machine, and cannot use --scheduler. Leave one of the two out."
        )


@contextmanager
def cluster_at(address: str) -> Iterator["Cluster"]:
    with connected(address) as client:
        cluster = Cluster(client)
        try:
            yield cluster
        finally:
            cluster.stop()


class Cluster:
    def __init__(self, client: "Client") -> None:
        from distributed import Event

        self._client, self._stopped = client, Event(client=client)
        self._searches: list[Any] = []

    def prepare(self, on_wait: Callable[[], None]) -> None:
        """Has every worker load the search. On a worker's first run that compiles it."""
        loading = {
            worker: self._client.submit(_load, workers=[worker], allow_other_workers=True, pure=False)
            for worker in self._client.nthreads()
        }
        began = time.monotonic()
        while not all(future.done() for future in loading.values()) and self._has_workers():
            if time.monotonic() > began + 5:
                on_wait()
            time.sleep(POLL_S)
        for worker, future in loading.items():
            if future.status != "finished" or future.result() != cache_folder().name:
                raise InputError(
                    f"The worker at {quote(worker)} cannot run this version of Voltplan. "
                    "Install the same version on every machine of the cluster."
                )

    def start(self, day: Day, settings: Settings, scenarios: Scenarios | None, budget: Budget) -> None:
        self._budget, threads = budget, settings.threads or 1
        job = day, settings, scenarios, SHARE * budget.seconds_left(), self._stopped
        self._searches = [
            self._client.submit(_search, _Job(*job), threads + number, pure=False)
            for number in range(sum(self._client.nthreads().values()))
        ]

    def harvests(self, on_wait: Callable[[], None]) -> list[Harvest]:
        """A `Guests`. Warns of the searches that did not come back."""
        budget, harvests = self._budget, []
        while not all(search.done() for search in self._searches) and self._has_workers():
            on_wait()
            if budget.is_stopped:
                self.stop()
            if time.monotonic() > min(
                budget.started + LATEST * budget.seconds, budget.stopped_at + AFTER_STOP_S
            ):
                break
            time.sleep(POLL_S)
        for search in self._searches:
            with suppress(Exception):  # whatever ended it, the others' routes are still good
                harvests += [search.result(timeout=AFTER_STOP_S)] if search.status == "finished" else []
        if lost := len(self._searches) - len(harvests):
            warnings.warn(
                f"{lost} of the cluster's {len(self._searches)} searches failed or came too late, so the "
                "plan was made without them. See the workers' logs, or allow more time.",
                LostSearchWarning,
                stacklevel=1,
            )
        return harvests

    def stop(self) -> None:
        with suppress(OSError):
            if self._client.status == "running":
                self._stopped.set()

    def _has_workers(self) -> bool:
        with suppress(OSError):
            return self._client.status == "running" and bool(self._client.nthreads())
        return False


class _Job:
    """Dask would take a tuple or a dataclass apart."""

    def __init__(
        self, day: Day, settings: Settings, scenarios: Scenarios | None, seconds: float, stopped: "Event"
    ) -> None:
        self.day, self.settings, self.scenarios = day, settings, scenarios
        self.seconds, self.stopped = seconds, stopped


def _load() -> str:
    load(lambda: None)
    return cache_folder().name


def _search(job: _Job, thread: int) -> Harvest:
    """On a worker. It draws as one more thread of the same seed would."""
    settings, budget = job.settings, Budget(job.seconds, job.settings.iterations)

    def report(_: Progress) -> None:
        if job.stopped.is_set():
            budget.stop()

    problem = problem_of(job.day, settings, job.scenarios, budget)
    engine = Engine(problem, settings.seed, range(thread, thread + 1), report, Method.of(settings))
    engine.search(budget, first_plan_within=budget)
    return Harvest.of(engine.leader)
