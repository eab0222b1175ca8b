"""What ignoring plugs costs, after appendix A of Froger et al.: plan with no limit, then impose one."""

import tempfile
from collections.abc import Sequence
from pathlib import Path
from statistics import mean

import planner
from benchmarks.shared import SHARED, heading, percent_over, referee, references, solve_and_judge
from planner import Settings

SECONDS, SIZES = 3, (40, 80)


def run(seeds: Sequence[int]) -> bool:
    paths = [
        SHARED / "data" / "montoya" / f"{row['instance']}.xml"
        for row in references("montoya")
        if int(row["customers"]) in SIZES
    ]
    runs = [(path, Settings(time_limit_s=SECONDS, seed=seed)) for path in paths for seed in seeds]
    unlimited = [solve_and_judge(*each) for each in runs]
    print(
        heading(
            "Plugs", "Plans that collide", "Planned for the limit: mean extra hours", "Most", "Orders out"
        )
    )
    known_to_fit, reached = {row["instance"] for row in references("montoya") if row["hours_one_plug"]}, True
    for plugs in (1, 2, 3, 4):
        extras, short = [], []
        for (path, settings), ignoring in zip(runs, unlimited, strict=True):
            with tempfile.TemporaryDirectory() as folder:
                planner.write_plan(ignoring.plan, Path(folder) / "plan.json")
                verdict = referee("check", path, Path(folder) / "plan.json", "--plugs", plugs)
            if verdict.returncode != 0:
                heeding = solve_and_judge(path, settings.replace(plugs=plugs))
                if heeding.unserved:  # its hours do not compare
                    short.append(path.stem)
                else:
                    extras.append(percent_over(heeding.cost, ignoring.cost))
        figures = f"{mean(extras):+.2f}% | {max(extras):+.2f}%" if extras else "none | none"
        print(f"| {plugs} | {len(extras) + len(short)} of {len(runs)} | {figures} | {', '.join(short)} |")
        reached &= known_to_fit.isdisjoint(short)
    return reached
