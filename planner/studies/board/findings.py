"""What a fleet's sizing says, as sentences and tables. The Fleet page and the report show the same."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from planner.model.wording import counted, listed
from planner.reports.formatting import CENT, degrees, money, money_parts
from planner.studies.fleet.result import ColdWeek, DayFigures, FleetOption, FleetSizing, GridNeed, Step

_MOST_RUNNERS_UP = 5
_POOR_ODDS = 0.5
_LEAST_CO2_KG = 0.5  # a day; a smaller difference would read as none

Row = Mapping[str, str]  # by heading


@dataclass(frozen=True)
class Section:
    title: str
    sentences: list[str]
    rows: list[Row] = field(default_factory=list)
    marked: int | None = None  # the row that the sentences are about
    footnote: str = ""


@dataclass(frozen=True)
class Findings:
    headline: str
    is_sound: bool  # whether the fleet serves every order that must be served, on most days
    facts: dict[str, str]
    reasons: list[str]
    steps: Section
    details: list[Section]


def findings_of(sizing: FleetSizing) -> Findings:
    best, step = sizing.cheapest, sizing.cheapest_step
    owning, running = money_parts(
        [best.owned_cost_per_day, best.running_cost_per_day], best.cost_per_day, sizing.currency
    )
    facts = {
        "Cost a day": money(best.cost_per_day, sizing.currency),
        "Owning": owning,
        "Running": running,
        "CO2 a day": _kg(best.co2_kg_per_day),
        "Electric km": f"{best.electric_share:.0%}",
    }
    if best.electric_trucks and step.grid:
        facts["Grid"] = " + ".join(_kw(need.needed_kw) for need in step.grid.values())
    details = (_grid(sizing), _binding(sizing), _cold(sizing), _runners_up(sizing))
    return Findings(
        f"Own {_fleet(best)}.",
        not best.unserved and all(day.odds is None or day.odds >= _POOR_ODDS for day in best.days),
        facts,
        list(_reasons(sizing)),
        _steps(sizing),
        [section for section in details if section],
    )


def _fleet(option: FleetOption) -> str:
    kinds = ((option.electric_trucks, "electric truck"), (option.diesel_trucks, "diesel truck"))
    trucks = listed([counted(count, noun) for count, noun in kinds if count] or ["no trucks"])
    plugs = sum(option.plugs.values())
    return f"{trucks}, with {counted(plugs, 'plug')}" if plugs else trucks


def _trucks(counts: Mapping[str, int]) -> str:
    return ", ".join(_times(count, kind) for kind, count in counts.items() if count) or "none"


def _times(count: int, name: str) -> str:
    return f"{count:,}\N{NO-BREAK SPACE}\N{MULTIPLICATION SIGN}\N{NO-BREAK SPACE}{name}"


def _plugs(plugs: Mapping[str, int]) -> str:
    return ", ".join(f"{count:,} at {charger}" for charger, count in plugs.items() if count) or "none"


def _purchase(counts: Mapping[str, int], plugs: Mapping[str, int]) -> str:
    parts = [_times(count, kind) for kind, count in counts.items() if count > 0]
    parts += [f"{counted(count, 'plug')} at {charger}" for charger, count in plugs.items() if count > 0]
    return listed(parts or ["nothing"])


def _reasons(sizing: FleetSizing) -> Iterator[str]:
    best, currency = sizing.cheapest, sizing.currency
    days = counted(len(best.days), "day")
    orders = counted(sum(day.orders for day in best.days), "order")
    what = f"That is {_purchase(best.counts, best.plugs)}."
    if best.unserved:
        yield (
            f"{what} It leaves {best.unserved:,} of the {orders} of {days} unserved, and no fleet was found "
            "among those on offer that serves more."
        )
    else:
        yield f"{what} It is the cheapest fleet found for the {orders} of {days}."
    if odds := [day.odds for day in best.days if day.odds is not None]:
        warning = " Size the fleet for higher odds before you rely on it." * (min(odds) < _POOR_ODDS)
        yield f"Under bad luck, the weakest day's plan holds on {_days_of_100(min(odds))}.{warning}"
    if handed := sum(day.to_the_carrier for day in best.days):
        yield f"It hands {counted(handed, 'order')} to a carrier, whose price is in the cost."
    alike = [step.option for step in sizing.steps if step.option.unserved == best.unserved]
    for other in (alike[0], alike[-1]):
        if other != best:
            yield _compared(other, best, currency)
    if sizing.cold_week and best.electric_trucks:
        yield _cold_verdict(sizing.cold_week, best)


def _compared(other: FleetOption, best: FleetOption, currency: str) -> str:
    extra, co2_kg = _dearer_by(other, best), other.co2_kg_per_day - best.co2_kg_per_day
    if not other.electric_trucks:
        subject = "Diesel alone"
    elif not other.diesel_trucks and best.diesel_trucks:
        subject = f"Going all electric, with {counted(other.electric_trucks, 'truck')},"
    else:
        subject = f"A fleet with {counted(other.electric_trucks, 'electric truck')}"
    costs = f"{money(extra, currency, best.cost_per_day)} a day more" if extra >= CENT else "the same"
    if abs(co2_kg) < _LEAST_CO2_KG:
        return f"{subject} would cost {costs}, for the same CO2."
    if co2_kg > 0:
        return f"{subject} would cost {costs}, and emit {_kg(co2_kg)} more CO2."
    price = f": {_price_of_a_tonne(other, best, currency)} for each tonne" * (extra >= CENT)
    return f"{subject} would cost {costs}, and save {_kg(-co2_kg)} of CO2{price}."


def _dearer_by(other: FleetOption, best: FleetOption) -> float:
    """The difference of the two costs as `money` shows them."""
    digits = 0 if best.cost_per_day >= 100 else 2
    return round(other.cost_per_day, digits) - round(best.cost_per_day, digits)


def _price_of_a_tonne(other: FleetOption, best: FleetOption, currency: str) -> str:
    saved_kg = best.co2_kg_per_day - other.co2_kg_per_day
    if saved_kg < _LEAST_CO2_KG or other.unserved != best.unserved:
        return ""
    return money(1000 * (other.cost_per_day - best.cost_per_day) / saved_kg, currency)


def _steps(sizing: FleetSizing) -> Section:
    best, currency = sizing.cheapest, sizing.currency

    def row(option: FleetOption) -> Row:
        return {
            "Electric trucks": f"{option.electric_trucks:,}",
            "Fleet": _trucks(option.counts),
            "Plugs": _plugs(option.plugs),
            "Cost a day": money(option.cost_per_day, currency),
            "Extra": _extra(option, sizing),
            "CO2 a day": _kg(option.co2_kg_per_day),
            "A tonne saved": _price_of_a_tonne(option, best, currency),
            "Not served": _count(option.unserved),
        }

    return Section(
        "Cost against CO2",
        ["Each step is the cheapest fleet found with that number of electric trucks."],
        _filled([row(step.option) for step in sizing.steps]),
        sizing.steps.index(sizing.cheapest_step),
        "Costs are those of owning and running. The extra cost, and its price for each tonne of CO2 saved, "
        "are against the recommended fleet.",
    )


def _extra(option: FleetOption, sizing: FleetSizing) -> str:
    best = sizing.cheapest
    if option == best:
        return "recommended"
    return money(_dearer_by(option, best), sizing.currency, best.cost_per_day)


def _grid(sizing: FleetSizing) -> Section | None:
    needs = [(step, *pair) for step in sizing.steps for pair in step.grid.items()]
    if not needs:
        return None
    rows: list[Row] = [
        {
            "Electric trucks": f"{step.option.electric_trucks:,}",
            "Depot": depot,
            "Enough": _kw(need.needed_kw),
            "Set by": "A top-up" if need.is_in_shifts else "",
            "As planned": _kw(need.planned_kw),
            "Connection now": "" if need.limit_kw is None else _kw(need.limit_kw),
            "On": need.day if step.option.electric_trucks else "",
        }
        for step, depot, need in needs
    ]
    chosen = sizing.cheapest_step
    return Section(
        "The grid connection",
        [_need_in_words(depot, need) for depot, need in chosen.grid.items() if chosen.option.electric_trucks]
        or ["The recommended fleet has no electric truck, so it draws nothing from the grid."],
        _filled(rows),
        next((at for at, (step, *_) in enumerate(needs) if step is chosen), None),
        "Enough is the depot's highest draw, its own load included, with charging spread as flat as the "
        "plans' routes and departures allow. Routes are chosen for their cost, so others may need less. A "
        "top-up during a shift cannot be spread, which is why a smaller fleet can draw more than a larger "
        "one. To test a smaller connection, give it to the depot as its grid limit, and size the fleet "
        "again. As planned is the highest draw of the plans that the costs are from. Flatter charging "
        "may fall in dearer hours, and the price of a larger connection is not in the costs.",
    )


def _need_in_words(depot: str, need: GridNeed) -> str:
    words = f"With the recommended fleet, {_kw(need.needed_kw)} is enough for {depot}"
    planned = f" The costs are for plans that draw up to {_kw(need.planned_kw)}."
    planned *= round(need.planned_kw) > round(need.needed_kw)
    planned += " Trucks that top up there during their shifts set this figure." * need.is_in_shifts
    if need.limit_kw is None:
        return f"{words}.{planned} The days state no limit for it, so check its connection."
    side = "within" if round(need.needed_kw) <= round(need.limit_kw) else "more than"
    return f"{words}, which is {side} its connection of {_kw(need.limit_kw)}.{planned}"


def _binding(sizing: FleetSizing) -> Section:
    chosen = sizing.cheapest_step
    days = chosen.option.days

    def row(day: DayFigures) -> Row:
        return {
            "Day": day.day,
            "Orders": f"{day.orders:,}",
            "Trucks used": _trucks(day.counts),
            "Running cost": money(day.cost, sizing.currency),
            "CO2": _kg(day.co2_kg),
            "Holds on": "" if day.odds is None else _days_of_100(day.odds),
            "To a carrier": _count(day.to_the_carrier),
            "Not served": _count(day.unserved),
        }

    others = [
        f"{step.binding_day} with {counted(step.option.electric_trucks, 'electric truck')}"
        for step in sizing.steps
        if step.binding_day != chosen.binding_day
    ]
    return Section(
        f"The day that binds: {chosen.binding_day}",
        [chosen.binding_reason],
        _filled([row(day) for day in days]),
        next((at for at, day in enumerate(days) if day.day == chosen.binding_day), None),
        f"For other steps, another day binds: {'; '.join(others)}." if others else "",
    )


def _cold(sizing: FleetSizing) -> Section | None:
    if (week := sizing.cold_week) is None:
        return None
    best, currency = sizing.cheapest, sizing.currency

    def row(step: Step, cold: FleetOption) -> Row:
        return {
            "Electric trucks": f"{step.option.electric_trucks:,}",
            "Cost a day": money(step.option.cost_per_day, currency),
            "In the cold": money(cold.cost_per_day, currency),
            "CO2 a day": _kg(step.option.co2_kg_per_day),
            "CO2 in the cold": _kg(cold.co2_kg_per_day),
            "Not served in the cold": f"{cold.unserved:,}",
        }

    if not best.electric_trucks:
        sentences = ["The recommended fleet has no electric truck, so the cold changes nothing for it."]
    else:
        final, then = week.needed, "With those additions, a cold" if _added(week) else "A cold"
        sentences = [
            _cold_verdict(week, best),
            f"{then} day costs {money(final.cost_per_day, currency)} instead of "
            f"{money(best.cost_per_day, currency)}, and emits {_kg(final.co2_kg_per_day)} of CO2 instead of "
            f"{_kg(best.co2_kg_per_day)}.",
        ]
    planned = [(step, step.cold) for step in sizing.steps if step.cold]
    return Section(
        "What a cold week changes",
        sentences,
        [row(step, cold) for step, cold in planned],
        next((at for at, (step, _) in enumerate(planned) if step.option == best), None),
        f"The same days and fleets at {degrees(week.temperature_c)}, where trucks use more and charge more "
        "slowly. An order that is not served adds nothing to the cost.",
    )


def _added(week: ColdWeek) -> bool:
    return (week.needed.counts, week.needed.plugs) != (week.chosen.counts, week.chosen.plugs)


def _cold_verdict(week: ColdWeek, best: FleetOption) -> str:
    subject, chosen, needed = (
        f"In a week at {degrees(week.temperature_c)}, this fleet",
        week.chosen,
        week.needed,
    )
    if chosen.unserved <= best.unserved:
        return f"{subject} still serves {'as many orders' if best.unserved else 'every order'}."
    words = f"{subject} leaves {counted(chosen.unserved, 'order')} unserved."
    if not _added(week):
        return f"{words} Nothing more that is on offer was found to help."
    more = _purchase(
        {kind: count - chosen.counts.get(kind, 0) for kind, count in needed.counts.items()},
        {charger: count - chosen.plugs.get(charger, 0) for charger, count in needed.plugs.items()},
    )
    return (
        f"{words} Adding {more} serves {f'all but {needed.unserved:,}' if needed.unserved else 'them all'}."
    )


def _runners_up(sizing: FleetSizing) -> Section | None:
    if len(sizing.options) < 2:
        return None
    rows: list[Row] = [
        {
            "Fleet": _trucks(option.counts),
            "Plugs": _plugs(option.plugs),
            "Cost a day": money(option.cost_per_day, sizing.currency),
            "Extra": _extra(option, sizing),
            "CO2 a day": _kg(option.co2_kg_per_day),
        }
        for option in sizing.options[: 1 + _MOST_RUNNERS_UP]
    ]
    sentence = "The plans come from a search, so a longer one may reorder fleets whose costs lie close."
    return Section("The next cheapest fleets", [sentence], rows, 0)


def _filled(rows: list[Row]) -> list[Row]:
    """Without the columns that are empty throughout."""
    used = {heading for row in rows for heading, cell in row.items() if cell}
    return [{heading: cell for heading, cell in row.items() if heading in used} for row in rows]


def _days_of_100(odds: float) -> str:
    """Rounded down, as the Plan page has them."""
    return f"{counted(int(100 * odds + 1e-9), 'day')} of 100"


def _count(orders: int) -> str:
    return f"{orders:,}" if orders else ""


def _kg(kg: float) -> str:
    return f"{kg:z,.0f} kg"


def _kw(kw: float) -> str:
    return f"{kw:z,.0f} kW"
