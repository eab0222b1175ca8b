"""Where a day's sites are, and whether its distances still fit them."""

import math
from typing import Literal

from planner.model import Charger, Day, Depot, Site

Kind = Literal["depot", "customer", "charger"]
Point = tuple[float, float]  # (north, east): lat and lon, or y_km and x_km


def on_plane(day: Day) -> bool:
    return any(site.x_km is not None for site in day.sites)


def kind_of(site: Site) -> Kind:
    return "depot" if isinstance(site, Depot) else "charger" if isinstance(site, Charger) else "customer"


def yard_of(site: Site) -> str | None:
    return site.depot if isinstance(site, Charger) else None


def own_point(site: Site) -> Point | None:
    north, east = (site.lat, site.lon) if site.x_km is None else (site.y_km, site.x_km)
    return None if north is None or east is None else (north, east)


def points(day: Day) -> dict[str, Point]:
    """By id, for the sites that have one. A charger in a yard is where its depot is."""
    own = {site.id: point for site in day.sites if (point := own_point(site))}
    return {site.id: own[place] for site in day.sites if (place := yard_of(site) or site.id) in own}


def moved_since_measured(day: Day) -> list[Site]:
    measured = dict(zip(day.travel.ids or (), day.travel.positions or (), strict=False))
    now = {
        site.id: point[::-1] if site.x_km is not None else point
        for site in day.sites
        if (point := own_point(site))
    }
    return [
        site
        for site in day.sites
        if site.id in measured and site.id in now and math.dist(measured[site.id], now[site.id]) > 1e-5
    ]


def distances_in_words(day: Day) -> str:
    travel = day.travel
    if travel.ids is None:
        return (
            f"Distances are estimated: the beeline times {travel.circuity:g}, at {travel.speed_kmh:g} km/h."
        )
    words = "Distances and driving times are from the day's own road table."
    if moved := moved_since_measured(day):
        names = ", ".join(site.label for site in moved[:5]) + (" and more" if len(moved) > 5 else "")
        words += f" They are out of date for what has moved since: {names}."
    return words
