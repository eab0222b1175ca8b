"""Running beside PyVRP, with the same time on a core each, and the verdict on a family of instances."""

import multiprocessing
from collections.abc import Sequence
from importlib.metadata import PackageNotFoundError, version
from math import inf
from pathlib import Path
from statistics import mean

from benchmarks.shared import Result, solve_and_judge
from planner import Settings

SECONDS, PEERS_GRACE_S = 10, 30


def print_version() -> None:
    try:
        print(f"PyVRP {version('pyvrp')}.\n")
    except PackageNotFoundError:
        raise SystemExit("This suite needs PyVRP. Install it with: pip install -e '.[benchmarks]'") from None


def solve_alone(path: Path, seed: int) -> Result:
    return solve_and_judge(path, Settings(time_limit_s=SECONDS, seed=seed, threads=1))


def _pyvrp_cost(path: Path, seed: int, rounding: str) -> float:
    import pyvrp
    from pyvrp.stop import MaxRuntime

    data = pyvrp.read(path, round_func=rounding)
    return float(pyvrp.solve(data, MaxRuntime(SECONDS), seed=seed, collect_stats=False).cost())


def solve_beside(path: Path, seed: int, rounding: str, scale: int) -> tuple[Result, float]:
    """Our result, and PyVRP's whole cost divided by `scale`. That is infinite if it has no feasible plan."""
    with multiprocessing.get_context("spawn").Pool(1) as other_core:  # leaving it ends a peer that overruns
        peer = other_core.apply_async(_pyvrp_cost, (path, seed, rounding))
        ours = solve_alone(path, seed)
        try:
            return ours, peer.get(PEERS_GRACE_S) / scale
        except multiprocessing.TimeoutError:
            return ours, inf


def shown(gap: float) -> str:
    return "failed" if gap == inf else f"{gap:+.2f}%"


def is_ahead(family: str, gaps: Sequence[tuple[float, float]]) -> bool:
    """Prints the verdict on our gaps and PyVRP's, which are infinite for a failure.

    The means are of the runs that PyVRP solves, to the two decimals that its rounded legs allow.
    Where they are level, the runs that only we solve decide.
    """
    solved = [pair for pair in gaps if pair[1] < inf]
    ours, theirs = (round(mean(pair[side] for pair in solved), 2) if solved else 0.0 for side in (0, 1))
    failures = sum(gap == inf for gap, _ in gaps)
    ahead = failures == 0 and (ours, len(solved)) < (theirs, len(gaps))
    means = f", with a mean gap of {shown(theirs)} against our {shown(ours)}" if solved else ""
    print(
        f"{family}: {'ahead' if ahead else 'NOT ahead'}. Of {len(gaps)} runs we solve "
        f"{len(gaps) - failures} and PyVRP {len(solved)}{means}."
    )
    return ahead
