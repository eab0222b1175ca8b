"""Where an order is, as a dispatcher types it: a site of the day, a town, an address or a position."""

import re
from statistics import fmean

from planner.io.sheets.site_positions import depot_positions
from planner.model import Day
from planner.model.faults import quote
from planner.model.places import FAR_KM, is_on_earth, km_to_nearest, on_plane
from planner.model.values import Refusal
from planner.roads.geocoding import Located, locate
from planner.workspace.edits import Fields

_PLACE = {"name", "address", "lat", "lon", "x_km", "y_km", "needs", "phone"}  # what an order at a site shares
_POSITION = re.compile(r"(-?\d{1,3}\.\d+)[,; ]+(-?\d{1,3}\.\d+)")


def place_called(day: Day, text: str | None) -> Fields:
    """As the fields of an order there. Raises a Refusal, whose cause follows the name of the box."""
    if site := next((site for site in (*day.depots, *day.customers) if site.id == text), None):
        return site.model_dump(include=_PLACE)
    if not text or on_plane(day):
        raise Refusal("is none of the day's sites.", "Choose one.")
    if pair := _POSITION.fullmatch(text.strip()):
        point, depots = (float(pair[1]), float(pair[2])), depot_positions(day)
        if not is_on_earth(point) or (depots and km_to_nearest(point, depots) > FAR_KM):
            raise Refusal(
                f"{quote(text)} is far from every depot.", "Give the latitude first, as in 52.09, 5.12."
            )
        return {"lat": point[0], "lon": point[1]}
    found = find_address(day, text)
    if why := found.problem or found.doubt:
        remedy = "Find address, on the Day page, shows all matches."
        raise Refusal(f"{quote(text)} has no sure position. {why}", remedy)
    return {"name": text, "address": text, "lat": found.matches[0].lat, "lon": found.matches[0].lon}


def find_address(day: Day, text: str) -> Located:
    """Of places with one name, those near the day's depots come first."""
    depots = depot_positions(day)
    near = (fmean(lat for lat, _ in depots), fmean(lon for _, lon in depots)) if depots else None
    return locate([text], near)[0]
