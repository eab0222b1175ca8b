"""Where a day's sites are, and what they are called on paper."""

from planner.model import Charger, Day, Site

Point = tuple[float, float]  # (north, east): lat and lon, or y_km and x_km


def on_earth(day: Day) -> bool:
    return any(site.lat is not None for site in day.sites)


def why_no_geojson(day: Day) -> str | None:
    if on_earth(day):
        return None
    has = (
        "lie on a plane (x_km, y_km)"
        if any(site.x_km is not None for site in day.sites)
        else "have no position"
    )
    return (
        f"GeoJSON needs latitudes and longitudes, and this day's sites {has}. "
        "Export the workbook, the CSV file or the report instead."
    )


def positions(day: Day) -> dict[str, Point]:
    """By id, for the sites that have one."""
    pairs = {
        site.id: (site.lat, site.lon) if site.x_km is None else (site.y_km, site.x_km) for site in day.sites
    }
    placed = {site.id: pairs[_host(site)] for site in day.sites}
    return {
        key: (north, east) for key, (north, east) in placed.items() if north is not None and east is not None
    }


def addresses(day: Day) -> dict[str, str | None]:
    own = {site.id: site.address for site in day.sites}
    return {site.id: site.address or own[_host(site)] for site in day.sites}


def _host(site: Site) -> str:
    """A charger in a yard is where its depot is."""
    return site.depot if isinstance(site, Charger) and site.depot else site.id
