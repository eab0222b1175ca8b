"""A day to plan: its sites, its trucks and its roads."""

from collections.abc import Mapping
from math import inf
from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, ValidationInfo, ValidatorFunctionWrapHandler, field_validator, model_validator

from planner.model.clock import Clock
from planner.model.day_rules import (
    PARTS,
    charger_has_one_price,
    charger_has_power,
    depots_exist,
    diesel_has_no_battery,
    first_orders,
    goods_can_be_loaded,
    ids_are_unique,
    one_kind_of_position,
    position_is_whole,
    reserve_is_under_ceiling,
    sites_can_be_found,
    units_are_few,
    windows_are_apart,
    zone_exists,
)
from planner.model.faults import Fault, InputError
from planner.model.learned import Learned
from planner.model.travel import Travel
from planner.model.validation import Record, Rule
from planner.model.values import (
    DAY_FORMAT,
    Amount,
    Count,
    Curve,
    Efficiency,
    GridLimit,
    Growth,
    Id,
    Latitude,
    Longitude,
    Minute,
    Number,
    Positive,
    SiteLoad,
    Soc,
    Steps,
    Tariff,
    Text,
    UnitCounts,
    Units,
    Window,
    as_steps,
    number,
    refuse_other_format,
    value_at,
    whole,
)

MOST_SITES = 5_000
ON_A_PLANE = {"min_soc": 0, "breaks": "none"}  # the defaults of a benchmark, which has no drivers

NO_BATTERY = {"battery_kwh": 0, "consumption": {}}  # what stands for those of a diesel truck

MILD_C = 15  # what consumption and charging power are stated for, unless a day says otherwise

Temperature = Annotated[float, number(-40, 50, "Give degrees Celsius, from -40 to 50.")]


class Site(Record):
    id: Id = Field(description="a text that no other site has")
    name: Text | None = None
    address: Text | None = None
    lat: Latitude | None = None
    lon: Longitude | None = None
    x_km: Number | None = None
    y_km: Number | None = None

    rules: ClassVar[tuple[Rule, ...]] = (position_is_whole,)

    @property
    def label(self) -> str:
        return f"{self.id} ({self.name})" if self.name else self.id


class Depot(Site):
    window: Window = (0, 1440)
    service_min: Amount = 0
    service_dev_min: Amount = 0
    loading: Literal["before_charging", "after_charging", "while_charging"] = "before_charging"
    grid_limit_kw: GridLimit | None = None  # the most that the whole site may draw
    site_load_kw: SiteLoad = 0  # what else is behind that meter; negative for solar
    peak_price_per_kw: Amount = 0  # of the site's highest draw while trucks charge
    peak_paid_kw: Amount = 0  # the part of that draw which costs nothing more
    staffed_windows: tuple[Window, ...] | None = None  # when cables can be swapped; left out, always

    @property
    def spare_steps(self) -> Steps:
        """The kW that the grid limit leaves for trucks. Under 0 where the site is over it without them."""
        if self.grid_limit_kw is None:
            return ((0, inf),)
        limit, load = as_steps(self.grid_limit_kw), as_steps(self.site_load_kw)
        minutes = sorted({minute for minute, _ in (*limit, *load)})
        return tuple((minute, value_at(limit, minute) - value_at(load, minute)) for minute in minutes)

    @property
    def unstaffed_spans(self) -> list[tuple[float, float]]:
        """In order of time, from minus to plus infinity. Within one, a plug serves one truck only."""
        if self.staffed_windows is None:
            return []
        spans, left_at = [], -inf
        for start, end in sorted(self.staffed_windows):
            if start > left_at:
                spans.append((left_at, start))
            left_at = max(left_at, end)
        return [*spans, (left_at, inf)]


class Customer(Site):
    demand_kg: Amount = 0
    demand_units: Units = UnitCounts()
    demand_dev_kg: Amount = 0
    pickup_kg: Amount = 0  # collected here, and carried to the end of the trip
    pickup_units: Units = UnitCounts()
    pickup_dev_kg: Amount = 0
    loaded_at: Id | None = None  # a depot, or an order earlier on the same trip; left out, the trip's depot
    release_min: Minute | None = None  # the trip is loaded no sooner
    needs: tuple[Id, ...] = ()  # what the truck must have
    skip_cost: Amount | None = None  # makes the order optional: the price of leaving it to a carrier
    window: Window | None = None
    windows: tuple[Window, ...] | None = None  # in place of `window`; a stop says which one it uses
    service_min: Amount = 0
    service_dev_min: Amount = 0
    wait_min: Amount = 0
    wait_dev_min: Amount = 0
    # For the driver.
    reference: Text | None = None
    phone: Text | None = None
    note: Text | None = None

    rules = (*Site.rules, windows_are_apart)

    @property
    def all_windows(self) -> tuple[tuple[float, float], ...]:
        """One at least, in the order in which a stop's `in_window` counts them."""
        return self.windows or (self.window or (-inf, inf),)

    @property
    def collects(self) -> bool:
        return bool(self.pickup_kg or any(self.pickup_units.values()))

    @property
    def only_collects(self) -> bool:
        return self.collects and not (self.demand_kg or any(self.demand_units.values()))


class Charger(Site):
    depot: Id | None = None
    power_kw: Positive | None = None
    curve: Curve | None = None
    power_at_c: Temperature = MILD_C  # the outside temperature that those two hold for
    plugs: Count | None = 1
    price_per_kwh: Number | None = None
    tariff: Tariff | None = None
    window: Window | None = None
    wait_min: Amount = 0
    wait_dev_min: Amount = 0
    slowdown_dev: Growth = 0
    efficiency: Efficiency = 1  # kWh stored for each that is bought and drawn
    needs: tuple[Id, ...] = ()  # what a truck must have to charge here
    owned_cost_per_day: Amount = 0  # of each plug in a yard; only the sizing of a fleet counts it

    rules = (*Site.rules, charger_has_power, charger_has_one_price)
    null_is_no_limit = ("plugs",)


class Consumption(Record):
    kwh_per_km: Number = 0
    kwh_per_km_kg: Number = 0
    kwh_per_min: Number = 0
    kwh_per_min_kg: Number = 0
    factor: Amount = 1

    def uses_energy(self, mass_kg: float) -> bool:
        per_km = self.kwh_per_km + self.kwh_per_km_kg * mass_kg
        per_min = self.kwh_per_min + self.kwh_per_min_kg * mass_kg
        return self.factor > 0 and (per_km > 0 or per_min > 0)


class Fuel(Record):
    """What a diesel truck burns, by its whole mass as for `Consumption`."""

    l_per_km: Amount = Field(description="the litres for each kilometre, such as 0.3")
    l_per_km_kg: Amount = 0
    price_per_l: Amount = 0


_Rolling = Annotated[
    float, number(0.001, 0.05, "Give a share of the weight, 0.001 to 0.05: 5 N/kN is 0.005.")
]
_DragArea = Annotated[float, number(0.1, 15, "Give drag coefficient times frontal area, 0.1 to 15 m².")]
_Motor = Annotated[float, number(0.3, 1, "Give a share from 0.3 to 1: 90% is 0.9.")]
_Regen = Annotated[float, number(0, 1, "Give a share from 0 to 1: 80% is 0.8.")]
_Braking = Annotated[float, number(0, 2000, "Give kilowatts, from 0 to 2,000.")]
_Auxiliary = Annotated[float, number(0, 50, "Give kilowatts, from 0 to 50: 1,500 W is 1.5.")]
_Heating = Annotated[float, number(0, 1, "Give kilowatts for each degree under 15 °C, from 0 to 1.")]
_Cargo = Annotated[float, number(-35, 20, "Give degrees Celsius, from -35 to 20.")]


class Physics(Record):
    """A truck's physical parameters, as a day stores them. `energy_model.Physics` has the same fields."""

    rolling_resistance: _Rolling = Field(description="the tyres' coefficient at 15 °C, such as 0.005")
    drag_area_m2: _DragArea = Field(description="drag coefficient times frontal area, such as 5")
    motor_efficiency: _Motor = Field(description="from the battery to the wheels, such as 0.9")
    regen_efficiency: _Regen = Field(description="from the wheels to the battery, such as 0.8")
    regen_limit_kw: _Braking = Field(description="the most that the motors brake with, such as 400")
    base_kw: _Auxiliary = Field(description="the auxiliaries in mild weather, such as 3")
    heating_kw_per_c: _Heating = Field(
        description="the cab's heater for each degree under 15 °C, such as 0.2"
    )
    fridge_kw: _Auxiliary = 0
    cargo_c: _Cargo = 2


class GivenConsumption(Consumption):
    """A consumption as it was typed or fitted, before the day's temperature was changed."""

    at_c: Temperature = MILD_C


class Vehicle(Record):
    """A kind of truck."""

    id: Id = Field(description="a name for this kind of truck")
    depot: Id = Field(description="the id of the truck's depot")
    end_depot: Id | None = None  # left out, its `depot`
    count: Count | None = 1
    plates: tuple[Text, ...] = ()  # for the drivers' sheets, from truck 1 on
    max_trips: Annotated[int, whole(1, 1_000_000, ", or null for no limit")] | None = 1
    capacity_kg: Amount | None = None
    capacity_units: Units = UnitCounts()  # a unit that is not named has no limit
    has: tuple[Id, ...] = ()  # its equipment and permits, for the `needs` of orders and chargers
    curb_kg: Amount = 0
    height_m: Annotated[float, number(0.5, 10, "Give metres, from 0.5 to 10: 400 cm is 4.")] | None = None
    width_m: Annotated[float, number(0.5, 10, "Give metres, from 0.5 to 10: 255 cm is 2.55.")] | None = None
    length_m: Annotated[float, number(0.5, 50, "Give metres, from 0.5 to 50.")] | None = None
    fuel: Fuel | None = None  # makes it a diesel truck, whose battery is 0 and whose `consumption` is empty
    battery_kwh: Positive = Field(description="the size of the battery")
    min_soc: Soc = 0.1
    max_soc: Soc = 1
    end_soc: Soc = 0
    start_soc: Soc | None = None
    power_kw: Positive | None = None
    curve: Curve | None = None
    power_at_c: Temperature = MILD_C  # the outside temperature that those two hold for
    consumption: Consumption = Field(description='what the truck uses, such as {"kwh_per_km": 1.1}')
    consumption_at_c: Temperature = MILD_C  # where a change of the outside temperature starts from
    given_consumption: GivenConsumption | None = None  # where arithmetic alone would not lead back to it
    physics: Physics | None = None  # decides what that change does; left out, the nearest preset's
    energy_dev: Growth = 0
    owned_cost_per_day: Amount = 0  # of each truck, used or not; only the sizing of a fleet counts it
    cost_fixed: Amount = 0
    cost_per_km: Amount = 0
    cost_per_min: Amount = 0
    leftover_price_per_kwh: Amount = 0  # a shift pays this for each kWh that it ends under its start
    available_min: Minute | None = None
    leave_window: Window | None = None
    max_duty_min: Amount | None = None
    breaks: Literal["eu", "eu-driving", "none"] = "eu"

    rules = (reserve_is_under_ceiling, diesel_has_no_battery)
    null_is_no_limit = ("count", "max_trips")

    @model_validator(mode="before")
    @classmethod
    def _diesel_needs_no_battery(cls, data: object) -> object:
        if not isinstance(data, Mapping) or data.get("fuel") is None:
            return data
        return {**data, **{name: none for name, none in NO_BATTERY.items() if data.get(name) is None}}

    @field_validator("battery_kwh", mode="wrap")
    @classmethod
    def _only_diesel_has_none(
        cls, kwh: object, check: ValidatorFunctionWrapHandler, info: ValidationInfo
    ) -> object:
        # A faulty `fuel` is not in `info.data`, and is fault enough.
        return 0.0 if kwh == 0 and info.data.get("fuel", True) else check(kwh)

    def replace(self, **changes: object) -> Self:
        """What was left out stays so, since some defaults depend on the day that the truck joins."""
        return self.model_validate({name: getattr(self, name) for name in self.model_fields_set} | changes)

    def lacks(self, site: Customer | Charger) -> list[str]:
        """Those of the site's needs that this truck does not meet."""
        return [need for need in site.needs if need not in self.has]

    @property
    def is_electric(self) -> bool:
        return self.fuel is None

    @property
    def last_depot(self) -> str:
        return self.end_depot or self.depot

    @property
    def takes_breaks(self) -> bool:
        return self.breaks != "none"

    @property
    def start_kwh(self) -> float:
        return self.battery_kwh * (self.max_soc if self.start_soc is None else self.start_soc)


_Tie = Annotated[float, number(0, 1, "Give a number from 0 (each leg or stop on its own) to 1 (all alike).")]


class Together(Record):
    """For each kind of deviation, how much of a day's luck the whole fleet shares."""

    travel: _Tie = 0.5
    service: _Tie = 0.5
    wait: _Tie = 0.5
    charging: _Tie = 0.5
    energy: _Tie = 0.5
    demand: _Tie = 0.5


class Emissions(Record):
    """The CO2 of a plan's energy, from its source to the wheels."""

    co2_kg_per_kwh: Amount = 0.24
    co2_kg_per_l: Amount = 3.2


class Day(Record):
    format: Literal["voltplan.instance/1"] = DAY_FORMAT
    name: Text | None = None
    date: Text | None = None
    timezone: Text | None = None
    currency: Text = "EUR"
    depots: tuple[Depot, ...] = Field(description="the list of depots")
    customers: tuple[Customer, ...] = Field(description="the list of customers, [] if there are none")
    chargers: tuple[Charger, ...] = ()
    vehicles: tuple[Vehicle, ...] = Field(description="the list of the kinds of truck")
    travel: Travel = Field(description='matrices, or an estimate such as {"circuity": 1.25, "speed_kmh": 55}')
    together: Together = Together()
    emissions: Emissions = Emissions()
    learned: Learned | None = None

    rules = (
        ids_are_unique,
        depots_exist,
        goods_can_be_loaded,
        zone_exists,
        one_kind_of_position,
        sites_can_be_found,
        units_are_few,
    )

    @classmethod
    def refuse_at_once(cls, fields: Mapping[str, object]) -> None:
        refuse_other_format(fields.get("format"), DAY_FORMAT)
        parts = (fields.get(name) for name in PARTS)
        refuse_too_many_sites(sum(len(part) for part in parts if isinstance(part, list | tuple)))

    @field_validator("vehicles", mode="before")
    @classmethod
    def _with_defaults_of_a_plane(cls, vehicles: object, info: ValidationInfo) -> object:
        on_plane = any(depot.x_km is not None for depot in info.data.get("depots", ()))
        return (
            list(map(_on_a_plane, vehicles)) if on_plane and isinstance(vehicles, list | tuple) else vehicles
        )

    @property
    def clock(self) -> Clock:
        """Every time that people read or type goes through it: `day.clock(510)` is `08:30`."""
        return Clock.of(self.date, self.timezone)

    @property
    def sites(self) -> tuple[Site, ...]:
        """Depots, then customers, then chargers: the order of every travel matrix."""
        return (*self.depots, *self.customers, *self.chargers)

    @property
    def limited_units(self) -> tuple[str, ...]:
        """Those that some kind of truck has a capacity for. No other unit bears on a plan."""
        return tuple(sorted({unit for truck in self.vehicles for unit in truck.capacity_units}))

    @property
    def skip_costs(self) -> dict[str, float]:
        """By id, of the optional orders. Any that `loaded_at` ties to a required one is required too."""
        costs = {order.id: order.skip_cost for order in self.customers if order.skip_cost is not None}
        sources = {order.id: order.loaded_at for order in self.customers if costs and order.loaded_at}
        depots = {depot.id for depot in self.depots}
        firsts = first_orders({name: source for name, source in sources.items() if source not in depots})
        required = {first for name, first in firsts.items() if name not in costs}
        return {name: cost for name, cost in costs.items() if firsts.get(name) not in required}

    @property
    def required_count(self) -> int:
        """Of orders."""
        return len(self.customers) - len(self.skip_costs)

    def with_plugs(self, plugs: int | None) -> "Day":
        """The day with this many plugs on every charger that is not out of order; `None` changes nothing."""
        if plugs is None:
            return self
        chargers = tuple(it if it.plugs == 0 else it.replace(plugs=plugs) for it in self.chargers)
        return self.model_copy(update={"chargers": chargers})


def _on_a_plane(vehicle: object) -> object:
    if isinstance(vehicle, Vehicle):
        vehicle = {name: getattr(vehicle, name) for name in vehicle.model_fields_set}
    if not isinstance(vehicle, Mapping):
        return vehicle
    return {**vehicle, **{name: value for name, value in ON_A_PLANE.items() if vehicle.get(name) is None}}


def refuse_trucks_without_consumption(day: Day) -> None:
    """Such a truck would drive any distance on any battery. Only a benchmark means that: a day on a plane,
    or one with neither a map nor a charger.

    This is for whoever plans or judges, and no rule of the day, so that the day opens and can be put right.
    """
    on_map = any(site.lat is not None for site in day.sites)
    if any(site.x_km is not None for site in day.sites) or not (on_map or day.chargers):
        return
    all_kg = sum(order.demand_kg + order.pickup_kg for order in day.customers)
    faults = [
        Fault(
            f"vehicles[{number}] ({truck.id}).consumption",
            "uses no energy, so the battery would never run down.",
            'Give what the truck uses, such as {"kwh_per_km": 1.1}, with a factor above 0.',
        )
        for number, truck in enumerate(day.vehicles)
        if truck.count != 0
        and truck.is_electric
        and not any(truck.consumption.uses_energy(truck.curb_kg + kg) for kg in (0, all_kg))
    ]
    if faults:
        raise InputError.listing("The day", faults)


def refuse_too_many_sites(count: int) -> None:
    if count > MOST_SITES:
        raise InputError(
            f"The day has {count:,} sites, and Voltplan plans at most {MOST_SITES:,}. "
            "Split it by depot or by region."
        )


def parse_day(data: object) -> Day:
    return Day.model_validate(data)


def loading_from(vehicle: Vehicle, depot: Depot) -> float:
    opens = depot.window[0]
    return opens if vehicle.available_min is None else max(opens, vehicle.available_min)


def most_kw(part: Charger | Vehicle) -> float:
    return min(part.power_kw or inf, max((kw for _, kw in part.curve or ()), default=inf))
