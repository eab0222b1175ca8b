"""Where a day's sites are."""

from typing import Literal

from planner.model.day import Charger, Day, Depot, Site

Kind = Literal["depot", "customer", "charger"]
Point = tuple[float, float]  # (north, east): lat and lon, or y_km and x_km


def on_plane(day: Day) -> bool:
    return any(site.x_km is not None for site in day.sites)


def on_earth(day: Day) -> bool:
    return any(site.lat is not None for site in day.sites)


def kind_of(site: Site) -> Kind:
    return "depot" if isinstance(site, Depot) else "charger" if isinstance(site, Charger) else "customer"


def yard_of(site: Site) -> str | None:
    return site.depot if isinstance(site, Charger) else None


def _own_point(site: Site) -> Point | None:
    north, east = (site.lat, site.lon) if site.x_km is None else (site.y_km, site.x_km)
    return None if north is None or east is None else (north, east)


def points(day: Day) -> dict[str, Point]:
    """By id, for the sites that have one. A charger in a yard is where its depot is."""
    own = {site.id: point for site in day.sites if (point := _own_point(site))}
    return {site.id: own[place] for site in day.sites if (place := yard_of(site) or site.id) in own}


def addresses(day: Day) -> dict[str, str | None]:
    """By id. A charger in a yard has its depot's, unless it has its own."""
    own = {site.id: site.address for site in day.sites}
    return {site.id: site.address or own[yard_of(site) or site.id] for site in day.sites}
