"""Who has which plug and when: for charts, the map and paper alike."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from planner.evaluate.cables import CableTask, YardStay, cable_tasks
from planner.model import Charger, Day, Depot
from planner.reports.shifts import StayView, TruckView

StopKey = tuple[int, int | None]  # a route's index, and that of one of its stops


@dataclass(frozen=True)
class PlugHold:
    """A truck on a plug. In a yard with a schedule, that is from and until its cable is handled."""

    truck: TruckView
    stay: StayView
    from_min: float
    to_min: float

    @property
    def minutes(self) -> tuple[int, int]:
        """As a clock shows them, so that a picture agrees with the times that are written beside it."""
        return round(self.from_min), round(self.to_min)


@dataclass(frozen=True)
class PlugRow:
    charger: Charger
    plug: int
    holds: Sequence[PlugHold]  # in order of time

    def label(self, place: str) -> str:
        return plug_label(place, self.charger, self.plug)


def plug_label(place: str, charger: Charger, plug: int) -> str:
    return place if charger.plugs == 1 and plug == 1 else f"{place}, plug {plug}"


def yards_first(day: Day) -> list[Charger]:
    """The order of chargers in every chart and list."""
    return sorted(day.chargers, key=lambda charger: charger.depot is None)


def plug_rows(day: Day, trucks: Sequence[TruckView]) -> list[PlugRow]:
    """A row for each plug that is used."""
    holds: dict[str, dict[int, list[PlugHold]]] = defaultdict(lambda: defaultdict(list))
    for hold in plug_holds(day, trucks):
        holds[hold.stay.visit.site.id][hold.stay.visit.plug or 1].append(hold)
    return [
        PlugRow(charger, plug, sorted(on_plug, key=lambda hold: hold.from_min))
        for charger in yards_first(day)
        for plug, on_plug in sorted(holds[charger.id].items())
    ]


def plugs_in_use(day: Day, trucks: Sequence[TruckView]) -> list[PlugRow]:
    """Those that are booked, and those of drivers who turn off unbooked, who each take the first free one."""
    detours = [
        PlugHold(truck, stay, stay.visit.start_min, stay.visit.end_min)
        for truck in trucks
        for stay in truck.stays
        if stay.visit.turn_off
    ]
    taken: dict[str, list[list[PlugHold]]] = defaultdict(list)
    for hold in sorted(detours, key=lambda hold: hold.from_min):
        plugs = taken[hold.stay.visit.site.id]
        if free := next((holds for holds in plugs if holds[-1].to_min <= hold.from_min), None):
            free.append(hold)
        else:
            plugs.append([hold])
    return plug_rows(day, trucks) + [
        PlugRow(charger, plug, holds)
        for charger in day.chargers
        for plug, holds in enumerate(taken[charger.id], start=1)
    ]


def plug_holds(day: Day, trucks: Sequence[TruckView]) -> list[PlugHold]:
    """One for each stay with a booking. Give all trucks: one is unplugged when the next needs its plug."""
    plugged, unplugged = _cable_times(day, trucks)
    holds = []
    for truck in trucks:
        for stay in truck.stays:
            if stay.sessions:
                first, last = ((truck.shift.route, stay.sessions[at].visit.stop) for at in (0, -1))
                start, end = stay.booked
                from_min, to_min = min(start, plugged.get(first, start)), unplugged.get(last, end)
                if stay.stop.plug_window:  # its charging may move to any time within that
                    to_min = max(to_min, end)
                holds.append(PlugHold(truck, stay, from_min, to_min))
    return holds


def is_worth_comparing(day: Day, depot: Depot) -> bool:
    """With charging on arrival, which says little where neither the hour nor the power matters."""
    return depot.grid_limit_kw is not None or bool(depot.peak_price_per_kw) or has_tariff(day, depot)


def is_scheduled(day: Day, depot: Depot) -> bool:
    """Whether the yard gets a picture, and its staff a list."""
    return is_worth_comparing(day, depot) or depot.staffed_windows is not None or bool(depot.site_load_kw)


def has_tariff(day: Day, depot: Depot) -> bool:
    return any(charger.tariff for charger in day.chargers if charger.depot == depot.id)


def _cable_times(day: Day, trucks: Sequence[TruckView]) -> tuple[dict[StopKey, float], dict[StopKey, float]]:
    """When each cable goes in, by its first booking, and when it comes out, by its last."""
    scheduled = {depot.id for depot in day.depots if is_scheduled(day, depot)}
    by_stay = defaultdict[YardStay, list[CableTask]](list)
    for task in cable_tasks(day, [truck.shift for truck in trucks]) if scheduled else ():
        if task.stay.depot.id in scheduled:
            by_stay[task.stay].append(task)
    plugged, unplugged = {}, {}
    for stay, tasks in by_stay.items():
        ins = [task.minute for task in tasks if task.action != "unplug"]
        outs = [task.minute for task in tasks if task.action != "plug in"]
        for connection, in_min, out_min in zip(stay.connections, ins, outs, strict=True):
            plugged[stay.shift.route, connection.sessions[0].stop] = in_min
            unplugged[stay.shift.route, connection.sessions[-1].stop] = out_min
    return plugged, unplugged
