"""A remedy as changed records of a day: saying what they change, and applying them to the day and plan."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import count
from typing import Any

from planner.evaluate import BrokenPlanError, finish
from planner.io.numbering import with_numbers
from planner.model import (
    Charger,
    Customer,
    Day,
    Depot,
    InputError,
    Plan,
    Route,
    Settings,
    TruckName,
    Unserved,
    Vehicle,
    parse_day,
)
from planner.model.clock import Clock
from planner.model.deviations import deviating_kinds
from planner.model.faults import first_few, quote
from planner.model.plan import Remedy
from planner.model.values import Steps, as_steps, value_at
from planner.model.wording import listed
from planner.risk.certificates import certified

REVIEW_S = 20.0  # the most that is spent on finding remedies for a finished plan
ESTIMATED_WITHIN = 0.015  # the lower odds of a remedy come from trial days
CHANGED = "The day has changed since the remedy for {} was found. Plan it again."
OUTDATED = "The change found for it no longer suits the day."
_MOST_NAMED = 5  # orders in a remedy's words

Part = Depot | Customer | Charger | Vehicle
PARTS: dict[type, str] = {Depot: "depots", Customer: "customers", Charger: "chargers", Vehicle: "vehicles"}


def changed(day: Day, records: Iterable[Part]) -> Day:
    """Each takes the place of the record with its id, or else is added. A new order is part of an old one."""
    records, parts = list(records), dict[str, dict[str, Part]]()
    for split in splits_in(day, records):
        travel = day.travel.with_sites_at(split[0].id, [part.id for part in split[1:]])
        day = day.model_copy(update={"travel": travel})
    for record in records:
        name = PARTS[type(record)]
        if name not in parts:
            parts[name] = {each.id: each for each in getattr(day, name)}
        parts[name][record.id] = record
    return day.model_copy(update={name: tuple(part.values()) for name, part in parts.items()})


def splits_in(day: Day, records: Sequence[Part]) -> list[list[Customer]]:
    """For each order of this day that the records split, its parts: `ID`, `ID-2` and so on."""
    orders = {record.id: record for record in records if isinstance(record, Customer)}
    if len(orders) < 2:
        return []
    known, parts = {order.id for order in day.customers}, dict[str, list[Customer]]()
    for part in (order for order in orders.values() if order.id not in known):
        whole = re.sub(r"-[0-9]+$", "", part.id)
        if whole in known and whole in orders:
            parts.setdefault(whole, [orders[whole]]).append(part)
    return list(parts.values())


def records_of(remedy: Remedy) -> list[Part]:
    return [record for name in PARTS.values() for record in getattr(remedy, name)]


def remedy_of(day: Day, records: Iterable[Part], skipped: Sequence[str] | None = None) -> Remedy:
    latest = {(type(record), record.id): record for record in records}.values()
    parts: dict[str, Any] = {
        name: [record for record in latest if isinstance(record, kind)] for kind, name in PARTS.items()
    }
    words = in_words(day, [record for part in parts.values() for record in part], skipped)
    return Remedy(words=words, skipped=tuple(skipped) if skipped else None, **parts)


def remedy_with_routes(
    day: Day, records: Iterable[Part], before: Collection[Route], after: Sequence[Route]
) -> Remedy:
    """From all the routes of the plan, without the change and with it."""
    optional = set(day.skip_costs)
    skipped = sorted(_served(before, optional) - _served(after, optional)) if after else None
    new = tuple(route for route in after if route not in before)
    return remedy_of(day, records, skipped).model_copy(update={"routes": new})


def in_words(day: Day, records: Iterable[Part], skipped: Sequence[str] | None = None) -> str:
    """Against the day as it is, so the words of a remedy differ once its records have been edited."""
    records, phrases = list(records), []
    for split in splits_in(day, records):
        whole = next(order for order in day.customers if order.id == split[0].id)
        if goods_fields(split[0]) == goods_fields(whole):  # where the goods of another are loaded
            phrases.append(f"call at {whole.label} again, as {_named([part.id for part in split[1:]])}")
        else:
            parts = [f"{part.id} ({_goods_in_words(part)})" for part in split]
            it = whole.label if _is_tied(day, whole) else "it"
            phrases.append(f"split {it} ({_goods_in_words(whole)}) into {_named(parts)}")
        otherwise = split[0].model_copy(update=goods_fields(whole))
        records = [otherwise, *(record for record in records if record not in split)]
    phrases += [phrase for record in records for phrase in _phrases(day, record)]
    phrases = phrases or ["add it to the plan, on the day as it is"]
    *others, last = [*phrases, f"give {_named(skipped)} to the carrier"] if skipped else phrases
    words = f"{', '.join(others)}, and {last}" if others else last
    return f"{words[0].upper()}{words[1:]}."


def _named(orders: Sequence[str]) -> str:
    return listed(orders) if len(orders) <= _MOST_NAMED else first_few(orders, _MOST_NAMED)


def goods_fields(order: Customer) -> dict[str, object]:
    """Those in which the parts of an order differ from it."""
    names = (f"{side}_{what}" for side in ("demand", "pickup") for what in ("kg", "units", "dev_kg"))
    return {name: getattr(order, name) for name in names}


def _is_tied(day: Day, order: Customer) -> bool:
    """The orders of a consignment share one remedy, whose words must say which of them is meant."""
    return any(order.id == it.loaded_at or it.id == order.loaded_at for it in day.customers)


def _goods_in_words(order: Customer) -> str:
    delivered = [("kg", order.demand_kg), *sorted(order.demand_units.items())]
    collected = [("kg", order.pickup_kg), *sorted(order.pickup_units.items())]
    goods = [*delivered, *((f"{unit} to collect", amount) for unit, amount in collected)]
    return ", ".join(f"{amount:,.12g} {unit}" for unit, amount in goods if amount)


def _phrases(day: Day, new: Part) -> Iterator[str]:
    old = next((each for each in getattr(day, PARTS[type(new)]) if each.id == new.id), None)
    if old is None:
        yield _new_kind(new) if isinstance(new, Vehicle) else f"add {new.id}"
        return
    name = new.id if isinstance(new, Vehicle) else new.label
    for field, value in new:
        if value == (before := getattr(old, field)):
            continue
        if isinstance(new, Customer):
            yield _order_phrase(day.clock, name, _is_tied(day, new), field, before, value)
        else:
            yield _phrase(day.clock, name, field, before, value)


def _new_kind(kind: Vehicle) -> str:
    fitted = f", fitted with {listed(map(quote, kind.has))}" if kind.has else ""
    return f"add {_trucks(kind.count or 1)} with a larger battery: {kind.id}{fitted}"


def _trucks(number: int) -> str:
    return "a truck" if number == 1 else f"{number:,} trucks"


def _order_phrase(clock: Clock, name: str, is_tied: bool, field: str, old: Any, new: Any) -> str:  # noqa: ANN401
    window, goods = (f"the {it} of {name}" if is_tied else f"its {it}" for it in ("window", "goods"))
    match field:
        case _ if old is None or new is None:
            pass
        case "window":
            return f"widen {window} {_widening(clock, old, new)}"
        case "windows" if len(old) == len(new):
            pairs = (pair for pair in zip(old, new, strict=True) if pair[0] != pair[1])
            return " and ".join(
                f"widen {window} from {clock.from_to(*was)} {_widening(clock, was, now)}"
                for was, now in pairs
            )
        case "loaded_at":
            return f"take on the goods of {name} at {new}"
        case "release_min":
            return f"have {goods} ready at {clock(new)} instead of {clock(old)}"
    return f"change {field} of {name}"


def _phrase(clock: Clock, name: str, field: str, old: Any, new: Any) -> str:  # noqa: ANN401
    match field:
        case _ if old is None or new is None:
            pass
        case "has" if set(old) < set(new):
            return (
                f"fit the trucks of the kind {name} with {listed(quote(it) for it in new if it not in old)}"
            )
        case "window":
            return f"extend the hours of {name} {_widening(clock, old, new)}"
        case "leave_window":
            return f"widen the time in which {name} may leave {_widening(clock, old, new)}"
        case "available_min":
            return f"have {name} in the yard from {clock(new)} instead of {clock(old)}"
        case "max_duty_min":
            return f"let a shift of {name} last {new:,g} minutes instead of {old:,g}"
        case "max_trips":
            return f"let the trucks of the kind {name} make {new:,} trips instead of {old:,}"
        case "grid_limit_kw" if isinstance(old, tuple) or isinstance(new, tuple):
            minutes = [minute for minute, _ in (*as_steps(old), *as_steps(new))]
            more = {round(value_at(as_steps(new), it) - value_at(as_steps(old), it), 6) for it in minutes}
            if len(more) == 1:
                return f"raise the grid limit of {name} by {more.pop():,g} kW at all hours"
        case "grid_limit_kw":
            return f"raise the grid limit of {name} from {old:,g} to {new:,g} kW"
        case "staffed_windows":
            return (
                f"staff the yard of {name} {' and '.join(f'from {clock.from_to(*window)}' for window in new)}"
            )
        case "plugs":
            return f"go from {old} to {new} plugs at {name}" if old else f"mend a plug of {name}"
        case "count":
            return f"add {_trucks(new - old)} of the kind {name} ({new:,} instead of {old:,})"
    return f"change {field} of {name}"


def kw_in_words(power: float | Steps) -> str:
    """`400 kW`, or for steps `400 to 570 kW`."""
    kws = [kw for _, kw in as_steps(power)]
    return " to ".join(dict.fromkeys(f"{kw:,g}" for kw in (min(kws), max(kws)))) + " kW"


def _widening(clock: Clock, old: tuple[float, float], new: tuple[float, float]) -> str:
    minutes = (new[1] - new[0]) - (old[1] - old[0])
    return f"by {minutes:,.0f} minutes, to {clock.span(*new)}"


def days_in_100(odds: float) -> str:
    return f"{100 * odds:.4g} {'day' if odds == 0.01 else 'days'} in 100"


def advice_of(remedy: Remedy) -> str:
    """With which the order's reason ends."""
    what = "that serves it" if remedy.routes else "with which it can be planned"
    return f"The smallest change found {what}: {remedy.words[0].lower()}{remedy.words[1:]}"


def without_remedy(order: Unserved) -> Unserved:
    """Its reason no longer names the change either."""
    if order.remedy is None:
        return order
    reason = order.reason.removesuffix(advice_of(order.remedy)).strip()
    return order.model_copy(update={"reason": reason, "remedy": None})


def remedied(day: Day, plan: Plan, order: str) -> tuple[Day, Plan | None]:
    """The changed day, and a plan of it that also serves the order. None if that takes planning anew."""
    remedy = remedy_for(plan, order)
    if not (suits(day, remedy) and day.skip_costs.keys() >= set(remedy.skipped or ())):
        raise InputError(CHANGED.format(order))
    new_day, settings = parse_day(changed(day, records_of(remedy))), plan.settings or Settings()
    settings = settings.replace(odds=remedy.odds) if remedy.odds else settings
    if not remedy.routes:
        return new_day, None
    orders = {customer.id for customer in new_day.customers}
    moved = _served(remedy.routes, orders)
    others = [_after(new_day, out, remedy, orders) for out in plan.unserved if out.id not in moved]
    others += [Unserved(id=order) for order in remedy.skipped or ()]
    try:
        new_plan = finish(new_day, merged(plan, remedy, orders), others, settings)
        new_plan = new_plan.model_copy(update={"origin": plan.origin, "trucks_out": plan.trucks_out})
        new_plan = certified(new_day, new_plan) if settings.has_set else new_plan
    except BrokenPlanError:  # an edit or another remedy has taken the room
        return new_day, None
    if not deviating_kinds(new_day):
        return new_day, new_plan
    from planner.risk.simulation.odds import with_odds  # only here, since it loads Numba

    new_plan = with_odds(new_day, new_plan)
    promised = remedy.odds or min(settings.wanted_odds or 0.0, plan.odds or 0.0)
    if (new_plan.odds or 0.0) >= promised - (ESTIMATED_WITHIN if remedy.odds else 0.0):
        return new_day, new_plan
    if remedy.odds:
        raise InputError(CHANGED.format(order))
    return new_day, None  # other remedies have spent the odds that it counted on


def remedy_for(plan: Plan, order: str) -> Remedy:
    out = next((out for out in plan.unserved if out.id == order), None)
    if out is None:
        raise InputError(f"The plan does not list {order} as unserved. Name an order that it does.")
    if out.cause == "carrier":
        raise InputError(
            f"{order} goes to the carrier, which is no failure and has no remedy. To have a truck serve it, "
            "remove its skip cost and replan."
        )
    if out.remedy is None:
        raise InputError(f"The plan has no remedy for {order}. {out.reason}".strip())
    return out.remedy


def suits(day: Day, remedy: Remedy) -> bool:
    return remedy.odds is not None or in_words(day, records_of(remedy), remedy.skipped) == remedy.words


def _served(routes: Iterable[Route], orders: set[str]) -> set[str]:
    return {stop.id for route in routes for stop in route.stops} & orders


def _touched(remedy: Remedy, orders: set[str]) -> set[str]:
    return _served(remedy.routes, orders).union(remedy.skipped or ())


def merged(plan: Plan, remedy: Remedy, orders: set[str]) -> list[Route]:
    """A new route keeps the place and the truck of the one that it replaces. Plugs are numbered anew."""
    old, touched = with_numbers(plan.routes), _touched(remedy, orders)
    replaced = {place: route for place, route in enumerate(old) if _served([route], touched)}
    for route in replaced.values():
        _refuse_if_locked(route, remedy)
    by_place, added = {place: route for place, route in enumerate(old) if place not in replaced}, []
    for route in remedy.routes:
        if (place := _most_like(route, replaced, orders)) is None:
            added.append(route)
        else:
            by_place[place] = _in_place_of(replaced.pop(place), route)
    routes = [by_place[place] for place in sorted(by_place)]
    for route in added:
        busy = {*(it.truck_name for it in routes), *plan.trucks_out}
        number = next(number for number in count(1) if TruckName(route.vehicle, number) not in busy)
        routes.append(route.model_copy(update={"truck": number}))
    return list(map(without_plugs, routes))


def without_plugs(route: Route) -> Route:
    """For the driving rule to number anew."""
    stops = tuple(stop.model_copy(update={"plug": None}) for stop in route.stops)
    return route.model_copy(update={"stops": stops})


def _most_like(new: Route, old: Mapping[int, Route], orders: set[str]) -> int | None:
    """By the orders that they share, locked ones first. Optional orders may have come from another truck."""
    own = _served([new], orders)
    shared = {place: [it for it in route.stops if it.id in own] for place, route in old.items()}
    alike = (place for place in old if shared[place] and old[place].vehicle == new.vehicle)
    return max(alike, key=lambda at: (any(it.locked for it in shared[at]), len(shared[at])), default=None)


def _in_place_of(old: Route, new: Route) -> Route:
    locked = {stop.id for stop in old.stops if stop.locked}
    stops = tuple(stop.model_copy(update={"locked": stop.id in locked}) for stop in new.stops)
    return new.model_copy(update={"truck": old.truck, "stops": stops})


def _refuse_if_locked(route: Route, remedy: Remedy) -> None:
    if route.locked:
        raise InputError(
            f"The remedy changes the route of {route.truck_name}, which is locked. Unlock it first."
        )
    for stop in route.stops:
        if stop.locked and stop.id in (remedy.skipped or ()):
            raise InputError(f"The remedy gives {stop.id} to the carrier, but it is locked. Unlock it first.")


def _after(day: Day, out: Unserved, applied: Remedy, orders: set[str]) -> Unserved:
    """Another order's remedy is dropped if it changes the same record or route, or also spends odds."""
    remedy = out.remedy
    if remedy is None or (
        suits(day, remedy)
        and not _touched(remedy, orders) & _touched(applied, orders)
        and not (remedy.odds and applied.odds)
    ):
        return out
    return out.replace(reason=f"{without_remedy(out).reason} {OUTDATED}", remedy=None)
