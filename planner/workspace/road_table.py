"""Keeping a day's measured distances true while its sites are edited."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from planner.model import Day, Fault, InputError, Matrix, Travel
from planner.workspace.places import own_point, yard_of

AXES = ("lat", "lon", "x_km", "y_km")
WAY_OUT = "Switch the day to estimated distances first, under Distances."


def road_table_for(day: Day, sites: Sequence[Mapping[str, Any]], renamed: Mapping[str, str]) -> Travel:
    """The day's table, cut down to `sites`. A new or moved site has no true row, and is refused."""
    measured = {renamed.get(site.id, site.id): site for site in day.sites if not yard_of(site)}
    wanted = [site for site in sites if not site.get("depot") and site.get("id")]
    if len({site["id"] for site in wanted}) < len(wanted):
        return day.travel  # the model has the words for an id used twice
    faults = []
    for site in wanted:
        before = measured.get(site["id"])
        if before is None:
            faults.append(Fault(site["id"], "is new, so the table has no roads to it.", WAY_OUT))
        elif own_point(before) and any(site.get(axis) != getattr(before, axis) for axis in AXES):
            faults.append(Fault(site["id"], "would keep the distances of its old place.", WAY_OUT))
    if faults:
        raise InputError("This day's distances come from a road table.", faults)

    travel = day.travel
    assert travel.ids is not None and travel.distance_km and travel.duration_min
    names = {measured[site["id"]].id: site["id"] for site in wanted}
    if len(names) == len(measured) and not renamed:
        return travel
    rows = [row for row, old_id in enumerate(travel.ids) if old_id in names]
    cells = np.ix_(rows, rows)
    return travel.replace(
        ids=[names[travel.ids[row]] for row in rows],
        distance_km=Matrix(travel.distance_km.values[cells]),
        duration_min=Matrix(travel.duration_min.values[cells]),
        positions=travel.positions and [travel.positions[row] for row in rows],
    )
