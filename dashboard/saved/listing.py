"""Saved days and plans in a few words each."""

import datetime

from planner.model import Settings
from planner.model.wording import counted
from planner.reports.formatting import money
from planner.reports.words.risk import odds_in_words
from planner.workspace.storage import DayEntry, PlanEntry

_TITLES = {
    "policy": "Charging policy",
    "odds": "Odds asked for",
    "uncertainty": "Delays to withstand",
    "energy_set": "Extra energy to withstand",
    "time_limit_s": "Search time (s)",
    "plugs": "Plugs on every charger",
    "threshold": "Turn off to charge at (Q^T)",
    "goal": "Reach the next stop with (Q^G)",
    "scenario_seed": "Seed of the scenarios",
    "scenario_file": "Scenario file",
    "reduce_to": "Scenarios kept",
}


def moment(seconds: float) -> str:
    """`today 17:05`, or `12 Jan 2027 17:05`, on the local clock."""
    then = datetime.datetime.fromtimestamp(seconds)
    return f"{'today' if then.date() == datetime.date.today() else f'{then.day} {then:%b %Y}'} {then:%H:%M}"


def matches(day: DayEntry, wanted: str) -> bool:
    return all(word in f"{day.title} {day.date or ''}".casefold() for word in wanted.casefold().split())


def day_summary(day: DayEntry) -> str:
    return " · ".join(filter(None, [day.date, counted(day.orders, "order"), f"saved {moment(day.saved_at)}"]))


def plan_title(plan: PlanEntry) -> str:
    return plan.name or f"{(plan.origin or 'planned').capitalize()} {moment(plan.made_at)}"


def plan_summary(plan: PlanEntry) -> str:
    served = f"{plan.orders - plan.unserved:,} of {counted(plan.orders, 'order')}"
    if plan.to_the_carrier:
        served += f" on our trucks, {plan.to_the_carrier:,} to the carrier"
        if failed := plan.unserved - plan.to_the_carrier:
            served += f", {failed:,} not served"
    words = [served, counted(plan.trucks, "truck"), money(plan.cost, plan.currency)]
    if plan.odds is not None:
        words.append(odds_in_words(plan.odds).lower().removesuffix("."))
    words += [plan.protection, f"seed {plan.settings.seed}"]
    if plan.is_broken:
        words.insert(0, "Breaks a rule")
    if plan.stopped:
        words.append("stopped early")
    if plan.name:
        words.append(f"planned {moment(plan.made_at)}")
    return " · ".join(words)


def settings_facts(settings: Settings) -> dict[str, str]:
    """Every option that the plan was made with."""
    options = settings.model_dump(exclude_none=True)
    if settings.iterations is None:
        options.setdefault(
            "time_limit_s", "while it gained" if settings.ends_by_itself else settings.longest_s
        )
    return {
        _TITLES.get(name, name.capitalize().replace("_", " ")): _in_words(value)
        for name, value in options.items()
    }


def _in_words(value: object) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{kind} {_in_words(size)}" for kind, size in value.items())
    if isinstance(value, tuple):
        return ", ".join(value)
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:.10g}" if isinstance(value, float) else str(value)
