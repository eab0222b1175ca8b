"""Trips, pairs, site access, depots, mixed fleets and prizes, against the best known and beside PyVRP."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from math import inf, nan
from statistics import mean

from benchmarks.peer import is_ahead, print_version, shown, solve_alone, solve_beside
from benchmarks.shared import SHARED, heading, percent_over, references
from planner.io.benchmark_parsing import COST_PER_VEHICLE

MOST_GAP = {
    "trips": 1,
    "pairs": 0.5,
    "access": 1,
    "fleet": 1,
    "depots": 2,
    "prizes": 2,
}  # in percent, on average
# How PyVRP is to round each family that it reads, and what its whole costs must then be divided by.
ROUNDING = {
    "trips": ("dimacs", 10),
    "access": ("exact", 1000),
    "fleet": ("exact", 100_000),
    "depots": ("exact", 1000),
    "prizes": ("dimacs", 10),
}


def _gaps(reference: dict[str, str], seed: int) -> tuple[float, float, int]:
    """Ours, PyVRP's and our trucks.

    A plan that fails has an infinite gap. For pairs the gap is in distance, and more trucks are a failure.
    """
    path, family = SHARED / "data" / "rich" / reference["file"], reference["family"]
    best = float(reference["cost"])
    if family in ROUNDING:
        result, peers_cost = solve_beside(path, seed, *ROUNDING[family])
    else:
        result, peers_cost = solve_alone(path, seed), nan
    theirs = percent_over(peers_cost, best)
    ours, fails = result.cost, any(order.cause != "carrier" for order in result.plan.unserved)
    if family == "pairs":
        trucks = int(reference["trucks"])
        ours, best, fails = result.km, best - COST_PER_VEHICLE * trucks, fails or result.routes > trucks
    return percent_over(inf if fails else ours, best), theirs, result.routes


def run(seeds: Sequence[int], families: Collection[str] = tuple(MOST_GAP)) -> bool:
    print_version()
    print(heading("Instance", "Seed", "Best known", "Its trucks", "Our trucks", "Ours", "PyVRP"))
    gaps = defaultdict(list)
    for reference in references("rich"):
        for seed in seeds if reference["family"] in families else ():
            ours, theirs, trucks = _gaps(reference, seed)
            gaps[reference["family"]].append((ours, theirs))
            cells = reference["file"], seed, reference["cost"], reference["trucks"], trucks
            peers = shown(theirs) if reference["family"] in ROUNDING else "not run"
            print(f"| {' | '.join(map(str, cells))} | {shown(ours)} | {peers} |")
    means = {family: mean(ours for ours, _ in rows) for family, rows in gaps.items()}
    for family, ours in means.items():
        print(f"{family}: {shown(ours)} over the best known. The target is {MOST_GAP[family]}%.")
    verdicts = [is_ahead(family, rows) for family, rows in gaps.items() if family in ROUNDING]
    return all(verdicts) and all(ours <= MOST_GAP[family] for family, ours in means.items())
