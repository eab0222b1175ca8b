"""A changed plan beside the one before it, and its broken rules at their stops."""

from collections import defaultdict

from planner.driving import Report
from planner.figures.odds import percent
from planner.figures.trucks import Truck
from planner.figures.words import count, money, work
from planner.model import Plan
from planner.model.clock import clock
from planner.robust.simulation.outcome import Outcome

STOP_HEADINGS = ("Stop", "Task", "Arrives", "Charge", "Broken rule")


def cost_details(old: Plan, new: Plan, currency: str) -> str:
    words = [f"From {money(old.cost.total, currency)} to {money(new.cost.total, currency)}"]
    if old.worst_cost is not None and new.worst_cost is not None:
        words.append(f"at worst, from {money(old.worst_cost, currency)} to {money(new.worst_cost, currency)}")
    if len(old.routes) != len(new.routes):
        words.append(f"{count(len(new.routes), 'truck')} instead of {len(old.routes):,}")
    return f"{'; '.join(words)}."


def odds_change(old: Outcome | None, new: Outcome) -> tuple[str, str]:
    """A headline and its small print. There is no `old` for a plan that could not be simulated."""
    holds = f"Holds on {percent(new.success_rate)} of days"
    if old is None:
        return holds, f"Of {new.samples:,} simulated days."
    if percent(old.success_rate) == percent(new.success_rate):
        return "The risk is the same", f"{holds}, of {new.samples:,} simulated, as before."
    headline = f"The risk is {'higher' if new.success_rate < old.success_rate else 'lower'}"
    return headline, f"{holds}, of {new.samples:,} simulated; before, on {percent(old.success_rate)}."


def stops_with_faults(truck: Truck, report: Report) -> list[tuple[str, str, str, str, str]]:
    """A row for each stop of a route that breaks a rule. What concerns all of it stands at the first."""
    faults = defaultdict(list)
    for fault in report.violations:
        if fault.route == truck.trip.route:
            faults[fault.stop or 0].append(fault.message)
    return [
        (
            f"{number}. {visit.site.label}" if number else visit.site.label,
            work(truck, visit),
            clock(visit.arrive_min),
            f"{truck.soc(visit.arrive_kwh):z.0%}",
            " ".join(faults.get(visit.stop, ())) if visit.stop is not None else "",
        )
        for number, visit in (truck.stops() if faults else ())
    ]
