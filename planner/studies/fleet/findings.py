"""From the evidence to what a fleet study reports: figures, plans, and sentences about them."""

from collections.abc import Iterator, Mapping, Sequence
from statistics import fmean

import numpy as np

from planner.evaluate import BrokenPlanError, check
from planner.model import Day, Plan, Settings, Vehicle
from planner.model.faults import first_few
from planner.model.plan import failures
from planner.model.values import as_steps
from planner.model.wording import counted, listed, percent
from planner.reports.words.risk import withstands
from planner.risk.sets import odds_to_reach, spelt_out_for
from planner.studies.fleet.evidence import DayPlan, Evidence
from planner.studies.fleet.offer import Fleet, Item, Offer, fleet_words, with_fleet
from planner.studies.fleet.result import DayFigures, FleetOption, GridNeed
from planner.studies.fleet.work import plan_from

Days = Mapping[str, Day]
USUAL_KMH = 60  # only for stating a truck's consumption
_HOURS = {
    "eu": "Its driver keeps to the EU's daily driving and working time.",
    "eu-driving": "Its driver keeps to the EU's daily driving time.",
    "none": "No breaks are planned for its driver.",
}
_NEARLY = 0.95
_MOST_TOLD = 10  # days with unserved orders


def plans_of(evidence: Evidence, fleet: Fleet) -> list[DayPlan]:
    """For a fleet that has one on every day."""
    plans = [plan for day in evidence.days if (plan := evidence.best(day, fleet))]
    assert len(plans) == len(evidence.days)
    return plans


def option_of(days: Days, evidence: Evidence, fleet: Fleet) -> FleetOption:
    offer, plans = evidence.offer, plans_of(evidence, fleet)
    owned, running = float(offer.prices @ fleet), fmean(it.cost for it in plans)
    km = sum(it.km for it in plans)
    return FleetOption(
        counts=offer.counts(fleet),
        plugs=offer.plugs(fleet),
        cost_per_day=owned + running,
        owned_cost_per_day=owned,
        running_cost_per_day=running,
        co2_kg_per_day=fmean(it.co2_kg for it in plans),
        unserved=sum(it.unserved for it in plans),
        electric_trucks=offer.electric_in(fleet),
        diesel_trucks=offer.diesel_in(fleet),
        electric_share=sum(it.electric_km for it in plans) / km if km else 0.0,
        days=tuple(
            DayFigures(
                *(name, len(day.customers), it.cost, it.co2_kg, it.unserved, it.to_the_carrier, it.odds),
                counts=offer.counts(it.uses),
                plugs=offer.plugs(it.uses),
            )
            for (name, day), it in zip(days.items(), plans, strict=True)
        ),
    )


def checked_plans(
    days: Days, evidence: Evidence, fleet: Fleet, plugs: int | None
) -> dict[str, tuple[Day, Plan]]:
    """Each was made for another fleet, so it is driven with this one. `plugs` is the option of that name."""
    offer, plans = evidence.offer, {}
    for (name, day), found in zip(days.items(), plans_of(evidence, fleet), strict=True):
        own_day, plan = with_fleet(day, offer.counts(fleet), offer.plugs(fleet)), plan_from(found.text)
        if violations := check(own_day, plan).violations:
            raise BrokenPlanError(violations)
        if plugs is not None and plan.settings:  # the day's file has other plugs, on the road too
            plan = plan.replace(settings=plan.settings.replace(plugs=plugs))
        plans[name] = own_day, plan
    return plans


def grid_needs(days: Days, peaks: Mapping[str, Mapping[str, Sequence[float]]]) -> dict[str, GridNeed]:
    """`peaks` are by day and depot: as `work.peaks_of` gives them."""
    needs = {}
    for depot in dict.fromkeys(it.depot for day in days.values() for it in day.chargers if it.depot):
        own = {name: its[depot] for name, its in peaks.items() if depot in its}
        limits = [it.grid_limit_kw for day in days.values() for it in day.depots if it.id == depot]
        limit_kw = max((kw for it in limits if it is not None for _, kw in as_steps(it)), default=None)
        day, (_, needed_kw, in_shifts_kw) = max(own.items(), key=lambda it: it[1][1])
        planned_kw, is_in_shifts = max(it[0] for it in own.values()), in_shifts_kw > _NEARLY * needed_kw
        needs[depot] = GridNeed(needed_kw, planned_kw, limit_kw, day, is_in_shifts)
    return needs


def binding_day(days: Days, evidence: Evidence, fleet: Fleet) -> tuple[str, str]:
    """The day that stands in the way of the most savings, and why. Failing that, the fullest."""
    offer, plans = evidence.offer, plans_of(evidence, fleet)
    reasons = [list(_against_less(evidence, day, fleet)) for day in evidence.days]
    day = max(evidence.days, key=lambda it: (len(reasons[it]), offer.trucks @ plans[it].uses, plans[it].cost))
    name, uses = list(days)[day], plans[day].uses
    used = fleet_words(offer.counts(uses), offer.plugs(uses))
    first = f"Its plan for {counted(len(days[name].customers), 'order')} uses {used}."
    return name, " ".join(
        [first, *(reasons[day] or ["No day was seen to fail with a truck or a plug less."])]
    )


def _against_less(evidence: Evidence, day: int, fleet: Fleet) -> Iterator[str]:
    for at, item in enumerate(evidence.offer.items):
        less = (*fleet[:at], fleet[at] - 1, *fleet[at + 1 :])
        if not fleet[at] or evidence.serves(day, evidence.best(day, less)):
            continue
        larger = (it for it in evidence.searched[day] if np.all(np.greater_equal(it, less)))
        failed = [
            it for it in (evidence.best(day, it) for it in larger) if it and not evidence.serves(day, it)
        ]
        without = f"With one {item.id} less" if item.is_truck else f"With a plug of {item.id} less"
        if shortage := evidence.shortage(day, less):
            yield f"{without}, {shortage}."
        elif unserved := max((it.unserved for it in failed), default=0):
            yield f"{without}, the best plan found leaves {counted(unserved, 'order')} unserved."


def about_unserved(plans: Mapping[str, tuple[Day, Plan]]) -> Iterator[str]:
    failed = {name: out for name, (day, plan) in plans.items() if (out := failures(day, plan))}
    if failed:
        yield "No fleet on offer was found to serve every order. These serve as many as the whole offer."
    for name, out in list(failed.items())[:_MOST_TOLD]:
        yield f"Unserved on {name}: {first_few([it.id for it in out])}. About {out[0].id}: {out[0].reason}"
    if len(failed) > _MOST_TOLD:
        yield f"Orders are unserved on {counted(len(failed) - _MOST_TOLD, 'more day')}."
    for name, (_, plan) in plans.items():
        wanted = plan.settings and plan.settings.wanted_odds
        if wanted and plan.odds is not None and plan.odds < wanted:
            yield f"The plan for {name} holds on {percent(plan.odds)} of days, and not on {percent(wanted)}."


def about_prices(offer: Offer) -> Iterator[str]:
    free = [item.id for item in offer.items if item.most and not item.price]
    if not offer.prices.any():
        yield (
            "Nothing has an owned_cost_per_day, so the cheapest fleet is what the cheapest plans use. Give "
            "trucks and yard chargers one to weigh owning against driving."
        )
    elif free:
        yield f"Without an owned_cost_per_day, and so taken to be free: {first_few(free)}."


def assumptions(days: Days, offer: Offer, settings: Settings, cold_c: float | None) -> Iterator[str]:
    every, first = list(days.values()), next(iter(days.values()))
    money, orders = first.currency, [len(day.customers) for day in every]
    yield (
        f"The fleet is sized for {counted(len(days), 'day')} of {_span(orders)} orders: "
        f"{first_few(list(days))}. "
        "Each weighs the same, and owning is counted for these days only."
    )
    yield "No truck is kept spare for repairs, and a driver is there for every truck."
    yield "Each day starts with the charge that it states, however the day before it ended."
    yield from dict.fromkeys(_protection(day, spelt_out_for(day, settings)) for day in every)
    yield f'Charging follows the policy "{settings.policy}".'
    for item in offer.items:
        yield f"{_on_offer(item, money)} {_running(item, every, money)}".strip()
    if any(offer.available_on(day) != offer.whole for day in every):
        yield "A day that lists fewer trucks of a kind, or fewer plugs, uses no more than it lists."
    if any(not charger.depot for day in every for charger in day.chargers):
        yield "Chargers on the road are there as the days state them, and are not bought."
    if any(day.skip_costs for day in every):
        yield "An optional order may go to a carrier at its price. The carrier's CO2 is not counted."
    per_kwh = _span([day.emissions.co2_kg_per_kwh for day in every])
    per_l = _span([day.emissions.co2_kg_per_l for day in every])
    yield f"CO2 counts {per_kwh} kg a kWh and {per_l} kg a litre of diesel. Building trucks is not counted."
    if any(day.travel.ids is None for day in every):
        yield "Distances and times are estimated from straight lines, and not measured on roads."
    else:
        yield "Distances and times are those of the days' tables of roads."
    if celsius := [it.consumption_at_c for day in every for it in day.vehicles if it.is_electric]:
        yield f"Electric trucks' consumption holds for {_span(celsius)} °C."
    if cold_c is not None:
        yield (
            f"The cold week is the same days at {cold_c:zg} °C, where electric trucks use more and "
            "charge more slowly. Diesel trucks, roads and prices stay as they are."
        )
    if not offer.trucks.all():
        yield (
            "The grid connection is a depot's highest draw on any day, its own load included, with the "
            "charging spread as flat as the plans' routes and departures allow. Other routes may need less. "
            "It takes chargers that can be throttled, and may buy dearer hours. Plans keep to the days' "
            "grid limits, and a larger connection has no price here."
        )


def _protection(day: Day, settings: Settings) -> str:
    if odds := odds_to_reach(day, settings):
        return f"Each day's plan holds on at least {percent(odds)} of drawn days."
    if settings.has_set:
        return f"Each day's plan withstands {withstands(day, settings)}."
    return "Plans are for the expected day, with no room for bad luck."


def _on_offer(item: Item, money: str) -> str:
    drive = "electric" if item.is_electric_truck else "diesel"
    what = counted(item.most, f"{drive} truck" if item.is_truck else "plug")
    return f"{item.id}: up to {what}, each at {money} {item.price:,g} a day to own."


def _running(item: Item, days: Sequence[Day], money: str) -> str:
    if not item.is_truck:
        chargers = [it for day in days for it in day.chargers if it.id == item.id]
        prices = [price for it in chargers for _, price in it.tariff or [(0, it.price_per_kwh or 0)]]
        powers = [it.power_kw or max(kw for _, kw in it.curve or ()) for it in chargers]
        return f"It gives up to {_span(powers)} kW, at {money} {_span(prices)} a kWh."
    trucks = [it for day in days for it in day.vehicles if it.id == item.id]
    rates = {
        "a shift": [it.cost_fixed for it in trucks],
        "a km": [it.cost_per_km for it in trucks],
        "an hour": [60 * it.cost_per_min for it in trucks],
        "a litre": [it.fuel.price_per_l for it in trucks if it.fuel],
    }
    costs = [f"{money} {_span(values)} {unit}" for unit, values in rates.items() if any(values)]
    sentences = [f"Driving one costs {listed(costs)}."] if costs else []
    if item.is_electric_truck:
        battery, reserve = (
            _span([it.battery_kwh for it in trucks]),
            _span([100 * it.min_soc for it in trucks]),
        )
        sentences.append(f"Its battery holds {battery} kWh, with a reserve of {reserve}%.")
    use = _span([round(100 * _per_km_empty(it), 1) for it in trucks])
    unit = "kWh" if item.is_electric_truck else "litres"
    sentences.append(f"Empty and at {USUAL_KMH} km/h, it uses {use} {unit} in 100 km.")
    return " ".join([*sentences, *dict.fromkeys(_HOURS[it.breaks] for it in trucks)])


def _per_km_empty(truck: Vehicle) -> float:
    if truck.fuel:
        return truck.fuel.l_per_km + truck.fuel.l_per_km_kg * truck.curb_kg
    use, kg = truck.consumption, truck.curb_kg
    per_min = use.kwh_per_min + use.kwh_per_min_kg * kg
    return use.factor * (use.kwh_per_km + use.kwh_per_km_kg * kg + per_min * 60 / USUAL_KMH)


def _span(values: Sequence[float]) -> str:
    return " to ".join(dict.fromkeys(f"{end:z,.5g}" for end in (min(values), max(values))))
