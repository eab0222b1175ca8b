"""What can be relaxed about a day to make room for an order, and in which order it is tried.

From relaxations that serve the order when taken all the way, it finds the fewest and the least.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from math import ceil, inf
from typing import Any

from planner.instance.consignments import Consignment
from planner.model import Charger, Customer, Day, Depot, Settings, Vehicle
from planner.model.allow_lists import handles
from planner.model.day import most_kw
from planner.model.faults import quote
from planner.model.plan import Cause
from planner.model.values import as_steps
from planner.model.wording import listed
from planner.planning.remedies.changes import Part, goods_fields, kw_in_words
from planner.planning.remedies.splitting import splits
from planner.planning.trips import day_has_trips

MINUTES = range(5, 725, 5)
A_LITTLE = 24  # of those steps: a window that is two hours wider is less to ask than a truck
STAFF_MINUTES = range(15, 2175, 15)
STEP_KW = STEP_KWH = 5
MOST_BATTERIES = 3

Changes = tuple[Part, ...]
Used = set[str]  # the ids of a route's kind of truck, its depot, its chargers and the order
Serves = Callable[[Changes], Used | None]


@dataclass(frozen=True, eq=False)
class Relaxation:
    record: Part
    steps: Sequence[float]  # from the least change to the most
    fields: Callable[[Any, float], dict[str, object]]  # of the record, as a step changes them
    cause: Cause
    limit: str = ""  # its name, if it is one of the yard's or the chargers'
    adds: bool = False  # a changed copy of the record, which itself stays as it is


def relaxed(steps: Mapping[Relaxation, float]) -> tuple[Part, ...]:
    records: dict[tuple[type, str, bool], Part] = {}
    for relaxation, step in steps.items():
        key = type(relaxation.record), relaxation.record.id, relaxation.adds
        record = records.get(key, relaxation.record)
        records[key] = record.model_copy(update=relaxation.fields(record, step))
    return tuple(records.values())


def tiers(day: Day, consignment: Consignment, settings: Settings, *, alone: bool) -> list[list[Relaxation]]:
    """Sets of relaxations, from the least to ask to the most; the last has them all.

    `alone` is for an order that no truck can serve even with nothing else to do.
    """
    chargers = day.chargers if settings.plugs is None else ()
    limits = [list(grids(day)), [_plug(charger) for charger in day.chargers if charger.plugs == 0]]
    trucks = [_truck(kind) for kind in day.vehicles if kind.count == 0 or not (alone or kind.count is None)]
    if not alone:
        limits += [list(_staff(day)), [_plug(charger) for charger in chargers if charger.plugs]]
    limits.append(list(_charger_needs(day)))
    orders = consignment.orders
    window = [*_releases(orders), *(it for order in orders for it in _windows(order))]
    hours, equipment = list(_hours(day)), list(_equipment(day, orders))
    trips = list(_trips(day, consignment, alone)) if handles("vehicles.max_trips", settings) else []
    nudge = [replace(relaxation, steps=relaxation.steps[:A_LITTLE]) for relaxation in window]
    load = [it for order in orders for it in _load(day, order)][:1] if alone else []
    batteries = list(_batteries(day, orders)) if alone else []
    yard = [relaxation for limit in limits for relaxation in limit]
    every = [*batteries, *load, *hours, *trucks, *equipment, *trips, *yard, *window]
    # To begin reloading is more to ask of a fleet than one more trip where it reloads already.
    first, second = (trips, nudge) if day_has_trips(day) else (nudge, trips)
    sets = [*limits, first, second, trucks, equipment, yard + trucks + equipment + trips]
    sets += [window, hours, load, batteries, every]
    return [
        relaxations
        for number, relaxations in enumerate(sets)
        if relaxations and relaxations not in sets[:number]
    ]


def tiers_from_now(day: Day, consignment: Consignment) -> list[list[Relaxation]]:
    """Those that leave the past as it was. The first, which may be empty, lets its windows close later."""

    def ends_later(relaxation: Relaxation) -> bool:
        record = relaxation.record
        ((field, new),) = relaxation.fields(record, relaxation.steps[0]).items()
        old = getattr(record, field)
        if field == "windows":
            return isinstance(new, tuple) and new[-1][1] > old[-1][1]
        return field == "max_duty_min" or (isinstance(new, tuple) and new[1] > old[1])

    window = [it for order in consignment.orders for it in _windows(order) if ends_later(it)]
    trips, hours = list(_trips(day, consignment, alone=False)), list(filter(ends_later, _hours(day)))
    trucks = [_truck(kind) for kind in day.vehicles if kind.count is not None]
    return [window, trips, trucks, [*hours, *trucks, *trips, *window]]


def grids(day: Day) -> Iterator[Relaxation]:
    """A limit in steps is raised by the same at all hours."""

    def raised(depot: Depot, kw: float) -> dict[str, object]:
        if isinstance(limit := depot.grid_limit_kw or 0.0, tuple):
            return {"grid_limit_kw": tuple((minute, old + kw) for minute, old in limit)}
        return {"grid_limit_kw": limit + kw}

    for depot in day.depots:
        powers = [
            most_kw(it) / it.efficiency * (it.plugs or 1) for it in day.chargers if it.depot == depot.id
        ]
        if depot.grid_limit_kw is not None and powers:
            over_kw = max(0.0, *(-kw for _, kw in depot.spare_steps))  # without any truck
            steps = range(STEP_KW, ceil(sum(powers) + over_kw) + STEP_KW, STEP_KW)
            limit = f"the grid limit of {depot.label} at {kw_in_words(depot.grid_limit_kw)}"
            if (load_kw := max(kw for _, kw in as_steps(depot.site_load_kw))) > 0:
                limit += f", of which the site itself takes up to {load_kw:,g} kW"
            yield Relaxation(depot, steps, raised, "grid", limit)


def _plug(charger: Charger) -> Relaxation:
    limit = f"the number of plugs, {charger.plugs} at {charger.label}"
    limit = limit if charger.plugs else f"{charger.label} being out of order"
    return Relaxation(charger, [1], lambda it, more: {"plugs": it.plugs + more}, "plugs", limit)


def _staff(day: Day) -> Iterator[Relaxation]:
    def come_earlier(depot: Depot, minutes: float) -> dict[str, object]:
        windows = depot.staffed_windows or [(depot.window[1], depot.window[1])]
        merged: list[tuple[float, float]] = []
        for start, end in sorted(windows):
            if merged and start - minutes <= merged[-1][1]:
                merged[-1] = merged[-1][0], max(merged[-1][1], end)
            else:
                merged.append((start - minutes, end))
        return {"staffed_windows": tuple(merged)}

    for depot in day.depots:
        if depot.staffed_windows is not None:
            yield Relaxation(
                depot, STAFF_MINUTES, come_earlier, "hours", f"the staffed hours of {depot.label}"
            )


def _truck(kind: Vehicle) -> Relaxation:
    return Relaxation(kind, [1], lambda it, more: {"count": it.count + more}, "trucks")


def _trips(day: Day, consignment: Consignment, alone: bool) -> Iterator[Relaxation]:
    """An order that is `alone` gains by one only if its goods lie at another depot than the truck's own."""
    for kind in day.vehicles:
        fetches = consignment.depot not in (None, kind.depot)
        if kind.max_trips is not None and (fetches or not alone):
            limit = f"the number of trips, {kind.max_trips} for {kind.id}"
            yield Relaxation(
                kind, [1, 2], lambda it, more: {"max_trips": it.max_trips + more}, "trucks", limit
            )


def _fitting(kind: Vehicle, sites: Sequence[Customer | Charger], cause: Cause, limit: str = "") -> Relaxation:
    return Relaxation(kind, [1], lambda it, _: {"has": _has_with(it, sites)}, cause, limit)


def _has_with(kind: Vehicle, sites: Sequence[Customer | Charger]) -> tuple[str, ...]:
    return (*kind.has, *dict.fromkeys(need for site in sites for need in kind.lacks(site)))


def _equipment(day: Day, orders: Sequence[Customer]) -> Iterator[Relaxation]:
    """Where other trucks have it, the order is out because those are too few."""
    return (_fitting(kind, orders, "trucks") for kind in day.vehicles if any(map(kind.lacks, orders)))


def _charger_needs(day: Day) -> Iterator[Relaxation]:
    """One for all the chargers at which a kind of truck lacks the same."""
    for kind in _electric(day):
        for lacking, charger in {tuple(kind.lacks(charger)): charger for charger in day.chargers}.items():
            if lacking:
                limit = f"the chargers that need {listed(map(quote, lacking))}, which {kind.id} lacks"
                yield _fitting(kind, [charger], "plugs", limit)


def _widened(record: Part, field: str) -> Iterator[Relaxation]:
    def earlier(it: Part, minutes: float) -> dict[str, object]:
        return {field: (getattr(it, field)[0] - minutes, getattr(it, field)[1])}

    def later(it: Part, minutes: float) -> dict[str, object]:
        return {field: (getattr(it, field)[0], getattr(it, field)[1] + minutes)}

    if getattr(record, field):
        yield from (Relaxation(record, MINUTES, fields, "hours") for fields in (earlier, later))


def _windows(order: Customer) -> Iterator[Relaxation]:
    """Each of several windows may grow until it nearly meets the next."""
    yield from _widened(order, "window")
    windows = order.windows or ()
    for number, (opens, closes) in enumerate(windows):
        before = max((end for _, end in windows if end < opens), default=-inf)
        after = min((start for start, _ in windows if start > closes), default=inf)
        for end, room_min in enumerate((opens - before, after - closes)):
            if steps := [minutes for minutes in MINUTES if minutes < room_min]:
                yield Relaxation(order, steps, partial(_one_widened, number, end), "hours")


def _one_widened(number: int, end: int, order: Customer, minutes: float) -> dict[str, object]:
    """Its neighbour may have grown towards it already, and then keeps what it has."""
    windows = list(order.all_windows)
    opens, closes = windows[number]
    if end:
        closes = min([closes + minutes, *(max(closes, it - 1) for it, _ in windows if it > closes)])
    else:
        opens = max([opens - minutes, *(min(opens, it + 1) for _, it in windows if it < opens)])
    return {"windows": (*windows[:number], (opens, closes), *windows[number + 1 :])}


def _releases(orders: Sequence[Customer]) -> Iterator[Relaxation]:
    for order in orders:
        if order.release_min is not None:
            yield Relaxation(order, MINUTES, lambda it, by: {"release_min": it.release_min - by}, "hours")


def _hours(day: Day) -> Iterator[Relaxation]:
    for depot in day.depots:
        yield from _widened(depot, "window")
    for kind in day.vehicles:
        if kind.available_min is not None:
            yield Relaxation(kind, MINUTES, lambda it, by: {"available_min": it.available_min - by}, "hours")
        yield from _widened(kind, "leave_window")
        if kind.max_duty_min is not None:
            yield Relaxation(kind, MINUTES, lambda it, by: {"max_duty_min": it.max_duty_min + by}, "hours")


def _load(day: Day, order: Customer) -> Iterator[Relaxation]:
    """The first part of a split stands in for all, which are no larger. A remedy must add the others."""
    if firsts := [goods_fields(parts[0]) for parts in splits(day, order)]:
        yield Relaxation(order, range(len(firsts)), lambda _, step: firsts[int(step)], "weight")


def _electric(day: Day) -> list[Vehicle]:
    return [kind for kind in day.vehicles if kind.is_electric]


def _batteries(day: Day, orders: Sequence[Customer]) -> Iterator[Relaxation]:
    """One more truck, of a kind of its own: those that drive already stay as they are."""
    taken = {kind.id for kind in day.vehicles}

    def larger(kind: Vehicle, kwh: float) -> dict[str, object]:
        name = f"{kind.id} with {kwh:,g} kWh"
        while name in taken:
            name += "+"
        return {"id": name, "battery_kwh": kwh, "count": 1, "has": _has_with(kind, orders), "plates": ()}

    # The last is let go last.
    for kind in sorted(_electric(day), key=lambda kind: (not any(map(kind.lacks, orders)), kind.battery_kwh)):
        least = STEP_KWH * (int(kind.battery_kwh) // STEP_KWH + 1)
        steps = range(least, MOST_BATTERIES * least, STEP_KWH)
        yield Relaxation(kind, steps, larger, "range", adds=True)


def first_that_serves(tiers: Sequence[Sequence[Relaxation]], serves: Serves) -> list[Relaxation] | None:
    """Without the relaxations that the serving route has nothing to do with, if the rest still serve."""
    for relaxations in tiers:
        if used := serves(all_the_way(relaxations)):
            near = [relaxation for relaxation in relaxations if _ids(relaxation) & used]
            return near if len(near) == len(relaxations) or serves(all_the_way(near)) else list(relaxations)
    return None


def fewest(relaxations: Sequence[Relaxation], serves: Serves) -> list[Relaxation]:
    """The earlier in the list, the sooner a relaxation is let go."""
    kept = list(relaxations)
    for relaxation in relaxations:
        others = [other for other in kept if other is not relaxation]
        if others and serves(all_the_way(others)):
            kept = others
    return kept


def least(relaxations: Sequence[Relaxation], serves: Serves) -> Changes:
    """By bisection, one relaxation after another. What it returns has been seen to serve."""
    steps = {relaxation: relaxation.steps[-1] for relaxation in relaxations}
    for relaxation in relaxations:
        too_little, enough = -1, len(relaxation.steps) - 1
        while enough - too_little > 1:
            middle = (too_little + enough) // 2
            if serves(relaxed(steps | {relaxation: relaxation.steps[middle]})):
                enough = middle
            else:
                too_little = middle
        steps[relaxation] = relaxation.steps[enough]
    return relaxed(steps)


def all_the_way(relaxations: Sequence[Relaxation]) -> Changes:
    return relaxed({relaxation: relaxation.steps[-1] for relaxation in relaxations})


def _ids(relaxation: Relaxation) -> set[str]:
    return {record.id for record in all_the_way([relaxation])}
