"""Rules for a kind of truck, and for the route of one."""

from collections.abc import Iterator

from planner.model.draft import Draft, Finding
from planner.model.faults import quote


def reserve_is_under_ceiling(vehicle: Draft) -> Iterator[Finding]:
    reserve, ceiling = vehicle.get("min_soc"), vehicle.get("max_soc")
    if reserve is not None and ceiling is not None and reserve > ceiling:
        cause = f"{quote(reserve)} is above max_soc, {quote(ceiling)}."
        yield vehicle.finding("min_soc", cause, "Lower the reserve or raise the charge ceiling.")


def route_starts_with_loading(route: Draft) -> Iterator[Finding]:
    stops = route.records("stops")
    if route.get("stops") is not None and len(stops) < 2:
        yield route.finding("stops", "has fewer than two stops.", "List the depot first and last.")
    elif stops and stops[0].location[-1] == 0 and not stops[0].has("start_min"):
        yield stops[0].finding("start_min", "is missing.", "Give the minute at which loading starts.")


def booking_has_target(stop: Draft) -> Iterator[Finding]:
    if stop.has("booking") and not stop.has("target_kwh"):
        yield stop.finding("target_kwh", "is missing.", "Give the charge to reach, or remove the booking.")
