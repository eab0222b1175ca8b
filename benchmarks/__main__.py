"""Run the suites named, or all of them. Exits 1 if one misses its target."""

import argparse
import io
import sys
from collections.abc import Callable, Sequence
from functools import partial

from benchmarks import (
    ablation,
    adaptive,
    budgets,
    charger_lists,
    clicks,
    days,
    dispatch,
    energy,
    energy_sets,
    estimates,
    exact,
    first_plan,
    fixed_routes,
    fleet_days,
    fleet_sizing,
    learning,
    matrices,
    montoya,
    odds,
    plugs,
    replan,
    rich,
    roads,
    scale,
    schneider,
    simulation,
    start_up,
    studies,
    threshold,
    vrplib,
)
from benchmarks.shared import SHARED
from planner.planning.solve import warm_up

SUITES: dict[str, Callable[[Sequence[int]], bool]] = {
    "odds": odds.run,
    "first-plan": first_plan.run,
    "stopping": first_plan.run_stopping,
    "legal-hours": odds.run_legal,
    "learning": learning.run,
    "learning-worlds": learning.run_worlds,
    "days": days.run,
    "fleet-days": fleet_days.run,
    "convergence": lambda _: fleet_days.run_convergence(),
    "fleet-sizing": fleet_sizing.run,
    "dispatch": dispatch.run,
    "yard": dispatch.run_yard,
    "replan": replan.run,
    "from-now": replan.run_from_now,
    "large-change": replan.run_large_change,
    "budgets": budgets.run,
    "adaptive": adaptive.run,
    "energy-sets": energy_sets.run,
    "energy": lambda _: energy.run(),
    "simulation": lambda _: simulation.run(),
    "threshold": threshold.run,
    "threshold-80": threshold.run_large,
    "sweep": lambda _: studies.run_sweep(),
    "monotone": lambda _: studies.run_monotone(),
    "levels": lambda _: studies.run_levels(),
    "information": lambda _: studies.run_information(),
    "exact": lambda _: exact.run(),
    "exact-beyond": lambda _: exact.run_beyond(),
    "schneider-small": schneider.run_small,
    "schneider-100": schneider.run_large,
    "montoya": lambda seeds: montoya.run(seeds, range(41), seconds=3, most_gap=0.05),
    "montoya-large": lambda seeds: montoya.run(seeds, range(80, 321), seconds=10, most_gap=0),
    "montoya-one-plug": lambda seeds: montoya.run(seeds, range(40, 161), seconds=30, most_gap=-1, plugs=1),
    "ignoring-plugs": plugs.run,
    "ablation": ablation.run,
    "vrplib": vrplib.run,
    "rich": rich.run,
    "large": scale.run_large,
    "huge": scale.run_huge,
    "matrices": matrices.run,
    "scaling": lambda _: scale.run_scaling(),
    "fixed-routes": lambda _: fixed_routes.run(),
    "charger-lists": lambda _: charger_lists.run(),
    "roads": lambda _: roads.run(),
    "estimates": lambda _: estimates.run(),
    "clicks": lambda _: clicks.run(),
    "start-up": lambda _: start_up.run(),
}


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("suites", nargs="*", metavar="SUITE", help=", ".join(SUITES))
    parser.add_argument("--seeds", type=int, default=1, help="how many, counting from 0")
    parser.add_argument("--family", action="append", choices=rich.MOST_GAP, help="of rich; may be repeated")
    parser.add_argument("--part", action="append", choices=clicks.PARTS, help="of clicks; may be repeated")
    options = parser.parse_args()
    suites = SUITES | {"rich": partial(rich.run, families=options.family or rich.MOST_GAP)}
    suites["clicks"] = lambda _: clicks.run(options.part or ())
    if unknown := [name for name in options.suites if name not in SUITES]:
        parser.error(f"no suite {unknown[0]}; choose from {', '.join(SUITES)}")
    if not (SHARED / "referee").is_dir():
        parser.error(f"no referee in {SHARED}; set VOLTPLAN_SHARED to the folder of shared material")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(line_buffering=True)
    warm_up()
    missed = []
    for name in options.suites or SUITES:
        print(f"\n## {name}\n")
        if not suites[name](range(max(1, options.seeds))):
            missed.append(name)
    print(f"\nMissed: {', '.join(missed)}." if missed else "\nEvery target was reached.")
    return int(bool(missed))


if __name__ == "__main__":
    sys.exit(main())
