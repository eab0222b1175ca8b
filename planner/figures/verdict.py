"""A plan in a sentence."""

from planner.driving.report import Report
from planner.figures.words import count, money
from planner.model import Cost, Day


def verdict(day: Day, report: Report) -> str:
    """`All 60 orders served. 11 trucks, EUR 4,812.`"""
    orders = len(day.customers)
    if not orders:
        return "There are no orders to plan."
    served = len(
        {visit.site.id for trip in report.trips for visit in trip.visits if visit.kind == "customer"}
    )
    if served == orders:
        answer = f"All {orders:,} orders served." if orders > 1 else "The one order is served."
    else:
        answer = f"{served:,} of {count(orders, 'order')} served."
    if report.violations:
        answer = f"This plan cannot be driven: {count(len(report.violations), 'broken rule')}. {answer}"
    return f"{answer} {count(len(report.trips), 'truck')}, {money(report.cost.total, day.currency)}."


def totals(day: Day, report: Report) -> dict[str, str]:
    """The figures behind the verdict, by name."""
    charges = [visit for trip in report.trips for visit in trip.visits if visit.booking]
    yard_kwh = sum(visit.depart_kwh - visit.arrive_kwh for visit in charges if visit.in_yard)
    road_kwh = [visit.depart_kwh - visit.arrive_kwh for visit in charges if not visit.in_yard]
    return {
        "Distance": f"{sum(trip.km for trip in report.trips):,.0f} km",
        "Charged in the yard": f"{yard_kwh:,.0f} kWh",
        "Charged on the road": f"{sum(road_kwh):,.0f} kWh, {count(len(road_kwh), 'stop')}"
        if road_kwh
        else "none",
        **{name: money(amount, day.currency) for name, amount in cost_parts(report.cost).items() if amount},
    }


def cost_parts(cost: Cost) -> dict[str, float]:
    parts = {"trucks": cost.fixed, "distance": cost.distance, "time": cost.time, "energy": cost.energy}
    return {f"Cost of {name}": amount or 0.0 for name, amount in parts.items()}
