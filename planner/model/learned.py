"""What a day remembers of its logs, so that later orders and roads get it, and learning never compounds.

The day's own fields hold every figure that a plan rests on. No solver reads this.
"""

from math import cos, hypot, radians
from typing import Literal

from planner.model.validation import Record
from planner.model.values import Amount, Curve, Id, Position, Positive

SAME_SITE_KM = 0.05  # geocoders and sheets put one gate at slightly different points
_KM_A_DEGREE = 111.2


class StayTimes(Record):
    service_min: Amount | None = None
    service_dev_min: Amount | None = None
    wait_min: Amount | None = None
    wait_dev_min: Amount | None = None


class LearnedSite(Record):
    kind: Literal["depot", "customer", "charger"] = "customer"
    id: Id | None = None  # that it had then. An order is found again by its position, if it has one
    position: Position | None = None
    is_visited: bool = False
    typed: StayTimes = StayTimes()  # before anything was learned
    times: StayTimes = StayTimes()


class LearnedPower(Record):
    """At 15 °C."""

    kind: Literal["vehicle", "charger"]
    id: Id
    typed_kw: Positive | None = None
    typed_curve: Curve | None = None
    most_kw: Positive  # as learned. A day with another figure has been edited since


class Learned(Record):
    sites: tuple[LearnedSite, ...] = ()
    other_orders: LearnedSite | None = None  # for a site that is not among those
    weight_dev: Amount | None = None  # as a share of an order's weight
    powers: tuple[LearnedPower, ...] = ()
    # If the roads were an estimate: the speed that was learned, and the kinds whose consumption was.
    circuity: Positive | None = None
    speed_kmh: Positive | None = None
    consumption_of: tuple[Id, ...] = ()


class SiteMemory:
    """Finds what was learned of a site."""

    def __init__(self, learned: Learned, on_plane: bool) -> None:
        self._km_a_unit = 1.0 if on_plane else _KM_A_DEGREE
        self._by_id = {(it.kind, it.id): it for it in learned.sites}
        self._by_strip: dict[int, list[LearnedSite]] = {}
        for it in learned.sites:
            if it.position and it.kind == "customer":
                self._by_strip.setdefault(self._strip(it.position), []).append(it)

    def find(self, kind: str, name: str, position: tuple[float, float] | None) -> LearnedSite | None:
        if kind != "customer" or position is None:
            return self._by_id.get((kind, name))  # type: ignore[arg-type]
        strip = self._strip(position)
        near = [
            (it.id != name, not it.is_visited, km, it)
            for number in (strip - 1, strip, strip + 1)
            for it in self._by_strip.get(number, ())
            if it.position and (km := self._km(position, it.position)) <= SAME_SITE_KM
        ]
        return min(near, key=lambda found: found[:3])[3] if near else None

    def _strip(self, position: tuple[float, float]) -> int:
        return int(position[0] * self._km_a_unit // SAME_SITE_KM)

    def _km(self, one: tuple[float, float], other: tuple[float, float]) -> float:
        narrowing = 1 if self._km_a_unit == 1 else cos(radians(one[0]))
        return self._km_a_unit * hypot(one[0] - other[0], narrowing * (one[1] - other[1]))
