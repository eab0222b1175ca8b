"""What a truck and its stops imply, before any clock runs: the trips, the stays, the legs and the load.

The driving rule, certificates, recourse, reach, the exact models and replanning all read this. It is the one
place outside the search that knows which window and queue apply at a stop, what is on board on each leg,
and whether the truck has the room and the equipment for it.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property, lru_cache
from itertools import pairwise
from math import inf
from typing import Literal, NamedTuple, Protocol

from planner.instance.trucks import ANY_TIME, TruckKind, truck_kinds
from planner.model import Charger, Customer, Day, Depot, Settings, Site, Stop
from planner.model.policy import levels_of
from planner.model.values import UnitCounts
from planner.roads import Roads

StayKind = Literal["load", "deliver", "charge", "rest", "reload", "return"]

NO_UNITS = UnitCounts()
_LOADINGS = ("load", "reload")


class Stay(NamedTuple):
    """What a site asks of a truck that stops there. Breaks, bookings and amounts are for the plan to say."""

    site: Site
    kind: StayKind
    opens_min: float = -inf
    closes_min: float = inf  # for the start of the work, or for the return
    service_min: float = 0.0  # of loading or unloading
    service_dev_min: float = 0.0
    wait_min: float = 0.0  # in the queue
    wait_dev_min: float = 0.0
    slowdown_dev: float = 0.0
    delivered_kg: float = 0.0
    collected_kg: float = 0.0  # after unloading, and carried to the end of the trip
    delivered_units: UnitCounts = NO_UNITS
    collected_units: UnitCounts = NO_UNITS
    delivered_dev_kg: float = 0.0
    collected_dev_kg: float = 0.0
    loaded_at: str | None = None  # where the delivered goods are, if not at whichever depot starts the trip
    release_min: float = -inf  # of an order's goods; at a loading in an itinerary, of the last of its trip's
    by_staff: bool = False  # this loading is no work for the driver, and the truck may charge meanwhile
    stays_docked: bool = False  # the next stay is at a charger of this yard, while staff go on loading

    @property
    def starts_trip(self) -> bool:
        return self.kind in _LOADINGS

    def weighing(self, share: float) -> "Stay":
        """With this share of the deviations of its weights come true."""
        return self._replace(
            delivered_kg=max(0.0, self.delivered_kg + share * self.delivered_dev_kg),
            collected_kg=max(0.0, self.collected_kg + share * self.collected_dev_kg),
        )

    def without_queue(self) -> "Stay":
        return self._replace(wait_min=0.0, wait_dev_min=0.0)


class Leg(NamedTuple):
    origin: Site
    destination: Site
    has_road: bool  # without one the leg counts as nothing, so that a route's other faults still show
    km: float
    minutes: float  # outside rush hours
    dev_min: float  # the most delay
    load_kg: float
    load_units: UnitCounts  # in every unit that an order of the shift is counted in
    # What the truck uses under that load.
    kwh_per_km: float
    kwh_per_min: float
    factor: float
    l_per_km: float

    def kwh(self, travel_share: float = 0.0) -> float:
        """With this share of the delay, and without the truck's `energy_dev`."""
        minutes = self.minutes + travel_share * self.dev_min
        return self.factor * max(0.0, self.km * self.kwh_per_km + minutes * self.kwh_per_min)


class Overload(NamedTuple):
    """Where a trip's load is at its highest in a unit that the truck has too little room in."""

    at: int  # the stay that the truck leaves with it
    unit: str | None  # None for kilograms
    load: float
    capacity: float


class Itinerary(NamedTuple):
    """A truck's shift, expanded. Each leg has the place of the stay at which it ends; the first is empty."""

    truck: TruckKind
    stays: tuple[Stay, ...]
    legs: tuple[Leg, ...]
    first_away: int  # the first stay after the truck has left its yard

    @property
    def has_roads(self) -> bool:
        return all(leg.has_road for leg in self.legs)

    @property
    def trips(self) -> list[range]:
        """As `trips_of`. The return belongs to none."""
        return trips_of(self.stays[:-1])

    @property
    def earliest_loading_min(self) -> float:
        """For the first trip: the depot is open, the truck is there and the goods are released."""
        return max(self.truck.earliest_loading_min, self.stays[0].release_min)

    def misplaced(self) -> Iterator[int]:
        """The orders whose goods are neither at their trip's depot nor at an earlier stay of that trip."""
        tied = [at for at, stay in enumerate(self.stays) if stay.loaded_at]
        found = sources(self.stays) if tied else []
        return (at for at in tied if self.stays[at].loaded_at != self.stays[found[at]].site.id)

    def unmet_needs(self) -> Iterator[tuple[int, list[str]]]:
        """By stay, what its order or charger needs and the truck lacks. A rest needs nothing."""
        for at, stay in enumerate(self.stays):
            if stay.kind != "rest" and (lacking := self.truck.lacks(stay.site)):
                yield at, lacking

    def is_loaded_after(self, at: int) -> bool:
        """Not after its return, nor while it charges ahead of its loading."""
        return at + 1 < len(self.legs) and not (self.truck.loads_last and at + 1 < self.first_away)

    def load_after(self, at: int) -> tuple[float, UnitCounts]:
        """On board as the truck leaves this stay, in kilograms and in units."""
        if not self.is_loaded_after(at):
            return 0.0, NO_UNITS
        leg = self.legs[at + 1]
        return max(0.0, leg.load_kg), leg.load_units  # taking orders off one by one leaves rounding errors


def stay_at(site: Site, in_window: int | None = None) -> Stay:
    """Of a truck that comes to load at a depot, to deliver an order or to charge.

    If `in_window` names none of an order's windows, the stay spans them all, which is a relaxation.
    """
    if isinstance(site, Customer):
        windows = site.all_windows
        if in_window is not None and in_window <= len(windows):
            windows = (windows[in_window - 1],)
        minutes = site.service_min, site.service_dev_min, site.wait_min, site.wait_dev_min
        return Stay(
            site,
            "deliver",
            min(opens_min for opens_min, _ in windows),
            max(closes_min for _, closes_min in windows),
            *minutes,
            delivered_kg=site.demand_kg,
            collected_kg=site.pickup_kg,
            delivered_units=UnitCounts(site.demand_units),
            collected_units=UnitCounts(site.pickup_units),
            delivered_dev_kg=site.demand_dev_kg,
            collected_dev_kg=site.pickup_dev_kg,
            loaded_at=site.loaded_at,
            release_min=-inf if site.release_min is None else site.release_min,
        )
    if isinstance(site, Charger):
        opens_min, closes_min = site.window or ANY_TIME
        queue = site.wait_min, site.wait_dev_min
        return Stay(site, "charge", opens_min, closes_min, 0.0, 0.0, *queue, site.slowdown_dev)
    assert isinstance(site, Depot)
    by_staff = site.loading == "while_charging"
    return Stay(site, "load", *site.window, site.service_min, site.service_dev_min, by_staff=by_staff)


def shift_of(truck: TruckKind, between: Iterable[Stay]) -> tuple[Stay, ...]:
    """These stays, after the truck's loading and before its return. A depot among them is a reload."""
    loading, back = _depot_stays(truck)
    return loading, *(it._replace(kind="reload") if it.kind == "load" else it for it in between), back


@lru_cache(maxsize=64)
def _depot_stays(truck: TruckKind) -> tuple[Stay, Stay]:
    return stay_at(truck.depot), Stay(truck.end_depot, "return", *truck.end_depot.window)


def trips_of(stays: Sequence[Stay]) -> list[range]:
    """The places of each trip's stays, from its loading up to the next. The first loading may be left out."""
    starts = [at for at, stay in enumerate(stays) if at and stay.kind in _LOADINGS]
    return [range(start, end) for start, end in pairwise([0, *starts, len(stays)])]


def sources(stays: Sequence[Stay]) -> list[int]:
    """For each stay, the one at which its delivered goods come on board.

    That is the start of its trip, also for goods that are not at hand: `Itinerary.misplaced` tells those.
    """
    return [
        trip.start if source is None else trip.start + source
        for trip in trips_of(stays)
        for source in _orders_loaded_at(stays[trip.start : trip.stop])
    ]


def _orders_loaded_at(trip: Sequence[Stay]) -> list[int | None]:
    """For each stay, the earlier order that has its goods, if one does."""
    if not any(stay.loaded_at for stay in trip):
        return [None] * len(trip)
    found, served = [], dict[str | None, int]()
    for at, stay in enumerate(trip):
        found.append(served.get(stay.loaded_at))
        if stay.kind == "deliver":
            served[stay.site.id] = at
    return found


def loads_along(stays: Sequence[Stay]) -> list[float]:
    """The kilograms on board on the way to each stay, and after the last."""
    return _on_board(stays, [(stay.delivered_kg, stay.collected_kg) for stay in stays])


def units_along(stays: Sequence[Stay]) -> dict[str, list[float]]:
    """As `loads_along`, in each unit that these stays name."""
    if not (counted := [stay for stay in stays if stay.delivered_units or stay.collected_units]):
        return {}
    units = sorted({unit for stay in counted for unit in (*stay.delivered_units, *stay.collected_units)})
    return {
        unit: _on_board(
            stays, [(it.delivered_units.get(unit, 0), it.collected_units.get(unit, 0)) for it in stays]
        )
        for unit in units
    }


def _on_board(stays: Sequence[Stay], exchanges: Sequence[tuple[float, float]]) -> list[float]:
    """`exchanges` are what is delivered and what is collected at each stay."""
    loads: list[float] = []
    for trip in trips_of(stays):
        own = exchanges[trip.start : trip.stop]
        load, taken_on = 0.0, [collected for _, collected in own]
        for (delivered, _), source in zip(own, _orders_loaded_at(stays[trip.start : trip.stop]), strict=True):
            if source is None:
                load += delivered
            else:
                taken_on[source] += delivered
        loads = loads or [load]
        for (delivered, _), more in zip(own, taken_on, strict=True):
            loads.append(load := load - delivered + more)
    return loads


def overloads(truck: TruckKind, stays: Sequence[Stay], tolerance: float) -> Iterator[Overload]:
    """One for each trip and unit in which the load does not fit, kilograms first."""
    by_unit: list[tuple[str | None, list[float]]] = [(None, loads_along(stays)), *units_along(stays).items()]
    for trip in trips_of(stays):
        first = trip.start + 1 if trip.start else 0
        for unit, loads in by_unit:
            if (peak := max(loads[first : trip.stop + 1])) > (capacity := truck.capacity(unit)) + tolerance:
                yield Overload(max(0, loads.index(peak, first) - 1), unit, peak, capacity)


def shares_a_queue(before: Stay, stay: Stay, km: float) -> bool:
    """Of orders in a row at one address, the truck queues only for the first."""
    return km == 0 and before.kind == stay.kind == "deliver"


def expand_over(
    truck: TruckKind, stays: Sequence[Stay], ways: Iterable[tuple[float, float]], dev_min_per_km: float
) -> Itinerary:
    """The stays of a whole shift, with the kilometres and minutes from each to the next.

    `DayIndex.expand` takes those from the day's roads. A relaxation may have shorter ones of its own.
    """
    loads, units, factor = loads_along(stays), units_along(stays), truck.vehicle.consumption.factor
    stays, legs, before = _with_loadings(stays), [], stays[0]
    for at, (stay, (km, minutes)) in enumerate(zip(stays, [(0.0, 0.0), *ways], strict=True)):
        if shares_a_queue(before, stay, km):
            stays[at] = stay.without_queue()
        if not (has_road := km < inf):
            km = minutes = 0.0
        kg, counts = loads[at], _counts_at(units, at) if units else NO_UNITS
        origin, site, dev_min = before.site, stay.site, km * dev_min_per_km
        use = *truck.rates(kg), factor, truck.l_per_km(kg)
        legs.append(Leg(origin, site, has_road, km, minutes, dev_min, kg, counts, *use))
        before = stay
    return Itinerary(truck, tuple(stays), tuple(legs), last_in_yard(stays, 0) + 1)


class AtSite(Protocol):
    @property
    def site(self) -> Site: ...


def last_in_yard(stays: Sequence[AtSite], loading: int) -> int:
    """The stay that the truck drives off from after this loading: itself, or a charger of that yard."""
    at = loading
    while isinstance(site := stays[at + 1].site, Charger) and site.depot == stays[loading].site.id:
        at += 1
    return at


def _with_loadings(shift: Sequence[Stay]) -> list[Stay]:
    """Each loading learns when its trip's goods are released, and which charging runs alongside."""
    stays = list(shift)
    for trip in trips_of(shift):
        if (release_min := max(shift[at].release_min for at in trip)) > -inf:
            stays[trip.start] = stays[trip.start]._replace(release_min=release_min)
        if stays[trip.start].by_staff:
            for at in range(trip.start, last_in_yard(shift, trip.start)):
                stays[at] = stays[at]._replace(stays_docked=True)
    return stays


def _counts_at(units: dict[str, list[float]], at: int) -> UnitCounts:
    """Rounded, so that a truck which has delivered 0.1 and 0.2 of 0.3 cubic metres has none left."""
    return UnitCounts({unit: max(0.0, round(loads[at], 9)) for unit, loads in units.items()})


class DayIndex:
    """A day, ready for expanding many routes. With `rules` of the threshold policy, drivers follow that."""

    def __init__(self, day: Day, rules: Settings | None = None) -> None:
        self.day = day
        self.threshold_and_goal = levels_of(rules) if rules and rules.policy == "threshold" else None
        self.roads, self.rush = Roads(day), day.travel.rush or ()
        self.sites = {site.id: site for site in day.sites}
        self.depots = {depot.id: depot for depot in day.depots}
        self.vehicles = {vehicle.id: vehicle for vehicle in day.vehicles}
        self._stays: dict[tuple[str, int | None], Stay] = {}

    @cached_property
    def trucks(self) -> dict[str, TruckKind]:
        return truck_kinds(self.day)

    def stay(self, site_id: str, in_window: int | None = None) -> Stay:
        """As `stay_at`."""
        if (site_id, in_window) not in self._stays:
            self._stays[site_id, in_window] = stay_at(self.sites[site_id], in_window)
        return self._stays[site_id, in_window]

    def chargers_for(self, vehicle_id: str) -> list[Charger]:
        """Those that are in order, and need nothing that this kind of truck lacks."""
        truck = self.trucks[vehicle_id]
        chargers = self.day.chargers if truck.vehicle.is_electric else ()
        return [charger for charger in chargers if charger.plugs != 0 and not truck.lacks(charger)]

    def expand(self, vehicle_id: str, between: Iterable[Stop]) -> Itinerary:
        """`between` are stops at sites of the day, without the depot at either end."""
        truck = self.trucks[vehicle_id]
        stays = shift_of(truck, (self._stay_for(stop, truck) for stop in between))
        numbers = [self.roads.index[stay.site.id] for stay in stays]
        km, minutes = self.roads.legs(numbers[:-1], numbers[1:])
        ways = zip(km.tolist(), minutes.tolist(), strict=True)
        return expand_over(truck, stays, ways, self.day.travel.dev_min_per_km)

    def _stay_for(self, stop: Stop, truck: TruckKind) -> Stay:
        stay = self.stay(stop.id, stop.in_window)
        if stay.kind == "charge" and (stop.booking is None or not truck.vehicle.is_electric):
            return Stay(stay.site, "rest")  # the driver joins no queue, and needs no open charger
        return stay
