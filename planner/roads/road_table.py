"""A day's road table: which sites it no longer fits or cannot reach, and keeping it true as they change."""

from collections.abc import Iterable, Mapping
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from planner.model import Day, Fault, InputError, Matrix, Site, Travel
from planner.model.places import on_plane
from planner.model.values import LARGEST
from planner.roads.distances import (
    USUAL_CIRCUITY,
    USUAL_SPEED_KMH,
    Position,
    globe_km,
    joined_groups,
    plane_km,
    position_of,
    same_place,
    site_names,
    sites_with_a_row,
)
from planner.roads.truck_size import has_outgrown_its_roads, size_in_words

_AXES = ("lat", "lon", "x_km", "y_km")
_MOST_SAMPLED = 200  # rows that the estimate is fitted to
_FEWEST_IN_A_CLASS = 20
_UNREADABLE = (0.0, 0.0)  # stands in for a position that the day's own rules are about to refuse


def stale_sites(day: Day) -> list[Site]:
    """The sites of a day with a road table that were not measured where they are now."""
    stale = {*(day.travel.estimated or ()), *(site.id for site in _moved(day))}
    return [site for site in sites_with_a_row(day) if site.id in stale]


def is_stale(day: Day) -> bool:
    return bool(stale_sites(day)) or has_outgrown_its_roads(day)


def distances_in_words(day: Day) -> str:
    travel = day.travel
    if travel.ids is None:
        return (
            f"Distances are estimated: the beeline times {travel.circuity:g}, at {travel.speed_kmh:g} km/h."
        )
    origin = f"roads ({travel.source})" if travel.source else "the day's own road table"
    truck = f", for a truck {size_in_words(travel.measured_for)}" if travel.measured_for else ""
    words = f"Distances and driving times are from {origin}{truck}."
    if has_outgrown_its_roads(day):
        words += " They are stale, since the fleet now has a larger truck."
    moved = _moved(day)
    if estimated := [site for site in stale_sites(day) if site not in moved]:
        words += f" They are stale, and only estimated, for what is new or moved: {site_names(estimated)}."
    if moved:
        words += f" They are stale, being out of date for what has moved since: {site_names(moved)}."
    return words


def doubt_about_distances(day: Day) -> str:
    """What a verdict and a driver's sheet must say; empty if all legs are measured, or are on a plane."""
    if on_plane(day):
        return ""
    if day.travel.ids is None:
        return "Distances and times are estimated, not measured on roads."
    if has_outgrown_its_roads(day):
        return "The roads were measured for a smaller truck."
    stale = stale_sites(day)
    return f"Distances and times to and from {site_names(stale)} are estimated." if stale else ""


def missing_roads(day: Day) -> list[str]:
    """In words: the sites that are cut off, and then the other legs without a road."""
    travel, remarks = day.travel, []
    if travel.ids is None or travel.distance_km is None:
        return []
    missing = _no_road(travel.distance_km)
    if not missing.any():
        return []
    rows = _cut_off_rows(travel)
    depots = {depot.id for depot in day.depots}
    if homes := [row for row, name in enumerate(travel.ids) if name in depots and row not in rows]:
        groups = joined_groups(~missing)  # two shops on one island have a road, but not from a depot
        rows = sorted({*rows, *np.flatnonzero(~np.isin(groups, groups[homes])).tolist()})
    ids = {travel.ids[row] for row in rows}
    if cut_off := [site for site in sites_with_a_row(day) if site.id in ids]:
        remarks.append(
            f"No road for trucks leads to or from {', '.join(site.label for site in cut_off)}. "
            "Plans cannot go there: move each onto a road, and fetch the roads again."
        )
    missing[rows] = missing[:, rows] = False
    if count := int(missing.sum()):
        origin, target = (travel.ids[number] for number in np.argwhere(missing)[0])
        legs = "1 leg has no road:" if count == 1 else f"{count:,} legs have no road, such as"
        remarks.append(f"{legs} from {origin} to {target}. Plans do without.")
    return remarks


def carried_over(day: Day, changed: Mapping[str, object], renamed: Mapping[str, str] | None = None) -> Travel:
    """The travel of this day with other "depots", "customers" or "chargers".

    A site keeps the measured row of its place, under whatever id. Any other is estimated, and listed as such.
    `renamed` (old id to new) lets a site that has no position keep its row too.
    """
    travel = day.travel
    if travel.ids is None:
        return travel
    wanted, measured = _wanted(day, changed), _measured_positions(day)
    rows = _old_rows(travel, wanted, measured, renamed or {})
    if all(row is not None and travel.ids[row] == name for name, row in rows.items()) and rows.keys() >= {
        site.id for site in sites_with_a_row(day)
    }:
        return travel

    names = sorted(rows, key=lambda name: (rows[name] is None, rows[name]))
    kept = [row for name in names if (row := rows[name]) is not None]
    places = [wanted[name] or (None if (row := rows[name]) is None else measured[row]) for name in names]
    _refuse_without_position(names, places, len(kept))
    km, minutes = _cells(day, kept, places)
    guessed = set(travel.estimated or ())
    return travel.replace(
        ids=names,
        distance_km=Matrix(km),
        duration_min=Matrix(minutes),
        positions=places if all(places) else None,
        estimated=[name for name in names if (row := rows[name]) is None or travel.ids[row] in guessed]
        or None,
    )


def fitted_estimate(
    day: Day, beeline_km: NDArray[np.float64]
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The circuity and speed of the day's measured legs of about these lengths, or else the usual ones."""
    travel = day.travel
    assert travel.ids is not None and travel.distance_km and travel.duration_min
    places, guessed = _measured_positions(day), set(travel.estimated or ())
    rows = [row for row, name in enumerate(travel.ids) if places[row] and name not in guessed]
    rows = rows[:: len(rows) // _MOST_SAMPLED + 1]
    points = np.array([places[row] for row in rows], dtype=np.float64).reshape(-1, 2)
    beeline = _beelines(day, points, points)
    km, minutes = (table.at(np.ix_(rows, rows)) for table in (travel.distance_km, travel.duration_min))
    usable = (beeline > 0.5) & (km > 0) & (minutes > 0)
    if not usable.any():
        return np.full_like(beeline_km, USUAL_CIRCUITY), np.full_like(beeline_km, USUAL_SPEED_KMH)
    legs = np.stack([beeline[usable], km[usable] / beeline[usable], 60 * km[usable] / minutes[usable]])
    # Each class of length is twice as wide as the one before. One with few legs says too little.
    classes = np.floor(np.log2(legs[0]))
    members = [classes == one for one in np.unique(classes) if (classes == one).sum() >= _FEWEST_IN_A_CLASS]
    lengths, *figures = np.array([np.median(legs[:, it], axis=1) for it in members or [slice(None)]]).T
    circuity, speed_kmh = (np.interp(beeline_km, lengths, np.maximum(1, figure)) for figure in figures)
    return circuity, speed_kmh


def _no_road(table: Matrix) -> NDArray[np.bool_]:
    missing = np.empty(table.shape, dtype=np.bool_)
    for first, cells in table.blocks():
        missing[first : first + len(cells)] = np.isnan(cells)
    return missing


def _cut_off_rows(travel: Travel) -> list[int]:
    """Those that no road leads to, or none away from."""
    assert travel.distance_km and travel.duration_min
    missing = _no_road(travel.distance_km) | _no_road(travel.duration_min)
    # A neighbour at the same address is no way out.
    road = ~missing & np.vstack([km > 0 for _, km in travel.distance_km.blocks()])
    lost = (missing.any(axis=0) & ~road.any(axis=0)) | (missing.any(axis=1) & ~road.any(axis=1))
    return np.flatnonzero(lost).tolist()


def _moved(day: Day) -> list[Site]:
    """Moved in the file itself, so that the table still has the distances of the old place."""
    measured = dict(zip(day.travel.ids or (), day.travel.positions or (), strict=False))
    return [
        site
        for site in sites_with_a_row(day)
        if site.id in measured and (now := position_of(site)) and not same_place(measured[site.id], now)
    ]


def _wanted(day: Day, changed: Mapping[str, object]) -> dict[str, Position | None]:
    """The sites that need a row. They are not validated yet: the day's rules have the words for a fault."""
    wanted = {}
    for part in ("depots", "customers", "chargers"):
        for site in map(dict, cast(Iterable[Any], changed.get(part, getattr(day, part)))):
            name = site.get("id")
            if isinstance(name, str) and name.strip() and not (part == "chargers" and site.get("depot")):
                wanted[name] = _position(site)
    return wanted


def _position(site: Mapping[str, Any]) -> Position | None:
    given = [site[axis] for axis in _AXES if site.get(axis) is not None]
    if not given:
        return None
    if len(given) == 2 and all(isinstance(value, int | float) and abs(value) <= LARGEST for value in given):
        return float(given[0]), float(given[1])
    return _UNREADABLE


def _measured_positions(day: Day) -> list[Position | None]:
    """For each row. A table that does not say is taken to fit the day that it is in."""
    now = {site.id: position_of(site) for site in day.sites}
    return list(day.travel.positions or (now.get(name) for name in day.travel.ids or ()))


def _old_rows(
    travel: Travel,
    wanted: Mapping[str, Position | None],
    measured: list[Position | None],
    renamed: Mapping[str, str],
) -> dict[str, int | None]:
    by_id = {name: row for row, name in enumerate(travel.ids or ())}
    guessed = set(travel.estimated or ())
    by_place = {measured[row]: row for name, row in by_id.items() if measured[row] and name not in guessed}
    by_id = {name: row for name, row in by_id.items() if name not in renamed} | {
        new: by_id[old] for old, new in renamed.items() if old in by_id
    }

    def old_row(name: str, place: Position | None) -> int | None:
        if name in by_id:
            before = measured[by_id[name]]
            if before is None or place is None or same_place(before, place):
                return by_id[name]
        return by_place.get(place)

    return {name: old_row(name, place) for name, place in wanted.items()}


def _refuse_without_position(names: list[str], places: list[Position | None], kept: int) -> None:
    if kept < len(names) and not all(places):
        cause = "has no position, so the distances of a new or moved site cannot be estimated."
        unplaced = (name for name, place in zip(names, places, strict=True) if not place)
        raise InputError.listing("The day", (Fault(name, cause, "Give it a position.") for name in unplaced))


def _cells(
    day: Day, kept: list[int], places: list[Position | None]
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Kilometres and minutes: the `kept` rows first, then estimates for the remaining places."""
    travel, old = day.travel, len(kept)
    assert travel.distance_km and travel.duration_min
    km, minutes = np.zeros((2, len(places), len(places)))
    if old < len(places):
        points = np.array(places, dtype=np.float64)
        beeline_km = _beelines(day, points[old:], points)
        circuity, speed_kmh = fitted_estimate(day, beeline_km)
        guess = np.minimum(circuity * beeline_km, LARGEST / 60)
        guess[:, np.flatnonzero(np.isin(kept, _cut_off_rows(travel)))] = (
            np.nan
        )  # a missing road stays missing
        km[old:], minutes[old:] = guess.round(3), (guess * 60 / speed_kmh).round(3)
        km[:, old:], minutes[:, old:] = km[old:].T.copy(), minutes[old:].T.copy()
    km[:old, :old] = travel.distance_km.at(np.ix_(kept, kept))
    minutes[:old, :old] = travel.duration_min.at(np.ix_(kept, kept))
    return km, minutes


def _beelines(day: Day, origins: NDArray[np.float64], targets: NDArray[np.float64]) -> NDArray[np.float64]:
    return (plane_km if on_plane(day) else globe_km)(origins[:, None], targets[None])
