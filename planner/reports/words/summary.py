"""A day and its plan in sentences: the facts, the verdict, the proof and the settings."""

from collections.abc import Callable, Iterable
from math import ceil

from planner.evaluate.carrier import carrier_facts
from planner.evaluate.report import Report, Shift, Visit
from planner.model import Budgets, Charger, Cost, Customer, Day, Depot, Plan, Settings, Site, Unserved
from planner.model.day import MILD_C, most_kw
from planner.model.places import on_plane
from planner.model.plan import objective
from planner.model.temperature import temperature_of
from planner.model.wording import counted, flag_of
from planner.reports.formatting import (
    CENT,
    degrees,
    hours,
    money,
    money_parts,
    percent,
    power_range,
    with_unit,
)
from planner.reports.loads import Goods, collected, delivered
from planner.reports.shifts import between_trips, road_charges, road_stops

_SWITCHES = ("even_shifts", "assembly", "adaptive")
_ALL_SETTINGS = (*(name for name in Settings.model_fields if name not in _SWITCHES), *_SWITCHES)


def day_line(day: Day) -> str:
    """`Tue 12 Jan 2027 · 30 orders · 12 trucks available`"""
    parts = [date_in_words(day), counted(len(day.customers), "order"), f"{_fleet(day)} available"]
    # A cold day is handed on to tomorrow with the fleet, and must not go unnoticed.
    if (celsius := temperature_of(day)) not in (None, MILD_C):
        parts.append(degrees(celsius))
    return " · ".join(filter(None, parts))


def date_in_words(day: Day) -> str:
    if parsed := day.clock.date:
        return f"{parsed:%a} {parsed.day} {parsed:%b %Y}"
    return day.date or ""


def day_facts(day: Day) -> dict[str, str]:
    in_yards = sum(charger.depot is not None for charger in day.chargers)
    out, back = (Goods.total(map(part, day.customers)) for part in (delivered, collected))
    optional = sum(order.skip_cost is not None for order in day.customers)
    return {
        "Orders": f"{len(day.customers):,}" + f", {optional:,} of them optional" * bool(optional),
        "To deliver": _with_units(f"{out.kg:,.0f} kg", out),
        **({"To collect": _with_units(f"{back.kg:,.0f} kg", back)} if back else {}),
        "Fleet": _fleet(day),
        "Depots": f"{len(day.depots):,}",
        "Chargers in yards": f"{in_yards:,}",
        "Chargers on the road": f"{len(day.chargers) - in_yards:,}",
    }


def _with_units(weight: str, goods: Goods) -> str:
    return ", ".join(filter(None, [weight, goods.unit_words]))


def site_facts(day: Day, site: Site) -> dict[str, str]:
    return contact_facts(site) | _facts_of_its_kind(day, site)


def contact_facts(site: Site) -> dict[str, str]:
    """Those that it has."""
    facts = {"Address": site.address}
    if isinstance(site, Customer):
        facts |= {"Reference": site.reference, "Phone": site.phone, "Note": site.note}
    return {name: text for name, text in facts.items() if text}


def _facts_of_its_kind(day: Day, site: Site) -> dict[str, str]:
    if isinstance(site, Depot):
        in_yard = sum(charger.depot == site.id for charger in day.chargers)
        return {
            "Open": day.clock.span(*site.window),
            "Fleet": _fleet(day, site.id),
            "Chargers in the yard": f"{in_yard}",
            **({} if site.grid_limit_kw is None else {"Grid limit": power_range(site.grid_limit_kw)}),
        }
    if isinstance(site, Customer):
        return {
            "Load": _with_units(f"{site.demand_kg:,g} kg", delivered(site)),
            **({"To collect": back.words} if (back := collected(site)) else {}),
            **({"Loaded at": site.loaded_at} if site.loaded_at else {}),
            **({} if site.release_min is None else {"Released": day.clock(site.release_min)}),
            **_needs(site),
            "Window": day.clock.spans(site.all_windows) if site.window or site.windows else "any time",
            "Unloading": f"{site.service_min:g} min",
            **({} if site.skip_cost is None else {"By carrier": money(site.skip_cost, day.currency)}),
        }
    assert isinstance(site, Charger)
    return {
        "Power": f"{most_kw(site):,g} kW",
        "Plugs": "no limit" if site.plugs is None else f"{site.plugs or 'out of order'}",
        "Price": "by the hour" if site.tariff else f"{day.currency} {site.price_per_kwh or 0:.2f} per kWh",
        **_needs(site),
    }


def _needs(site: Customer | Charger) -> dict[str, str]:
    return {"Needs": ", ".join(site.needs)} if site.needs else {}


def _fleet(day: Day, depot: str | None = None) -> str:
    counts = [vehicle.count for vehicle in day.vehicles if depot in (None, vehicle.depot)]
    return "any number of trucks" if None in counts else counted(sum(filter(None, counts)), "truck")


def verdict(day: Day, report: Report) -> str:
    """`All 60 orders served. 11 trucks, EUR 4,812.`"""
    if not day.customers:
        return "There are no orders to plan."
    answer = _served(day, report, money(report.cost.skipped or 0, day.currency))
    if report.violations:
        answer = f"This plan cannot be driven: {counted(len(report.violations), 'broken rule')}. {answer}"
    cost = money(report.cost.total, day.currency) + " on average" * (len(report.scenarios) > 1)
    return f"{answer} {_in_all(report)}{_trucks_and_trips(report)}, {cost}."


def terminal_verdict(day: Day, report: Report) -> str:
    """To the cent: `All 60 orders served. 11 trucks, 2,310 km, EUR 4,812.35.`"""
    carrier = f"{day.currency} {report.cost.skipped or 0:,.2f}"
    served = _served(day, report, carrier) if day.customers else "There are no orders."
    trucks, km = _trucks_and_trips(report), report.total(lambda shift: shift.km)
    return f"{served} {_in_all(report)}{trucks}, {km:,.0f} km, {day.currency} {report.cost.total:,.2f}."


def _trucks_and_trips(report: Report) -> str:
    """`11 trucks`, or `11 trucks on 19 trips`."""
    trips = sum(shift.visits[-1].trip for shift in report.trips)
    return counted(len(report.trips), "truck") + f" on {trips:,} trips" * (trips > len(report.trips))


def _in_all(report: Report) -> str:
    """Or the carrier's price, just before, would read as coming on top."""
    return "In all: " if report.to_the_carrier else ""


def _served(day: Day, report: Report, carrier_price: str) -> str:
    visits = (visit for shift in report.trips for visit in shift.visits if visit.kind == "customer")
    on_trucks = {visit.site.id for visit in visits}
    served, orders = len(on_trucks), len(day.customers)
    if handed := sum(order.id not in on_trucks for order in report.to_the_carrier):
        failed = orders - served - handed
        return (
            f"{served:,} of {counted(orders, 'order')} on our trucks, "
            f"{handed:,} to the carrier for {carrier_price}{f', {failed:,} not served' if failed else ''}."
        )
    if report.violations:  # whether they are served is what is in doubt
        return f"{served:,} of {counted(orders, 'order')} on our trucks."
    if served < orders:
        return f"{served:,} of {counted(orders, 'order')} served."
    return f"All {orders:,} orders served." if orders > 1 else "The one order is served."


def carrier_orders(day: Day, report: Report) -> list[tuple[Customer, str]]:
    """Each with what its reason says beyond the price, such as that no truck could serve it."""
    orders = {order.id: order for order in day.customers}

    def remark(entry: Unserved) -> str:
        return entry.reason.partition(carrier_facts(day, orders[entry.id]))[2].strip()

    return [(orders[entry.id], remark(entry)) for entry in report.to_the_carrier]


def totals(day: Day, report: Report) -> dict[str, str]:
    """The figures behind the verdict, by name."""
    litres = report.total(lambda shift: shift.litres)
    return {
        "Distance": f"{report.total(lambda shift: shift.km):,.0f} km",
        **(_charged(report) if any(shift.vehicle.is_electric for shift in report.trips) else {}),
        **({"Diesel": f"{litres:,.0f} l"} if litres else {}),
        **_shown_parts(report.cost, day.currency),
    }


def _shown_parts(cost: Cost, currency: str) -> dict[str, str]:
    parts = {name: amount for name, amount in cost_parts(cost).items() if amount}
    return dict(zip(parts, money_parts(list(parts.values()), cost.total, currency), strict=True))


def _charged(report: Report) -> dict[str, str]:
    def in_yard(shift: Shift) -> list[Visit]:
        return [visit for visit in shift.visits if visit.booking and visit.in_yard]

    def at_dock(shift: Shift) -> list[Visit]:
        return [visit for visit in between_trips(shift) if visit.booking]

    def kwh(where: Callable[[Shift], list[Visit]]) -> float:
        return report.total(lambda shift: sum(visit.charged_kwh for visit in where(shift)))

    stops = report.total(road_stops)
    how_often = f"{stops:,.1f} stops" if len(report.scenarios) > 1 else counted(round(stops), "stop")
    how_much = f"{kwh(road_charges):,.0f} kWh" if kwh(road_charges) else "only if low"
    return {
        "Charged in the yard": f"{kwh(in_yard):,.0f} kWh",
        **({"Between trips": f"{kwh(at_dock):,.0f} kWh"} if kwh(at_dock) else {}),
        "Charged on the road": f"{how_much}, {how_often}" if stops else "none",
    }


def cost_parts(cost: Cost) -> dict[str, float]:
    """They add up to the total."""
    always = {"trucks": cost.fixed, "distance": cost.distance, "time": cost.time, "energy": cost.energy}
    if_any = {"the peak": cost.peak, "diesel": cost.fuel, "charge used up": cost.leftover}
    if_any["the carrier"] = cost.skipped
    parts = always | {name: amount for name, amount in if_any.items() if amount is not None}
    return {f"Cost of {name}": amount or 0.0 for name, amount in parts.items()}


def footprint_words(day: Day, report: Report) -> tuple[str, str] | None:
    """A headline, and the factors that it rests on. None for a benchmark, or a plan without routes."""
    footprint, factors = report.footprint, day.emissions
    if footprint is None or not report.trips or (on_plane(day) and not has_diesel(day)):
        return None
    per_litre = f" and {factors.co2_kg_per_l:g} kg for each litre of diesel" * has_diesel(day)
    return (
        f"{percent(footprint.electric_share).capitalize()} of the distance is electric, "
        f"with {footprint.co2_kg:,.0f} kg of CO2 in all",
        f"That counts {factors.co2_kg_per_kwh:g} kg for each kWh that the trucks use{per_litre}, "
        "from the source to the wheels.",
    )


def evenness_in_words(plan: Plan, currency: str) -> str | None:
    """Two sentences: the price of even shifts, and what it buys. None unless they were asked for."""
    return ". ".join(evenness_words(plan, currency) or ()) or None


def evenness_words(plan: Plan, currency: str) -> tuple[str, str] | None:
    """A headline and its small print."""
    if (even := plan.evenness) is None:
        return None
    spread, longest = hours(even.spread_after_min), hours(even.longest_after_min)
    if even.spread_after_min >= even.spread_before_min and even.price < CENT:
        return (
            "No more even shifts were found",
            f"The longest takes {longest}, which is {spread} more than the shortest.",
        )
    price = f"{money(even.price, currency)} more" if even.price >= CENT else "nothing more"
    return (
        f"Even shifts cost {price}{' at worst' * (plan.worst_cost is not None)}",
        f"The longest and the shortest differ by {spread} instead of {hours(even.spread_before_min)}. "
        f"The longest takes {longest} instead of {hours(even.longest_before_min)}.",
    )


def has_diesel(day: Day) -> bool:
    return any(not vehicle.is_electric and vehicle.count != 0 for vehicle in day.vehicles)


def cost_details(old: Plan, new: Plan, currency: str) -> str:
    words = [f"From {money(old.cost.total, currency)} to {money(new.cost.total, currency)}"]
    if old.worst_cost is not None and new.worst_cost is not None:
        words.append(f"at worst, from {money(old.worst_cost, currency)} to {money(new.worst_cost, currency)}")
    if len(old.routes) != len(new.routes):
        words.append(f"{counted(len(new.routes), 'truck')} instead of {len(old.routes):,}")
    if (paid := old.cost.skipped or 0) != (to_pay := new.cost.skipped or 0):
        words.append(f"the carrier gets {money(to_pay, currency)} instead of {money(paid, currency)}")
    return f"{'; '.join(words)}."


def gap_words(cost: float, bound: float) -> str:
    """Rounded up, so that it never claims too much."""
    return f"{ceil(1000 * (cost - bound) / cost - 1e-9) / 10 if cost > 0 else 0:g}%"


def optimality(plan: Plan, currency: str) -> tuple[str, str] | None:
    """What the exact solver has shown: a headline and its small print. None for a plan of the search."""
    if plan.bound is None:
        return None
    cost, what = objective(plan), "cost" if plan.worst_cost is None else "worst cost"
    if plan.status == "optimal":
        return "Proved optimal", f"No plan serves more orders, or as many at a lower {what}."
    bound = with_unit(f"{plan.bound:,.2f}", currency)
    words = f"No plan that serves as many orders has a {what} under {bound}."
    if plan.unserved:
        words += " It is not ruled out that one serves more."
    return f"Within {gap_words(cost, plan.bound)} of the best possible", words


def as_flags(settings: Settings, names: Iterable[str] = _ALL_SETTINGS) -> str:
    """Those of the named settings that are set, as `voltplan solve` takes them."""
    flags = {name: _flag(name, getattr(settings, name)) for name in names}
    if "uncertainty" in flags and not (settings.wanted_odds or settings.has_set or settings.needs_a_set):
        flags["uncertainty"] = "--uncertainty none"
    return " ".join(filter(None, flags.values()))


def _flag(name: str, value: object) -> str:
    if isinstance(value, bool):
        return flag_of(name) if value else "--no-assembly" if name == "assembly" else ""
    if isinstance(value, Budgets):
        value = ",".join(f"{kind}={budget:g}" for kind, budget in value if budget is not None)
    elif isinstance(value, tuple):
        value = ",".join(value)
    return "" if value in (None, "none", "") else f"{flag_of(name)} {value}"
