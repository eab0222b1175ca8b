"""Which fields of a day each solver and each policy handles, and the refusal of a day that uses another.

A day uses a field where it differs from its default. The fields come from the model itself, so a new one is
refused everywhere until it is listed here. tests/test_every_field.py holds each list to its word.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cache

from pydantic import BaseModel

from planner.model.day import Day, Vehicle
from planner.model.faults import Fault, InputError
from planner.model.settings import Settings
from planner.model.validation import Location, parts_of, place_of

EXACT_MOST_ARCS = 10_000  # orders squared, times kinds of truck
EXACT_MOST_CHARGERS = 60
_USE_SEARCH = 'Choose the solver "search".'
_LEAVE_OUT = "Leave the field out."


def _paths(names_by_part: Mapping[str, str]) -> frozenset[str]:
    """`{"depots": "id window"}` is `depots.id` and `depots.window`."""
    return frozenset(f"{part}.{name}" for part, names in names_by_part.items() for name in names.split())


# These bear on no route, so no solver has to know them.
LABELS = frozenset({"format", "name", "date", "timezone", "currency", "emissions", "learned"}) | _paths(
    {
        "depots": "name address",
        "customers": "name address reference phone note",
        # Setting a temperature or measuring roads reads these, and writes what follows into other fields.
        # What is owned costs the same under any plan.
        "chargers": "name address power_at_c owned_cost_per_day",
        "vehicles": "power_at_c consumption_at_c given_consumption physics "
        "height_m width_m length_m plates owned_cost_per_day",
        "travel": "positions source estimated measured_for duration_factor fitted_to_km",
    }
)

_SITE = "id lat lon x_km y_km"
# What every solver handles under every policy. A new field goes here only once that is true of it.
_BASIC = frozenset({"depots", "customers", "chargers", "vehicles", "travel", "together"}) | _paths(
    {
        "depots": f"{_SITE} window service_min service_dev_min loading",
        "customers": f"""{_SITE} demand_kg demand_units needs window
            service_min service_dev_min wait_min wait_dev_min""",
        "chargers": f"""{_SITE} depot power_kw curve plugs price_per_kwh efficiency
            wait_min wait_dev_min slowdown_dev""",
        "vehicles": """id depot count capacity_kg capacity_units has curb_kg battery_kwh
            min_soc max_soc end_soc start_soc power_kw curve consumption energy_dev
            cost_fixed cost_per_km cost_per_min available_min leave_window max_duty_min breaks""",
        "vehicles.consumption": "kwh_per_km kwh_per_km_kg kwh_per_min kwh_per_min_kg factor",
        "travel": "circuity speed_kmh ids distance_km duration_min dev_min_per_km",
        "together": "travel service wait charging energy demand",
    }
)
# What all but the exact solver handle, since they rest on the search and the driving rule.
_SEARCHED = _BASIC | _paths(
    {
        "depots": "grid_limit_kw site_load_kw peak_price_per_kw peak_paid_kw staffed_windows",
        "customers": "pickup_kg pickup_units skip_cost",
        "chargers": "window tariff needs",
    }
)
_PEAK = ("depots.peak_price_per_kw", "depots.peak_paid_kw")
_DOCK_CHARGING = "depots.loading=while_charging"  # a value that is a feature of its own
# What the other solvers and the threshold policy refuse, each with the words for it.
_SEARCH_ONLY = {
    _DOCK_CHARGING: 'loading "while_charging"',
    "customers.demand_dev_kg": "uncertain weights",
    "customers.pickup_dev_kg": "uncertain weights",
    "customers.loaded_at": "goods that lie at a given depot or order",
    "customers.release_min": "release times",
    "customers.windows": "choice of windows",
    "travel.rush": "rush hours",
    "vehicles.end_depot": "shifts that end at another depot",
    "vehicles.max_trips": "second trips",
    "vehicles.fuel": "diesel trucks",
    "vehicles.leftover_price_per_kwh": "price for the charge that is left",
}
_SHIFTS = _SEARCHED | set(_SEARCH_ONLY) | _paths({"vehicles.fuel": "l_per_km l_per_km_kg price_per_l"})


def _lacked_by(subject: str) -> dict[str, str]:
    return {path: f"{subject} has no {feature}." for path, feature in _SEARCH_ONLY.items()}


@dataclass(frozen=True)
class AllowList:
    subject: str
    fields: frozenset[str]
    remedy: str
    causes: Mapping[str, str] = field(default_factory=dict)  # by field, where there is more to say


_EXACT = AllowList(
    "the exact solver",
    _BASIC | {"chargers.window"},
    _USE_SEARCH,
    {
        **_lacked_by("the model"),
        "depots.grid_limit_kw": "the model has no grid limits.",
        "depots.site_load_kw": "the model has no grid limits and no peaks, on which a site's load bears.",
        **dict.fromkeys(_PEAK, "the model has no price for a peak."),
        "depots.staffed_windows": "the model has no staffed hours.",
        "customers.pickup_kg": "the model has no pickups.",
        "customers.pickup_units": "the model has no pickups.",
        "customers.skip_cost": "the model has no optional orders.",
        "chargers.tariff": "the model has no tariffs.",
        "chargers.needs": "the model lets every truck use every charger.",
    },
)
_PLAN_CHARGING = 'Choose the policy "planned".'
ALLOW_LISTS = {
    "search": AllowList("the search", _SHIFTS, _LEAVE_OUT),
    "exact": _EXACT,
    "exact threshold": replace(
        _EXACT,
        fields=_BASIC,
        causes={**_EXACT.causes, "chargers.window": "the threshold policy's model has no opening hours."},
    ),
    "adaptive": AllowList(
        "an adaptive plan",
        _SEARCHED - set(_PEAK),
        "Do without adapting.",
        _lacked_by("an adaptive plan")
        | dict.fromkeys(_PEAK, "an adaptive plan books anew on each day, so its peak is not known."),
    ),
    "hindsight": AllowList(
        "hindsight", _SHIFTS - {"travel.rush"}, "Do without hindsight.", _lacked_by("hindsight")
    ),
    "planned": AllowList("planned charging", _SHIFTS, _LEAVE_OUT),
    "depot-only": AllowList("the depot-only policy", _SHIFTS, _PLAN_CHARGING),
    "threshold": AllowList(
        "the threshold policy", _SEARCHED, _PLAN_CHARGING, _lacked_by("the threshold policy")
    ),
}


def refuse_unsolvable(day: Day, settings: Settings) -> None:
    """For whoever makes a plan with these settings."""
    if settings.solver == "exact":
        _refuse(_EXACT, exact_faults(day, settings))
    refuse_undrivable(day, settings.policy, settings.adaptive)
    # The other solvers start from the search, so its list holds for them too.
    _refuse(ALLOW_LISTS["search"], _unlisted_faults(day, ALLOW_LISTS["search"]))


def refuse_undrivable(day: Day, policy: str, adapts: bool) -> None:
    """For whoever judges a plan, whichever solver made it. It `adapts` if it is adaptive."""
    for name in (policy, "adaptive") if adapts else (policy,):
        _refuse(ALLOW_LISTS[name], _unlisted_faults(day, ALLOW_LISTS[name]))


def handles(path: str, settings: Settings) -> bool:
    """Whether a plan under these settings can be driven on a day that uses this field."""
    names = (settings.policy, "adaptive") if settings.adaptive else (settings.policy,)
    return all(path in ALLOW_LISTS[name].fields for name in names)


def refuse_hindsight(day: Day) -> None:
    _refuse(ALLOW_LISTS["hindsight"], _unlisted_faults(day, ALLOW_LISTS["hindsight"]))


def exact_faults(day: Day, settings: Settings) -> Iterator[Fault]:
    """Besides the fields that its model lacks, the sizes and values that are beyond it."""
    trucks = {number: truck for number, truck in enumerate(day.vehicles) if truck.count != 0}
    if len(day.customers) ** 2 * len(trucks) > EXACT_MOST_ARCS:
        most = int((EXACT_MOST_ARCS / len(trucks)) ** 0.5)
        cause = f"{len(day.customers):,} orders are too many to model; with this fleet the most is {most}."
        yield Fault("customers", cause, _USE_SEARCH)
    if len(day.chargers) > EXACT_MOST_CHARGERS:
        cause = f"{len(day.chargers):,} are too many to model; the most is {EXACT_MOST_CHARGERS}."
        yield Fault("chargers", cause, _USE_SEARCH)
    yield from _unlisted_faults(
        day, ALLOW_LISTS["exact threshold" if settings.policy == "threshold" else "exact"]
    )
    for number, charger in enumerate(day.chargers):
        if (charger.price_per_kwh or 0) < 0:
            place = place_of(("chargers", number, "price_per_kwh"), day)
            yield Fault(place, "the model has no negative prices.", _USE_SEARCH)
    covers_delays = settings.uncertainty == "box" or (settings.budget and settings.budget.travel)
    if covers_delays and day.travel.dev_min_per_km:
        all_orders_kg = sum(order.demand_kg for order in day.customers)
        for number, truck in trucks.items():
            if _saves_by_delay(truck, all_orders_kg):
                cause = "falls in slow traffic, and the bounds take a delay to be no gain."
                yield Fault(place_of(("vehicles", number, "consumption"), day), cause, _USE_SEARCH)


def _saves_by_delay(truck: Vehicle, all_orders_kg: float) -> bool:
    use = truck.consumption
    most_kg = all_orders_kg if truck.capacity_kg is None else min(all_orders_kg, truck.capacity_kg)
    return any(use.kwh_per_min + use.kwh_per_min_kg * (truck.curb_kg + kg) < 0 for kg in (0, most_kg))


def _refuse(allowed: AllowList, faults: Iterator[Fault]) -> None:
    if found := list(faults):
        raise InputError(f"{allowed.subject.capitalize()} cannot take this day.", found)


def _unlisted_faults(day: Day, allowed: AllowList) -> Iterator[Fault]:
    for path, default in _unlisted(type(day), allowed.fields):
        cause = allowed.causes.get(path, f"{allowed.subject} would ignore it.")
        # Each list's remedy leads to the plain search, which is no way out if that lacks the field as well.
        has_way_out = path in ALLOW_LISTS["search"].fields and path in ALLOW_LISTS["planned"].fields
        for location in _uses(day, path.split("."), default):
            yield Fault(place_of(location, day), cause, allowed.remedy if has_way_out else _LEAVE_OUT)
    for number, depot in enumerate(day.depots):
        if depot.loading == "while_charging" and _DOCK_CHARGING not in allowed.fields:
            place = place_of(("depots", number, "loading"), day)
            yield Fault(place, allowed.causes[_DOCK_CHARGING], allowed.remedy)


@cache
def _unlisted(kind: type[BaseModel], listed: frozenset[str], prefix: str = "") -> list[tuple[str, object]]:
    """With their defaults. Only these are looked up in a day, so a complete list costs nothing."""
    unlisted: list[tuple[str, object]] = []
    for name, declared in kind.model_fields.items():
        if (path := prefix + name) in LABELS:
            continue
        if path not in listed:
            unlisted.append((path, declared.get_default(call_default_factory=True)))
        elif part := parts_of(kind).get(name):
            unlisted += _unlisted(part, listed, f"{path}.")
    return unlisted


def _uses(value: object, steps: list[str], default: object, location: Location = ()) -> Iterator[Location]:
    """The places under `value` at which the field at these steps differs from its default."""
    if not steps:
        if value != default:
            yield location
    elif isinstance(value, tuple):
        for number, record in enumerate(value):
            yield from _uses(record, steps, default, (*location, number))
    elif value is not None:
        yield from _uses(getattr(value, steps[0]), steps[1:], default, (*location, steps[0]))
