"""The odds of the rest of a day, and the trucks that have less margin in it than was asked for."""

from collections.abc import Iterable, Iterator

from planner.evaluate import check
from planner.model import Day, Plan, Settings, Stress
from planner.model.plan import Shortfall, plugs_of
from planner.model.settings import SET_OPTIONS
from planner.risk.simulation.odds import samples_for, with_odds
from planner.risk.simulation.run import simulate

_CORNERS = 500
_NAMED_SHARE = 0.5  # a truck is named if it fails at least this often, compared with the one that fails most


def with_shortfalls(day: Day, plan: Plan) -> Plan:
    """For a plan under way, whose `protected_settings` say what was asked for. It gets its odds too."""
    plan, asked = with_odds(day, plan), plan.protected_settings or Settings(uncertainty="none")
    found: Iterable[Shortfall] = ()
    if plan.status == "broken":
        found = _under_reserve(day, plan)
    elif asked.has_set and not asked.adaptive:  # an adaptive plan was never to hold as simply driven
        found = _outside_the_set(day, plan, asked)
    elif plan.odds is not None and plan.odds < (asked.odds or 0):
        found = _riskiest(day, plan)
    return plan.model_copy(update={"shortfalls": tuple(found) or None})


def _under_reserve(day: Day, plan: Plan) -> Iterator[Shortfall]:
    report = check(day.with_plugs(plugs_of(plan)), plan)
    for shift in report.trips:
        stops = {it.stop for it in report.violations if it.route == shift.route and it.rule == "reserve"}
        if levels := [visit.arrive_kwh for visit in shift.visits if visit.stop in stops]:
            lowest = max(0.0, min(levels) / shift.vehicle.battery_kwh)
            yield Shortfall(truck=plan.routes[shift.route].truck_name, margin="reserve", share=lowest)


def _outside_the_set(day: Day, plan: Plan, asked: Settings) -> Iterator[Shortfall]:
    stress = Stress(**{name: getattr(asked, name) for name in SET_OPTIONS}, samples=_CORNERS)
    for risk in simulate(day, plan, stress).trucks:
        if risk.success_rate < 1:
            yield Shortfall(truck=plan.routes[risk.route].truck_name, margin="set", share=risk.success_rate)


def _riskiest(day: Day, plan: Plan) -> Iterator[Shortfall]:
    risks = simulate(day, plan, Stress(samples=samples_for(day, plan.settings))).trucks
    most = max(1 - risk.success_rate for risk in risks)
    for risk in sorted(risks, key=lambda risk: risk.success_rate):
        if most and 1 - risk.success_rate >= _NAMED_SHARE * most:
            yield Shortfall(truck=plan.routes[risk.route].truck_name, margin="odds", share=risk.success_rate)
