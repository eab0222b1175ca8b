"""A day to plan: sites, trucks and roads."""

from typing import Literal

from planner.model.base import Record, Steps, Window
from planner.model.travel import Travel


class Site(Record):
    id: str
    name: str | None = None
    lat: float | None = None
    lon: float | None = None
    x_km: float | None = None
    y_km: float | None = None

    @property
    def label(self) -> str:
        return f"{self.id} ({self.name})" if self.name else self.id


class Depot(Site):
    window: Window = (0, 1440)
    service_min: float = 0
    service_dev_min: float = 0
    loading: Literal["before_charging", "after_charging"] = "before_charging"
    grid_limit_kw: float | None = None


class Customer(Site):
    demand_kg: float = 0
    window: Window | None = None
    service_min: float = 0
    service_dev_min: float = 0
    wait_min: float = 0
    wait_dev_min: float = 0


class Charger(Site):
    depot: str | None = None
    power_kw: float | None = None
    curve: Steps | None = None
    plugs: int | None = 1
    price_per_kwh: float | None = None
    tariff: Steps | None = None
    window: Window | None = None
    wait_min: float = 0
    wait_dev_min: float = 0
    slowdown_dev: float = 0


class Consumption(Record):
    kwh_per_km: float = 0
    kwh_per_km_kg: float = 0
    kwh_per_min: float = 0
    kwh_per_min_kg: float = 0
    factor: float = 1


class Vehicle(Record):
    """A kind of truck."""

    id: str
    depot: str
    count: int | None = 1
    capacity_kg: float | None = None
    curb_kg: float = 0
    battery_kwh: float
    min_soc: float = 0
    max_soc: float = 1
    end_soc: float = 0
    start_soc: float | None = None
    power_kw: float | None = None
    curve: Steps | None = None
    consumption: Consumption
    energy_dev: float = 0
    cost_fixed: float = 0
    cost_per_km: float = 0
    cost_per_min: float = 0
    available_min: float | None = None
    leave_window: Window | None = None
    max_duty_min: float | None = None
    breaks: Literal["eu-driving"] | None = None

    @property
    def start_kwh(self) -> float:
        return self.battery_kwh * (self.max_soc if self.start_soc is None else self.start_soc)


class Day(Record):
    format: Literal["voltplan.instance/1"] = "voltplan.instance/1"
    name: str | None = None
    date: str | None = None
    currency: str = "EUR"
    depots: tuple[Depot, ...]
    customers: tuple[Customer, ...]
    chargers: tuple[Charger, ...] = ()
    vehicles: tuple[Vehicle, ...]
    travel: Travel

    @property
    def sites(self) -> tuple[Site, ...]:
        """Depots, then customers, then chargers: the order of every travel matrix."""
        return (*self.depots, *self.customers, *self.chargers)

    def with_plugs(self, plugs: int | None) -> "Day":
        """The day with this many plugs on every charger; `None` changes nothing."""
        if plugs is None:
            return self
        chargers = tuple(charger.model_copy(update={"plugs": plugs}) for charger in self.chargers)
        return self.model_copy(update={"chargers": chargers})
