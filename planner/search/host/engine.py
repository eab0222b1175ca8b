"""One search per thread, which share their best plan between stages."""

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor, wait
from functools import partial

from planner.model import Progress
from planner.search.host.budget import Budget
from planner.search.host.stages import Stage, build, run_stage, stages_after_build, tidy, typical_leg_cost
from planner.search.problem import Problem
from planner.search.state import Search, new_search

REPORT_EVERY_S = 0.2


def run_search(
    problem: Problem, budget: Budget, seed: int, threads: int, report: Callable[[Progress], None]
) -> Search:
    """The search that holds the best plan. `report` is called on this thread, and may stop the budget."""
    engine = Engine(problem, seed, threads, report)
    engine.search(budget, first_plan_within=budget)
    return engine.leader


class Engine:
    def __init__(self, problem: Problem, seed: int, threads: int, report: Callable[[Progress], None]) -> None:
        self.searches = [new_search(problem, seed, thread) for thread in range(threads)]
        self.leader = self.searches[0]
        self._report = report

    @property
    def is_built(self) -> bool:
        """Whether every order has been tried once."""
        return bool(self.leader.run.built == len(self.leader.build_order))

    def search(self, budget: Budget, first_plan_within: Budget) -> None:
        """From nothing to a tidy plan."""
        if len(self.leader.build_order) > 0:
            self._on_all_threads(partial(build, budget=first_plan_within), budget)
            self.run(stages_after_build(self.leader, budget) if self.is_built else (), budget)

    def run(self, stages: Iterable[Stage], budget: Budget) -> None:
        for stage in stages:
            for search in self.searches if stage.from_best else ():
                search.best.copy_from(self.leader.best)
            leg_cost = typical_leg_cost(self.leader)
            self._on_all_threads(partial(run_stage, budget=budget, stage=stage, leg_cost=leg_cost), budget)
        leader = self.leader
        self._on_all_threads(lambda search: tidy(search, budget) if search is leader else None, budget)
        self.leader = leader

    def progress(self, budget: Budget) -> Progress:
        return _progress(self.searches, budget)

    def _on_all_threads(self, work: Callable[[Search], None], budget: Budget) -> None:
        with ThreadPoolExecutor(len(self.searches)) as pool:
            running = [pool.submit(work, search) for search in self.searches]
            try:
                while wait(running, timeout=REPORT_EVERY_S).not_done:
                    self._report(self.progress(budget))
                self._report(self.progress(budget))
            except BaseException:
                budget.stop()
                raise
        for thread in running:
            thread.result()
        self.leader = _leader(self.searches)


def _leader(searches: list[Search]) -> Search:
    return min(searches, key=lambda search: (*search.best.rank(), -search.run.built))


def _progress(searches: list[Search], budget: Budget) -> Progress:
    leader = _leader(searches)
    best = leader.best.contents
    return Progress(
        phase="searching",
        share_done=min(1.0, *(budget.share_spent(search) for search in searches)),
        iterations=sum(int(search.run.iterations) for search in searches),
        cost=float(best.cost) if leader.run.built == len(leader.build_order) else None,
        routes=int(best.routes),
        unserved=len(leader.build_order) - int(best.customers),
    )
