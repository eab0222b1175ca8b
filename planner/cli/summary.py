"""A plan in the terminal, with the driving rule's numbers: its verdict, trucks, protection or violations.

This loads the model, so commands import it when they run.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import floor

from planner.cli.terminal import aligned
from planner.evaluate import Report, Shift, Violation, check
from planner.evaluate.threshold import charger_use
from planner.model import Adaptation, Day, Plan, Route, Settings, Stress
from planner.model.places import on_plane
from planner.model.plan import failures, plugs_of
from planner.model.policy import rule_in_words
from planner.model.settings import SET_OPTIONS
from planner.model.wording import counted
from planner.reports.bill import bill_of
from planner.reports.shifts import road_stops
from planner.reports.words.risk import adaptive_effort, plan_odds, shortfall_words
from planner.reports.words.summary import (
    carrier_orders,
    evenness_in_words,
    footprint_words,
    optimality,
    terminal_verdict,
)
from planner.risk.certificates.proof import UNPROVED
from planner.risk.options import protection_in_words
from planner.risk.sets import Protection
from planner.roads.road_table import distances_in_words, stale_sites

_MOST_LISTED = 25  # trucks, and unserved orders: more would scroll the verdict away
_CORNERS = 1000  # on which an adaptive plan is simply driven
_ROUNDING = 1e-3  # of a minute or a percent, which the driving rule allows
_DIESEL = "diesel"  # in place of a charge level
_LEAST_WAIT_MIN = 1.5  # that is worth a line


def driven(day: Day, plan: Plan) -> Report:
    """On the expected day alone. What a plan claims about worse days was proved when it was made."""
    report = check(day.with_plugs(plugs_of(plan)), plan)
    return replace(report, worst_cost=plan.worst_cost, certified=plan.routes)


def summary(day: Day, plan: Plan, report: Report) -> Iterator[str]:
    yield terminal_verdict(day, report)
    if said := plan_odds(day, plan):
        yield " ".join(said)
    yield from shortfall_lines(day, plan)
    if proved := optimality(plan, day.currency):
        yield ". ".join(proved)
    if even := evenness_in_words(plan, day.currency):
        yield even
    if footprint := footprint_words(day, report):
        yield ". ".join(footprint)
    yield from distances(day)
    if report.trips:
        trips = ("Trips",) * any(shift.visits[-1].trip > 1 for shift in report.trips)
        headings = (
            "Truck",
            "Leaves",
            "Returns",
            *trips,
            "Orders",
            "km",
            "Road charges",
            "Lowest",
            day.currency,
        )
        yield from _table(
            headings, [_truck_row(it, plan.routes[it.route], bool(trips)) for it in report.trips]
        )
    if bill := bill_of(day.with_plugs(plugs_of(plan)), report):
        yield f"\n{bill.headline}."
        yield from (f"  - {words}" for words in bill.yard_words)
        yield from _table(bill.headings, bill.rows)
    if plan.settings:
        yield from protection_summary(day, plan, report, plan.settings)
        yield from threshold_summary(day, report, plan.settings)
    if handed := carrier_orders(day, report):
        yield "\nTo the carrier:"
        for order, remark in handed[:_MOST_LISTED]:
            yield f"  - {order.label}: {day.currency} {order.skip_cost:,.2f}. {remark}".rstrip()
        yield from _more(len(handed))
    if failed := failures(day, plan):
        labels = {customer.id: customer.label for customer in day.customers}
        yield "\nNot served:"
        yield from (f"  - {labels[order.id]}: {order.reason}" for order in failed[:_MOST_LISTED])
        yield from _more(len(failed))


def shortfall_lines(day: Day, plan: Plan) -> Iterator[str]:
    if sentences := shortfall_words(day, plan):
        yield f"Margin was given up. {' '.join(sentences)}"
    elif plan.protected_settings and plan.protected_settings.has_set:
        yield "Under way, the plan keeps the margins of its set where it can, but is no longer proved."


def distances(day: Day) -> Iterator[str]:
    """Nothing for a benchmark on a plane, where no road is meant."""
    if not on_plane(day) or stale_sites(day):
        yield distances_in_words(day)


def _truck_row(shift: Shift, route: Route, counts_trips: bool) -> tuple[str, ...]:
    return (
        shift.label,
        shift.clock(shift.leave_min),
        shift.clock(shift.return_min) if route.broke_down_min is None else "broke down",
        *[str(shift.visits[-1].trip)] * counts_trips,
        str(sum(visit.kind == "customer" for visit in shift.visits)),
        f"{shift.km:,.0f}",
        str(road_stops(shift)),
        _DIESEL if shift.lowest_soc is None else f"{round(100 * shift.lowest_soc)}%",
        f"{shift.cost.total:,.2f}",
    )


def protection_summary(day: Day, plan: Plan, report: Report, rules: Settings) -> Iterator[str]:
    """What a plan that holds under these rules withstands, and how narrowly."""
    if not rules.has_set:
        return
    words = protection_in_words(Protection.of(rules), day)
    if rules.adaptive:
        yield from _adaptive(day, plan, rules, words)
        return
    yield f"\nProtection: {words}. Worst cost: {day.currency} {report.worst_cost:,.2f}."
    if report.trips:
        headings = ("At worst", "Leaves with", "Safety kWh", "Lowest", "Tightest window", day.currency)
        yield from _table(headings, list(map(_certificate_row, report.trips, report.certified)))
    if any(route.certificate and not route.certificate.exact for route in report.certified[:_MOST_LISTED]):
        yield "* Safe bounds: the worst day may be a little milder."


def _certificate_row(shift: Shift, route: Route) -> tuple[str, ...]:
    certificate = route.certificate
    assert certificate is not None
    leaves_kwh = [visit.depart_kwh for visit in shift.visits if visit.in_yard][-1]
    soc, slack = certificate.lowest_soc, certificate.least_slack_min
    battery = _DIESEL, "", ""
    if soc is not None:
        battery = (
            f"{round(100 * leaves_kwh / shift.vehicle.battery_kwh)}%",
            f"{sum(stop.safety_kwh or 0 for stop in route.stops):,.1f}",
            f"{round(100 * soc.value)}% at {route.stops[soc.stop or 0].id}",
        )
    return (
        shift.label + ("" if certificate.exact else " *"),
        *battery,
        f"{floor(slack.value + _ROUNDING):,} min at {route.stops[slack.stop or 0].id}",
        f"{certificate.worst_cost.value:,.2f}",
    )


def _adaptive(day: Day, plan: Plan, rules: Settings, words: str) -> Iterator[str]:
    as_planned = Protection.of(rules) == Protection.of(plan.settings)
    claims = as_planned and plan.worst_cost is not None
    cost = f" Worst cost, as planned: {day.currency} {plan.worst_cost:,.2f}." if claims else ""
    yield f"\nAdaptive protection: {words}.{cost}"
    if as_planned and plan.adaptation:
        yield _history(plan.adaptation)
    yield "This assumes hindsight: times and charging are chosen for a day that is known in advance."
    yield _as_driven(day, plan, rules)


def _as_driven(day: Day, plan: Plan, rules: Settings) -> str:
    from planner.risk.simulation.run import simulate

    stress = Stress(**{name: getattr(rules, name) for name in (*SET_OPTIONS, "plugs")}, samples=_CORNERS)
    outcome = simulate(day, plan, stress)
    holds, on_time = (f"{floor(100 * rate + 1e-9)}%" for rate in (outcome.success_rate, outcome.on_time_rate))
    return (
        f"Simply driven, it keeps every rule on {holds} of {outcome.samples:,} corners of that set, "
        f"and every window and reserve on {on_time}."
    )


def _history(adaptation: Adaptation) -> str:
    added = adaptive_effort(adaptation)
    return f"Planning {'proved it robust' if adaptation.proved else 'did NOT prove it robust'}, with {added}."


def threshold_summary(day: Day, report: Report, rules: Settings) -> Iterator[str]:
    """What drivers do under the threshold policy, over all scenarios."""
    if not report.scenarios or not report.trips:
        return
    yield f"\n{rule_in_words(rules)}"
    if len(report.scenarios) > 1:
        costs = [scenario.cost for scenario in report.scenarios]
        yield (
            f"Costs are expectations over {len(costs):,} scenarios, in which the day costs {day.currency} "
            f"{min(costs):,.2f} to {max(costs):,.2f}. Each truck's other figures are of a typical one."
        )
    if uses := charger_use(report):
        rows = [(u.charger.label, f"{u.chance:.0%}", f"{u.stops:.2f}", f"{u.kwh:,.1f}") for u in uses]
        yield from _table(("Charger", "Used on", "Stops", "kWh"), rows)
    for use in [use for use in uses if use.waited_min >= _LEAST_WAIT_MIN][:_MOST_LISTED]:
        yield (
            f"At {use.charger.label}, trucks wait for each other for {use.waited_min:,.0f} minutes in all. "
            "The times and costs include that."
        )


def violation_lines(day: Day, plan: Plan, violations: tuple[Violation, ...]) -> Iterator[str]:
    """By route and stop. Both count from 1."""
    unproved = sum(violation.rule == UNPROVED for violation in violations)
    broken = len(violations) - unproved
    if broken:
        yield f"The plan has {counted(broken, 'violation')}."
    if unproved:
        no_day = "" if broken else "No day was found that breaks the plan, but "
        yield f"{no_day}{counted(unproved, 'limit')} could not be proved."
    labels = {site.id: site.label for site in day.sites}
    by_route: defaultdict[int | None, list[Violation]] = defaultdict(list)
    for violation in violations:
        by_route[violation.route].append(violation)
    for index, route in enumerate(plan.routes):
        if index in by_route:
            truck = f"{route.vehicle} {route.truck}" if route.truck else route.vehicle
            yield f"\nRoute {index + 1} ({truck})"
        for violation in by_route.get(index, ()):
            if violation.stop is None:
                yield f"  - {violation.message}"
            else:
                site = route.stops[violation.stop].id
                yield f"  - Stop {violation.stop + 1}, {labels.get(site, site)}: {violation.message}"
    if None in by_route:
        yield "\nThe plan as a whole"
        yield from (f"  - {violation.message}" for violation in by_route[None])


def _table(headings: Sequence[str], rows: Sequence[Sequence[str]]) -> Iterator[str]:
    yield ""
    yield from aligned([headings, *rows[:_MOST_LISTED]])
    yield from _more(len(rows))


def _more(count: int) -> Iterator[str]:
    if count > _MOST_LISTED:
        yield f"... and {count - _MOST_LISTED:,} more in the plan."
