"""Numbers and stops in a dispatcher's words."""

from planner.driving.report import Visit
from planner.figures.trucks import Truck
from planner.model.clock import clock


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def money(amount: float, currency: str) -> str:
    return f"{currency} {amount:,.0f}" if abs(amount) >= 100 else f"{currency} {amount:,.2f}"


def span(start_min: float, end_min: float) -> str:
    return f"{clock(start_min)}\N{EN DASH}{clock(end_min)}"


def work(truck: Truck, visit: Visit) -> str:
    """What the truck does at this stop."""
    if visit.kind == "depot":
        return "Load" if visit.in_yard else "Return"
    if visit.kind == "customer":
        return "Deliver"
    if not visit.charges:
        return "Rest"
    before, after = truck.soc(visit.arrive_kwh), truck.soc(visit.depart_kwh)
    return f"{'Turn off and charge' if visit.turn_off else 'Charge'} from {before:z.0%} to {after:z.0%}"
