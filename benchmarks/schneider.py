"""Schneider's instances: fewest trucks, then least distance."""

from collections.abc import Sequence
from statistics import mean

from benchmarks.shared import SHARED, Result, heading, percent_over, references, solve_and_judge
from planner import Settings

ROUNDING_KM = 0.01  # the references have two decimals


def _solve_all(large: bool, seconds: float, seeds: Sequence[int]) -> list[tuple[Result, int, float]]:
    """Each result, with its reference's trucks and distance."""
    print(heading("Instance", "Seed", "Trucks", "Reference", "Distance", "Reference", "Gap"))
    rows = []
    for reference in references("schneider"):
        name, trucks, km = reference["instance"], int(reference["vehicles"]), float(reference["distance"])
        for seed in seeds if (int(reference["customers"]) == 100) == large else ():
            path = SHARED / "data" / "schneider" / f"{name}.txt"
            ours = solve_and_judge(path, Settings(time_limit_s=seconds, seed=seed))
            gap = percent_over(ours.km, km)
            print(f"| {name} | {seed} | {ours.routes} | {trucks} | {ours.km:.2f} | {km:.2f} | {gap:+.2f}% |")
            rows.append((ours, trucks, km))
    return rows


def run_small(seeds: Sequence[int]) -> bool:
    rows = _solve_all(large=False, seconds=3, seeds=seeds)
    reached = sum(
        (ours.unserved, ours.routes, ours.km) <= (0, trucks, km + ROUNDING_KM) for ours, trucks, km in rows
    )
    print(f"The reference was reached in {reached} of {len(rows)} runs.")
    return reached == len(rows)


def run_large(seeds: Sequence[int]) -> bool:
    rows = _solve_all(large=True, seconds=10, seeds=seeds)
    our_trucks, their_trucks = sum(ours.routes for ours, _, _ in rows), sum(trucks for _, trucks, _ in rows)
    gap = mean(percent_over(ours.km, km) for ours, _, km in rows)
    level = [percent_over(ours.km, km) for ours, trucks, km in rows if ours.routes == trucks]
    print(f"Trucks: {our_trucks} against {their_trucks}. Mean gap in distance: {gap:+.2f}%;")
    print(f"in the {len(level)} runs with equal trucks {mean(level):+.2f}%, at worst {max(level):+.2f}%.")
    all_served = not any(ours.unserved for ours, _, _ in rows)
    return all_served and our_trucks <= their_trucks and mean(level) <= 0.3
