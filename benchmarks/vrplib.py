"""Days without batteries, against PyVRP with the same time on one thread."""

import multiprocessing
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from statistics import mean

from benchmarks.shared import SHARED, heading, percent_over, references, solve_and_judge
from planner import Settings

SECONDS, MOST_CUSTOMERS, WITHIN = 10, 400, 0.3


def _pyvrp_distance(path: Path, seed: int) -> float:
    import pyvrp
    from pyvrp.stop import MaxRuntime

    has_windows = "TIME_WINDOW_SECTION" in path.read_text()
    data = pyvrp.read(path, round_func="dimacs" if has_windows else "round")  # the contract's two roundings
    result = pyvrp.solve(data, MaxRuntime(SECONDS), seed=seed, collect_stats=False)
    return float(result.cost()) / (10 if has_windows else 1)


def run(seeds: Sequence[int]) -> bool:
    """The two solvers run at the same time, a core each."""
    try:
        print(f"PyVRP {version('pyvrp')}.\n")
    except PackageNotFoundError:
        raise SystemExit("This suite needs PyVRP. Install it with: pip install -e '.[benchmarks]'") from None
    print(heading("Instance", "Seed", "Ours", "PyVRP", "Best known", "Against PyVRP"))
    rows = []
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as other_core:
        for reference in references("vrplib"):
            name, best = reference["instance"], float(reference["distance"])
            for seed in seeds if int(reference["customers"]) <= MOST_CUSTOMERS else ():
                path = SHARED / "data" / "vrplib" / f"{name}.vrp"
                peer = other_core.submit(_pyvrp_distance, path, seed)
                ours = solve_and_judge(path, Settings(time_limit_s=SECONDS, seed=seed, threads=1))
                theirs = peer.result()
                rows.append((ours, theirs, best))
                gap = percent_over(ours.km, theirs)
                print(f"| {name} | {seed} | {ours.km:.1f} | {theirs:.1f} | {best:.1f} | {gap:+.2f}% |")
    gap = mean(percent_over(ours.km, theirs) for ours, theirs, _ in rows)
    our_gap = mean(percent_over(ours.km, best) for ours, _, best in rows)
    their_gap = mean(percent_over(theirs, best) for _, theirs, best in rows)
    print(f"Against PyVRP: {gap:+.2f}%. Against the best known: ours {our_gap:+.2f}%, its {their_gap:+.2f}%.")
    return gap <= WITHIN and not any(ours.unserved for ours, _, _ in rows)
