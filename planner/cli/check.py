from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from planner.cli import options
from planner.cli.terminal import Status, say


def check(
    day_file: options.DayFile,
    plan_file: Annotated[Path, Argument(metavar="PLAN", help="The plan to judge.")],
    plugs: options.Plugs = None,
    policy: Annotated[str | None, Option(metavar=options.POLICIES, help="Where trucks may charge.")] = None,
    uncertainty: options.Uncertainty = "none",
    energy_set: options.EnergySet = "none",
) -> None:
    """Drive a plan and list every rule that it breaks.

    Without --plugs or --policy, the plan's own settings hold. Exits with 1 if a rule is broken.
    """
    from planner import api
    from planner.cli.summary import verdict
    from planner.cli.violations import violation_lines
    from planner.files import read_day, read_plan

    options.settings_from(policy=policy, plugs=plugs, uncertainty=uncertainty, energy_set=energy_set)
    day, plan = read_day(day_file), read_plan(plan_file)
    report = api.check(day, plan, policy, plugs)

    if own := plan.settings:
        taken = [f"--policy {own.policy}"] if policy is None else []
        taken += [f"--plugs {own.plugs}"] if plugs is None and own.plugs is not None else []
        if taken:
            say(f"Checked with the plan's own settings: {' '.join(taken)}.")
    if report.violations:
        say("\n".join(violation_lines(day, plan, report.violations)))
        raise Exit(Status.RULE_BROKEN)
    say(f"The plan breaks no rule. {verdict(day, plan, report)}")
