"""The Dutch haulier, with a night to plan: a tariff, a thin grid connection, nobody in the yard to swap
cables, and drivers who need their breaks."""

from collections.abc import Iterator
from random import Random

from planner.generator import haulier
from planner.generator.draws import scaled
from planner.generator.servable import with_servable_orders
from planner.model import Charger, Customer, Day, Depot, Vehicle

USUAL_CUSTOMERS = 30
FAST_KW, GRID_LIMIT_KW = 150, 300

# From the evening before. Power is dearest when people come home, and cheapest in the small hours.
YARD_TARIFF = ((-420, 0.34), (-180, 0.24), (-60, 0.17), (60, 0.11), (300, 0.21), (420, 0.30), (660, 0.20))
STAFFED = ((-480, -120), (300, 1320))
# What a plaza adds to its price: the sun makes midday cheap.
PLAZA_SURCHARGES = ((0, 0.0), (420, 0.08), (660, -0.08), (900, 0.0), (1020, 0.12))


def build(rng: Random, customers: int) -> Day:
    usual = haulier.one_depot(rng, customers)

    def for_these_orders(count: int) -> int:
        return scaled(count, customers, USUAL_CUSTOMERS)

    limit_kw = max(FAST_KW, for_these_orders(GRID_LIMIT_KW))
    depot = usual.depots[0].replace(grid_limit_kw=limit_kw, staffed_windows=STAFFED)
    in_yard = [_in_yard(depot, "Fast", FAST_KW, for_these_orders(3))]
    in_yard += [_in_yard(depot, "Slow", 50, for_these_orders(4)), _in_yard(depot, "Wallbox", 22, plugs=0)]
    day = usual.replace(
        depots=(depot,),
        customers=(),
        chargers=(*in_yard, *(_by_the_hour(plaza) for plaza in usual.chargers if plaza.depot is None)),
        vehicles=tuple(kind.replace(count=for_these_orders(count)) for kind, count in _fleet()),
    )
    orders = _orders(rng, usual)
    return with_servable_orders(
        day, customers, lambda number: next(orders).replace(id=str(haulier.FIRST_ORDER_NUMBER + number))
    )


def _fleet() -> list[tuple[Vehicle, int]]:
    """Each kind is back from its last shift at its own time, with its own charge."""
    tractor, rigid = (kind.replace(breaks="eu-driving") for kind in (haulier.tractor(), haulier.rigid()))
    return [
        (tractor.replace(available_min=-360, start_soc=0.2), 3),
        (tractor.replace(id="Late tractor", available_min=-150, start_soc=0.12), 2),
        (rigid.replace(available_min=-300, start_soc=0.35), 4),
    ]


def _in_yard(depot: Depot, name: str, power_kw: float, plugs: int) -> Charger:
    return Charger(id=name, depot=depot.id, power_kw=power_kw, plugs=plugs, tariff=YARD_TARIFF)


def _by_the_hour(plaza: Charger) -> Charger:
    """Its power also falls as the battery fills."""
    price, power_kw = plaza.price_per_kwh or 0.0, plaza.power_kw or 0.0
    tariff = tuple((minute, round(price + surcharge, 2)) for minute, surcharge in PLAZA_SURCHARGES)
    return plaza.replace(price_per_kwh=None, tariff=tariff, curve=((0, power_kw), (0.7, power_kw / 2)))


def _orders(rng: Random, usual: Day) -> Iterator[Customer]:
    """The usual day's, and then those of further days, for where drivers' hours put one out of reach."""
    yield from usual.customers
    while True:
        yield from haulier.one_depot(rng, len(usual.customers)).customers
