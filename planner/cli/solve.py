"""The commands that make a plan: `solve` from nothing, and `replan` and `remedy` from an old one."""

import sys
import time
import warnings
from collections import deque
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Exit, Option

import planner
from planner.cli import options
from planner.cli.options import flags, solve_flags
from planner.cli.progress import CtrlC, loading, watching
from planner.cli.terminal import Status, check_output, deliver_day, say, warn
from planner.runtime.ctrl_c import on_ctrl_c

if TYPE_CHECKING:
    from planner.model import Day, Plan, Settings, TruckName
    from planner.planning.replanning.requests import Replan

Names = list[str] | None
# A replan is to end within 5 s. Without a limit of its own, the search gives up what a slow start took.
_SEARCH_ENDS_S, _LEAST_SEARCH_S = 3.5, 0.5
_COMPILING_S = 20.0  # a start this slow has compiled the search, and then there is no hurry
_BROKEN = (
    'The plan has the status "broken": its instructions are the nearest to holding that were found. '
    "Change the day, as by widening a window that is missed, and replan it, or replan it at the next report."
)


@flags("chosen", solve_flags)
def solve(
    day_file: options.DayFile,
    output: Annotated[Path, Option("--output", "-o", metavar="PLAN", help="Where to write the plan.")],
    chosen: dict[str, Any],
    write_model: Annotated[
        Path | None, Option(metavar="FILE", help="Also write the exact solver's model: .lp or .mps.")
    ] = None,
    scheduler: Annotated[
        str | None,
        Option(metavar="ADDRESS", help="Also search on this Dask cluster, and assemble all routes."),
    ] = None,
) -> None:
    """Plan routes and charging for a day, by default to hold on 95 days of 100.

    Without a limit, the search ends when it no longer gains, and after 20 seconds at most.
    Ctrl-C ends the search and writes the best plan so far. Exits with 3 if orders stay unserved, other
    than those that go to the carrier.
    """
    from planner.cli.summary import driven, summary
    from planner.solvers.exact import refuse_model_file

    settings = options.settings_from(**chosen)
    for file in (output, write_model):
        check_output(file, day_file, settings.scenario_file)
    if write_model and write_model.resolve() == output.resolve():
        raise planner.InputError(
            f"The plan and the model would both be {output}. Give each a name of its own."
        )
    day = planner.read_day(day_file)
    if write_model:
        refuse_model_file(write_model, day, settings)
    options.tell_default_set(day, settings)
    ctrl_c = CtrlC()
    with options.warnings_told(day, settings), on_ctrl_c(ctrl_c.press):
        plan = _solved(day, settings, ctrl_c, write_model, scheduler)
        planner.write_plan(plan, output)
        say("\n".join(summary(day, plan, driven(day, plan))))
        say(f"\nWrote {output}{f' and {write_model}' if write_model else ''}.")
    _exit_if_unserved(day, plan)


def _exit_if_unserved(day: "Day", plan: "Plan") -> None:
    from planner.model.plan import failures

    if failures(day, plan):
        raise Exit(Status.UNSERVED)


def _solved(
    day: "Day", settings: "Settings", ctrl_c: CtrlC, model_file: Path | None, scheduler: str | None
) -> "Plan":
    with loading():
        from planner import api

    best: deque[Plan] = deque(maxlen=1)
    is_watched = sys.stderr.isatty() and not (
        settings.has_set or settings.needs_a_set
    )  # or the worst cost is shown
    with warnings.catch_warnings(record=True) as caught, watching(day.currency, ctrl_c) as show:
        plan = api.solve(
            day,
            settings,
            lambda progress: show(progress.showing(day, best[0]) if best else progress),
            lambda: ctrl_c.pressed,
            model_file=model_file,
            scheduler=scheduler,
            on_plan=best.append if is_watched else None,
        )
    for warning in caught:
        warn(f"Warning: {warning.message}")
    return plan


@flags("chosen", solve_flags)
def replan(
    day_file: options.DayFile,
    old_file: Annotated[Path, Argument(metavar="OLD_PLAN", help="The plan from before the day changed.")],
    output: Annotated[Path, Option("--output", "-o", metavar="PLAN", help="Where to write the new plan.")],
    chosen: dict[str, Any],
    now: Annotated[
        str | None, Option(metavar="HH:MM", help="Keep what has begun by then, and start nothing earlier.")
    ] = None,
    out: Annotated[
        Names, Option(metavar="TRUCK", help='A truck that cannot drive, or has broken down: "rigid 2".')
    ] = None,
    late: Annotated[
        Names, Option(metavar="TRUCK=MINUTES", help='A truck that runs late: "rigid 2=30".')
    ] = None,
    back: Annotated[Names, Option(metavar="TRUCK", help="A truck that was out, and can drive again.")] = None,
    lock: Annotated[Names, Option(metavar="NAME", help="Keep a truck's route, or an order's truck.")] = None,
    unlock: Annotated[Names, Option(metavar="NAME", help="Lift a lock of the old plan.")] = None,
    seen: Annotated[
        Names, Option(metavar="STOP=TIME[,SOC]", help='How a truck under way left a stop: "C12=10:40,35%".')
    ] = None,
    old_day_file: Annotated[
        Path | None,
        Option("--old-day", metavar="DAY", help="The old plan's day, to list changed goods and notes too."),
    ] = None,
) -> None:
    """Fit a plan to a day that has changed: keep the locks, change little, and list what changed.

    The old plan's policy and protection hold unless options name others. It searches for up to 2 seconds,
    or 10 if orders would stay untried.
    Exits with 3 if orders stay unserved, and with 1 if a truck under way can no longer keep the rules.
    """
    started = time.monotonic()
    with loading():
        from planner.planning.replanning.requests import Replan
        from planner.planning.replanning.typed import read_delay, read_seen, read_time

    check_output(output, day_file, old_file, old_day_file, chosen.get("scenario_file"))
    day, old = planner.read_day(day_file), planner.read_plan(old_file)
    old_day = planner.read_day(old_day_file) if old_day_file else None
    settings, old = _replan_settings(old, chosen), _relocked(day, old, lock or [], unlock or [])
    sightings = tuple(read_seen(day, old, text) for text in seen or ())
    delays = tuple(read_delay(text, day) for text in late or ())
    now_min = None if now is None else read_time(now, day, old)
    request, ctrl_c = (
        Replan(_trucks_out(day, old, out or [], back or []), sightings, now_min, delays),
        CtrlC(),
    )
    if (settings.threads or 1) > 1:
        warn("Warning: --threads has no effect: replanning uses one thread.")
    options.tell_default_set(day, settings)
    with options.warnings_told(day, settings), on_ctrl_c(ctrl_c.press):
        plan = _replanned(day, old, request, settings, ctrl_c, started)
        planner.write_plan(plan, output)
        _tell_changes(day, old, plan, old_day)
    say(f"\nWrote {output}.")
    if plan.status == "broken":
        warn(_BROKEN)
        raise Exit(Status.RULE_BROKEN)
    _exit_if_unserved(day, plan)


def _replan_settings(old: "Plan", chosen: dict[str, Any]) -> "Settings":
    """As for `check`, naming odds or a set replaces the old plan's whole protection."""
    from planner.model.policy import PROTECTION_OPTIONS, overridden, with_policy
    from planner.model.settings import SETS
    from planner.planning.replanning.requests import inherited_settings

    own = inherited_settings(old)
    with options.faults_by_flag():
        own = with_policy(own, chosen.get("policy", own.policy))
    values: dict[str, Any] = own.model_dump() | overridden(own, chosen)
    if chosen.keys() & {"odds", *SETS} or (chosen.get("adaptive") and not own.has_set):
        values |= {name: chosen.get(name) for name in PROTECTION_OPTIONS}
        has_set = {values["uncertainty"], values["energy_set"]} - {None, "none"}
        values["adaptive"] = chosen.get("adaptive") or bool(own.adaptive and has_set)
    if isinstance(budgets := values["budget"], dict):
        values["budget"] = [f"{kind}={budget!r}" for kind, budget in budgets.items() if budget is not None]
    return options.settings_from(**values)


def _trucks_out(day: "Day", old: "Plan", out: list[str], back: list[str]) -> "tuple[TruckName, ...]":
    from planner.planning.replanning.typed import read_truck

    gone, returned = ([read_truck(name, day) for name in names] for names in (out, back))
    for truck in returned:
        if truck in gone or truck not in old.trucks_out:
            cause = "is also named by --out" if truck in gone else "is not out in the old plan"
            raise planner.InputError(f"--back: {truck} {cause}. Leave it out.")
    return tuple(truck for truck in (*old.trucks_out, *gone) if truck not in returned)


def _relocked(day: "Day", old: "Plan", lock: list[str], unlock: list[str]) -> "Plan":
    from planner.io.numbering import with_numbers
    from planner.model.faults import quote
    from planner.planning.replanning.requests import locked_orders, locked_trucks, with_locks

    old = old.model_copy(update={"routes": with_numbers(old.routes)})
    trucks = {str(route.truck_name): route.truck_name for route in old.routes}
    placed = {stop.id for route in old.routes for stop in route.stops}
    placed |= {order.id for order in old.unserved if order.cause == "carrier"}
    orders = placed & {order.id for order in day.customers}
    for name in (*lock, *unlock):
        if name in lock and name in unlock:
            raise planner.InputError(
                f"{quote(name)} is named by both --lock and --unlock. Keep one of the two."
            )
        if name not in trucks and name not in orders:
            raise planner.InputError(
                f"{quote(name)} is neither a truck with a route in the old plan nor an order on one "
                "or with the carrier. Name a truck by its kind and number, or an order by its id."
            )
    names = {*map(str, locked_trucks(old)), *locked_orders(old), *lock}.difference(unlock)
    return with_locks(old, [truck for name, truck in trucks.items() if name in names], names & orders)


def _replanned(
    day: "Day", old: "Plan", request: "Replan", settings: "Settings", ctrl_c: CtrlC, started: float
) -> "Plan":
    with loading():
        from planner.planning.replanning.replan import replan
        from planner.planning.solve import warm_up

    with watching(day.currency, ctrl_c) as on_progress:
        warm_up(on_progress)
        seconds = search_seconds(time.monotonic() - started)
        ctrl_c.raises = False
        return replan(day, old, request, settings, on_progress, lambda: ctrl_c.pressed, seconds)


def search_seconds(spent_s: float) -> float:
    from planner.planning.replanning.replan import DEFAULT_TIME_LIMIT_S

    if spent_s > _COMPILING_S:
        return DEFAULT_TIME_LIMIT_S
    return round(min(DEFAULT_TIME_LIMIT_S, max(_LEAST_SEARCH_S, _SEARCH_ENDS_S - spent_s)), 1)


def _tell_changes(day: "Day", old: "Plan", plan: "Plan", old_day: "Day | None") -> None:
    from planner.cli.summary import driven, shortfall_lines, summary, violation_lines
    from planner.reports.changes.calls import changes_between, cost_change
    from planner.reports.words.outlook import outlooks

    changes = changes_between(day, old, plan, old_day)
    report = driven(day, plan)
    for outlook in outlooks(day, plan, report, old):
        say("\n".join([outlook.headline, *(f"  - {detail}" for detail in outlook.details), ""]))
    say(f"{changes.headline} {cost_change(old.cost.total, plan.cost.total, day.currency)}")
    for heading, calls in changes.calls.items():
        say("\n".join([f"{heading}:", *(f"  - {name} {words}" for name, words in calls)]))
    if report.violations:
        for line in shortfall_lines(day, plan):
            say(line)
        say("\n" + "\n".join(violation_lines(day, plan, report.violations)))
    else:
        say("\n" + "\n".join(summary(day, plan, report)))


def remedy(
    day_file: options.DayFile,
    plan_file: Annotated[Path, Argument(metavar="PLAN", help="A plan for that day.")],
    order: Annotated[str, Argument(metavar="ORDER", help="The id of an order that the plan leaves out.")],
    output: Annotated[Path, Option("--output", "-o", metavar="NEW_DAY", help="Where to write the day.")],
    plan_output: Annotated[
        Path | None, Option("--plan", metavar="NEW_PLAN", help="Also write the plan with the order served.")
    ] = None,
) -> None:
    """Make the smallest change found that serves an unserved order.

    Exits with 3 if the new plan leaves other orders unserved.
    """
    from planner.cli.summary import driven
    from planner.model.plan import failures
    from planner.planning.remedies.applying import with_remedy_applied
    from planner.planning.remedies.changes import remedy_for
    from planner.reports.words.risk import plan_odds
    from planner.reports.words.summary import terminal_verdict

    for file in (output, plan_output):
        check_output(file, day_file, plan_file)
    if plan_output and plan_output.resolve() == output.resolve():
        raise planner.InputError(f"The day and the plan would both be {output}. Give each a name of its own.")
    old_day, old_plan = planner.read_day(day_file), planner.read_plan(plan_file)
    if old_plan.status == "broken":  # perhaps only on a bad day
        raise planner.InputError(f"{plan_file} is marked as broken. Replan it first.")
    if faults := driven(old_day, old_plan).violations:
        raise planner.InputError(
            f"{plan_file} does not hold on {day_file}: {faults[0]} Solve or replan the day first."
        )
    asked = [out for out in failures(old_day, old_plan) if out.id == order]
    if asked and not (asked[0].remedy and asked[0].remedy.routes):
        old_plan = _looked_into(old_day, old_plan, order)
    day, plan = with_remedy_applied(old_day, old_plan, order)
    if plan_output and plan is None:
        raise planner.InputError(
            f"The remedy for {order} has no routes for this plan. Leave out --plan, and solve the new day."
        )
    say(remedy_for(old_plan, order).words)
    if (odds := remedy_for(old_plan, order).odds) and not plan_output:
        say(
            f"The day stays as it is. Add --plan for the plan with this order, or solve with --odds {odds:g}."
        )
    deliver_day(day, output)
    if plan_output and plan:
        planner.write_plan(plan, plan_output)
        say(f"Wrote {plan_output}: {terminal_verdict(day, driven(day, plan))}")
        if said := plan_odds(day, plan):
            say(" ".join(said))
        _exit_if_unserved(day, plan)


def _looked_into(day: "Day", plan: "Plan", order: str) -> "Plan":
    from planner.planning.remedies.changes import REVIEW_S
    from planner.planning.remedies.review import with_remedies
    from planner.planning.solve import warm_up

    compiling = "Compiling the solver for this computer. This happens once."
    warm_up(lambda progress: None if progress.share_done else warn(compiling))
    return with_remedies(day, plan, REVIEW_S, only=order)
