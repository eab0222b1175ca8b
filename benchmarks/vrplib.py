"""Days without batteries, against PyVRP with the same time on one thread."""

from collections import defaultdict
from collections.abc import Sequence
from math import inf

from benchmarks.peer import is_ahead, print_version, shown, solve_beside
from benchmarks.shared import SHARED, heading, percent_over, references


def _family(name: str) -> str:
    return "Uchoa" if name.startswith("X-") else "Gehring and Homberger" if "_" in name else "Solomon"


def run(seeds: Sequence[int]) -> bool:
    print_version()
    print(heading("Instance", "Seed", "Best known", "Ours", "PyVRP"))
    gaps = defaultdict(list)
    for reference in references("vrplib"):
        name, best = reference["instance"], float(reference["distance"])
        path = SHARED / "data" / "vrplib" / f"{name}.vrp"
        has_windows = "TIME_WINDOW_SECTION" in path.read_text()
        rounding, scale = ("dimacs", 10) if has_windows else ("round", 1)  # the contract's two roundings
        for seed in seeds:
            result, peers_km = solve_beside(path, seed, rounding, scale)
            ours, theirs = (
                percent_over(km, best) for km in (inf if result.unserved else result.km, peers_km)
            )
            gaps[_family(name)].append((ours, theirs))
            print(f"| {name} | {seed} | {best:.1f} | {shown(ours)} | {shown(theirs)} |")
    verdicts = [is_ahead(family, rows) for family, rows in gaps.items()]
    return all(verdicts)
