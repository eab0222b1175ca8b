"""One search per thread, which share their best plan between stages."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from functools import partial

from planner.model import Progress
from planner.search.host.budget import Budget
from planner.search.host.stages import build, run_stage, stages_after_build, tidy, typical_leg_cost
from planner.search.problem import Problem
from planner.search.state import Search, new_search

REPORT_EVERY_S = 0.2


def run_search(
    problem: Problem, budget: Budget, seed: int, threads: int, report: Callable[[Progress], None]
) -> Search:
    """The search that holds the best plan. `report` is called on this thread, and may stop the budget."""
    searches = [new_search(problem, seed, thread) for thread in range(threads)]
    if len(searches[0].build_order) == 0:
        return searches[0]

    with ThreadPoolExecutor(threads) as pool:

        def on_all_threads(work: Callable[[Search], None]) -> Search:
            running = [pool.submit(work, search) for search in searches]
            try:
                while wait(running, timeout=REPORT_EVERY_S).not_done:
                    report(_progress(searches, budget))
                report(_progress(searches, budget))
            except BaseException:
                budget.stop()
                raise
            for thread in running:
                thread.result()
            return _leader(searches)

        leader = on_all_threads(partial(build, budget=budget))
        if leader.run.built == len(leader.build_order):
            for stage in stages_after_build(leader, budget):
                for search in searches if stage.from_best else ():
                    search.best.copy_from(leader.best)
                work = partial(run_stage, budget=budget, stage=stage, leg_cost=typical_leg_cost(leader))
                leader = on_all_threads(work)
        on_all_threads(lambda search: tidy(search, budget) if search is leader else None)
    return leader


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
