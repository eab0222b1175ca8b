"""The functions of `planner`. They validate again, since `model_copy` can make an invalid record."""

import warnings
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from planner.evaluate import Report
from planner.model import (
    Day,
    Plan,
    Progress,
    Settings,
    Stress,
    parse_day,
    parse_plan,
    parse_settings,
    parse_stress,
)
from planner.model.allow_lists import refuse_undrivable
from planner.model.day import MILD_C, refuse_trucks_without_consumption
from planner.model.deviations import deviating_kinds
from planner.model.policy import PROTECTION_OPTIONS, overridden, with_policy
from planner.model.settings import THRESHOLD_OPTIONS
from planner.model.slips import SlipWarning, probable_slips
from planner.planning.checking import check_under
from planner.risk.options import IdleOptionWarning, idle_options

if TYPE_CHECKING:
    from planner.learning.result import Learning
    from planner.risk.simulation.outcome import Outcome


def solve(
    day: Day,
    settings: Settings | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
    *,
    model_file: str | Path | None = None,
    scheduler: str | None = None,
    on_plan: Callable[[Plan], None] | None = None,
) -> Plan:
    """The best plan found within the settings' limit, or until `should_stop` is true or Ctrl-C is pressed.

    The exact solver writes its model to `model_file`, an `.lp` or `.mps`. With the address of a Dask
    `scheduler`, its workers search too, and the routes of all are assembled. `on_plan` gets the best
    plan so far now and then, which is provisional: it has passed the driving rule on the expected day only.
    """
    day, settings = parse_day(day), parse_settings({} if settings is None else settings)
    _warn(day, settings)
    from planner.planning.solve import solve as run

    model_path = Path(model_file) if model_file else None
    return run(
        day, settings, on_progress, should_stop, model_file=model_path, scheduler=scheduler, on_plan=on_plan
    )


def replan(
    day: Day,
    plan: Plan,
    settings: Settings | None = None,
    *,
    now_min: float | None = None,
    trucks_out: Iterable[str] = (),
    late_min: Mapping[str, float] | None = None,
    seen: Iterable[str] = (),
) -> Plan:
    """The plan, fitted to a day that has changed; by default under its own policy and protection.

    What has begun by `now_min` stays, and nothing new starts earlier. Trucks are named as in "rigid 2", and
    `trucks_out` join those that are out already. `seen` are reports such as "C12=10:40,35%".
    """
    from planner.planning.replanning.replan import replan as run
    from planner.planning.replanning.requests import Delay, Replan, inherited_settings
    from planner.planning.replanning.typed import read_seen, read_truck
    from planner.planning.solve import warm_up

    day, plan = parse_day(day), parse_plan(plan)
    settings = inherited_settings(plan) if settings is None else parse_settings(settings)
    _warn(day, settings)
    request = Replan(
        (*plan.trucks_out, *(read_truck(name, day) for name in trucks_out)),
        tuple(read_seen(day, plan, text) for text in seen),
        now_min,
        tuple(Delay(read_truck(name, day), minutes) for name, minutes in (late_min or {}).items()),
    )
    warm_up()
    return run(day, plan, request, settings)


def check(
    day: Day,
    plan: Plan,
    policy: str | None = None,
    plugs: int | None = None,
    protection: Settings | None = None,
) -> Report:
    """The trips, cost and violations of the plan as driven; by default under its own settings.

    `protection` names another set of days to withstand; `Settings()` is no set, and
    `Settings(odds=0.9)` asks for those odds. Under the threshold policy, it names other levels or scenarios.
    """
    day, plan = parse_day(day), parse_plan(plan)
    protection = None if protection is None else parse_settings(protection)
    rules = rules_for(plan, policy, plugs, protection)
    _warn(day, rules)
    return checked(day, plan, rules, protection.odds if protection else None)[0]


def checked(day: Day, plan: Plan, rules: Settings, wanted_odds: float | None) -> tuple[Report, float | None]:
    """With the odds, measured anew if they are asked for, or claimed under these very rules."""
    refuse_trucks_without_consumption(day)
    refuse_undrivable(day, rules.policy, rules.adaptive)
    report, own = check_under(day, plan, rules), plan.settings or Settings()
    claimed = plan.odds if rules == own else None
    if report.violations or not deviating_kinds(day) or (wanted_odds is None and claimed is None):
        return report, None
    from planner.risk.simulation.odds import odds_faults, with_odds

    odds = with_odds(day, plan.model_copy(update={"settings": rules})).odds
    return replace(report, violations=tuple(odds_faults(odds, wanted_odds, claimed))), odds


def simulate(day: Day, plan: Plan, stress: Stress | None = None) -> "Outcome":
    """How the plan fares on many days."""
    day, plan, stress = parse_day(day), parse_plan(plan), parse_stress({} if stress is None else stress)
    from planner.risk.simulation.run import simulate as run

    return run(day, plan, stress)


def learn(day: Day, logs: str | Path | Iterable[str | Path], temperature_c: float = MILD_C) -> "Learning":
    """The day fitted to these logs of driven days, with each figure before and after.

    `temperature_c` is the usual one on the logged days.
    """
    day = parse_day(day)
    from planner.io.logs.reading import read_logs
    from planner.learning.fitting import learn as fitted

    log = read_logs([logs] if isinstance(logs, str | Path) else logs, day)
    learning = fitted(day, log, temperature_c)
    return replace(learning, notes=(*log.notes, *learning.notes))


def rules_for(
    plan: Plan,
    policy: str | None,
    plugs: int | None,
    protection: Settings | None = None,
    drivers: Mapping[str, object] | None = None,
) -> Settings:
    """The plan's own settings, but for those given. `drivers` are options of the threshold policy."""
    own, given = plan.settings or Settings(), {}
    if protection is not None:
        given = {name: getattr(protection, name) for name in PROTECTION_OPTIONS}
        given |= protection.model_dump(include={"policy", "plugs"}, exclude_defaults=True)
        given["adaptive"] = protection.adaptive or (own.adaptive and protection.has_set)
        given["solver"] = "search" if protection.odds else own.solver  # any plan has odds to measure
        drivers = drivers or {name: getattr(protection, name) for name in THRESHOLD_OPTIONS}
    given |= {name: value for name, value in (("policy", policy), ("plugs", plugs)) if value is not None}
    own = with_policy(own, given.get("policy", own.policy))
    return own.replace(**given, **overridden(own, drivers or {}))


def _warn(day: Day, settings: Settings) -> None:
    for sentence in probable_slips(day):
        warnings.warn(sentence, SlipWarning, stacklevel=3)
    for sentence in idle_options(day, settings):
        warnings.warn(sentence, IdleOptionWarning, stacklevel=3)
