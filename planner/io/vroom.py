"""VROOM's input as a day. What bears on a plan and has no counterpart in a day is refused by name."""

import datetime
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from planner.io.vroom_input import Costs, Input, Job, Step, Task, Truck
from planner.model import Fault, InputError, Matrix
from planner.model.day import refuse_too_many_sites
from planner.model.faults import quote
from planner.roads.distances import USUAL_CIRCUITY, USUAL_SPEED_KMH

# VROOM knows no energy, so every vehicle becomes a rigid truck of ordinary range.
BATTERY_KWH, KWH_PER_KM = 300, 1.0
_USUAL_COSTS = {"cost_per_km": 0.10, "cost_per_min": 0.65}
_LEGAL_BREAK_S = 45 * 60
_FIRST_TIMESTAMP, _DAY_S = 1e9, 86_400  # a window that opens later is a Unix time
_TASKS = "tasks"  # the unit in which `max_tasks` is counted

_Fields = dict[str, object]
_Place = tuple[tuple[float, float] | None, int | None]  # [lon, lat], and the row of the matrices


def is_input(data: object) -> bool:
    return isinstance(data, dict) and bool({"jobs", "shipments"} & data.keys()) and "depots" not in data


@dataclass(frozen=True)
class _Call:
    """A job, or one end of a shipment."""

    path: str
    kind: str
    step: Step
    task: Task


def read(data: object) -> tuple[_Fields, list[str]]:
    """The day's fields, and what was assumed."""
    problem = Input.model_validate(data)
    calls = [_Call(f"jobs[{at}]", "job", job, job) for at, job in enumerate(problem.jobs)]
    for at, load in enumerate(problem.shipments):
        calls += [
            _Call(f"shipments[{at}].{end}", end, getattr(load, end), load) for end in ("pickup", "delivery")
        ]
    refuse_too_many_sites(len(calls) + len({truck.start or truck.start_index for truck in problem.vehicles}))
    if faults := [*_fleet_faults(problem), *_call_faults(problem, calls), *_road_faults(problem, calls)]:
        raise InputError.listing("The input", faults)
    conversion = _Conversion(problem, calls)
    return conversion.day(), list(conversion.notes())


def _fleet_faults(problem: Input) -> Iterator[Fault]:
    if not problem.vehicles:
        yield Fault("vehicles", "is empty.", "Give at least one.")
    if len({truck.speed_factor for truck in problem.vehicles}) > 1:
        cause = "differs between vehicles, and in Voltplan all drive at one speed."
        yield Fault("speed_factor", cause, "Give all the same.")
    for at, truck in enumerate(problem.vehicles):
        place, (opens, closes) = f"vehicles[{at}]", truck.time_window or (0, np.inf)
        for end in ("start", "end"):
            if getattr(truck, end) is None and getattr(truck, f"{end}_index") is None:
                cause = "is missing, and in Voltplan a shift starts and ends at a depot."
                yield Fault(f"{place}.{end}", cause, f"Give {end} or {end}_index.")
        if truck.max_distance is not None:
            cause = "limits the distance, which in Voltplan only the battery does."
            yield Fault(
                f"{place}.max_distance", cause, "Remove it, and give the converted day's truck its battery."
            )
        if truck.max_travel_time is not None and truck.max_travel_time < closes - opens:
            cause = "limits driving alone, which in Voltplan only the law does."
            yield Fault(f"{place}.max_travel_time", cause, "Remove it, and limit the shift by time_window.")
        if truck.costs and truck.costs.per_task_hour not in (0, truck.costs.per_hour):
            cause = "differs from per_hour, and Voltplan pays one rate for the whole shift."
            yield Fault(f"{place}.costs.per_task_hour", cause, "Remove it.")
        is_bound = any(rest.time_windows or rest.max_load for rest in truck.breaks)
        if is_bound or sum(rest.service for rest in truck.breaks) > _LEGAL_BREAK_S:
            cause = "has time_windows, a max_load or over 45 minutes, which Voltplan cannot keep to."
            yield Fault(
                f"{place}.breaks", cause, "Remove it: Voltplan places the breaks that EU law asks for."
            )


def _call_faults(problem: Input, calls: Sequence[_Call]) -> Iterator[Fault]:
    if len({call.task.priority for call in calls}) > 1:
        cause = "differs between tasks, and Voltplan serves all that it can, without ranking them."
        yield Fault(
            "priority", cause, "Remove it. In the converted day, a skip_cost makes an order optional."
        )
    sizes = Counter(len(truck.capacity) for truck in problem.vehicles)
    if len(sizes) > 1:
        yield Fault("capacity", "has more numbers for some vehicles than for others.", "Give all as many.")
    seen = set()
    for call in calls:
        if (call.kind, call.step.id) in seen:
            yield Fault(
                f"{call.path}.id", f"{call.step.id} is given twice.", f"Give each {call.kind} its own."
            )
        seen.add((call.kind, call.step.id))
        if sizes and any(amounts and len(amounts) not in sizes for amounts in _loads(call)):
            cause = "has amounts of another length than the vehicles' capacity."
            yield Fault(call.path, cause, "Give both a number for each unit.")
        if len({call.step.seconds(truck.type) for truck in problem.vehicles}) > 1:
            cause = (
                "has a service_per_type or setup_per_type, and in Voltplan a stop takes every truck as long."
            )
            yield Fault(call.path, cause, "Give one service time: the longest is safe.")


def _road_faults(problem: Input, calls: Sequence[_Call]) -> Iterator[Fault]:
    tables = {truck.profile: problem.tables_of(truck) for truck in problem.vehicles}
    if len(set(tables.values())) > 1:
        cause = (
            f"differ between the profiles {', '.join(map(quote, tables))}, and a day has one set of roads."
        )
        yield Fault("matrices", cause, "Give all vehicles one profile.")
        return
    roads = next(iter(tables.values()), None)
    if roads is None and problem.matrices and tables:
        yield Fault(
            "matrices", f"has none for the profile {quote(min(tables))}.", "Name the vehicles' profile."
        )
    if roads and roads.costs and roads.costs != roads.durations:
        yield Fault(
            "matrices", "has costs, and Voltplan prices a leg by its time and length.", "Remove costs."
        )
    if roads and roads.distances and roads.distances.shape != roads.durations.shape:
        yield Fault(
            "matrices", "has distances and durations of different sizes.", "Give both a row for each place."
        )
    places = [(f"{call.path}.location", (call.step.location, call.step.location_index)) for call in calls]
    for at, truck in enumerate(problem.vehicles):
        ends = (f"vehicles[{at}].start", _start(truck)), (f"vehicles[{at}].end", _end(truck))
        places += [(path, place) for path, place in ends if place != (None, None)]
    for path, (position, row) in places:
        if roads is None and position is None:
            yield Fault(path, "is missing, and there are no matrices.", "Give [lon, lat].")
        elif roads and (row is None or row >= roads.durations.shape[0]):
            yield Fault(f"{path}_index", "names no row of the matrices.", "Give its row, counting from 0.")


def _start(truck: Truck) -> _Place:
    return truck.start, truck.start_index


def _end(truck: Truck) -> _Place:
    return truck.end, truck.end_index


def _loads(call: _Call) -> tuple[Sequence[float], Sequence[float]]:
    """What is delivered, and what is collected for the depot. A shipment's load stands at its delivery."""
    if isinstance(call.task, Job):
        return call.task.delivery or call.task.amount, call.task.pickup
    return call.task.amount if call.kind == "delivery" else (), ()


def _amounts(field: str, amounts: Sequence[float], tasks: float | None) -> _Fields:
    units = {
        f"amount {at}": amount
        for at, amount in enumerate(amounts[1:], start=2)
        if amount or field == "capacity"
    }
    counted = {} if tasks is None else {_TASKS: tasks}
    return {f"{field}_kg": amounts[0] if amounts else None, f"{field}_units": units | counted}


def _skills(numbers: Sequence[int]) -> list[str]:
    return [f"skill {number}" for number in sorted(set(numbers))]


class _Conversion:
    def __init__(self, problem: Input, calls: list[_Call]) -> None:
        self.trucks, self.calls = problem.vehicles, calls
        self.roads = problem.tables_of(self.trucks[0])
        windows = [window for call in calls for window in call.step.time_windows]
        openings = [
            opens for opens, _ in (*windows, *(it.time_window for it in self.trucks if it.time_window))
        ]
        self.midnight_s = _DAY_S * (
            min((at for at in openings if at > _FIRST_TIMESTAMP), default=0) // _DAY_S
        )
        self.horizon = (self.midnight_s, max([self.midnight_s, *openings]) + _DAY_S)
        self.counts_tasks = any(it.max_tasks is not None and it.max_tasks < len(calls) for it in self.trucks)
        self.is_priced = any(truck.costs for truck in self.trucks)
        self.times_used = Counter(call.step.id for call in calls)
        self.depots: dict[tuple[_Place, tuple[float, float]], str] = {}

    def day(self) -> _Fields:
        kinds: dict[str, tuple[_Fields, list[Truck]]] = {}
        for truck in self.trucks:
            fields = self._kind(truck)
            kinds.setdefault(repr(fields), (fields, []))[1].append(truck)
        places = {name: place for (place, _), name in self.depots.items()}
        places |= {self._id(call): (call.step.location, call.step.location_index) for call in self.calls}
        on_map = all(position for position, _ in places.values())

        def site(name: str) -> _Fields:
            lon, lat = position if on_map and (position := places[name][0]) else (None, None)
            return {"id": name, "lat": lat, "lon": lon}

        return {
            "date": self._date() if self.midnight_s else None,
            "depots": [
                site(name) | {"window": self._minutes(hours)} for (_, hours), name in self.depots.items()
            ],
            "customers": [site(self._id(call)) | self._order(at, call) for at, call in enumerate(self.calls)],
            "vehicles": [
                fields
                | {"id": f"vehicle {alike[0].id}", "count": len(alike)}
                | {"plates": [truck.description or f"vehicle {truck.id}" for truck in alike]}
                for fields, alike in kinds.values()
            ],
            "travel": self._travel(places),
        }

    def _date(self) -> str:
        return datetime.datetime.fromtimestamp(self.midnight_s, datetime.UTC).date().isoformat()

    def _minutes(self, window: tuple[float, float]) -> tuple[float, float]:
        return max(0, window[0] - self.midnight_s) / 60, (window[1] - self.midnight_s) / 60

    def _id(self, call: _Call) -> str:
        """Jobs, pickups and deliveries each have numbers of their own."""
        is_plain = call.kind == "job" or self.times_used[call.step.id] == 1
        return str(call.step.id) if is_plain else f"{call.kind} {call.step.id}"

    def _depot(self, place: _Place, truck: Truck) -> str:
        """A depot has the hours, so vehicles with other hours get one of their own at the same place."""
        key = (place if self.roads else (place[0], None)), truck.time_window or self.horizon
        return self.depots.setdefault(key, f"depot {len(self.depots) + 1}")

    def _kind(self, truck: Truck) -> _Fields:
        start, end = self._depot(_start(truck), truck), self._depot(_end(truck), truck)
        costs = truck.costs or Costs()
        rates = {"cost_fixed": costs.fixed, "cost_per_km": costs.per_km, "cost_per_min": costs.per_hour / 60}
        return {
            "depot": start,
            "end_depot": None if end == start else end,
            **_amounts("capacity", truck.capacity, truck.max_tasks if self.counts_tasks else None),
            "has": _skills(truck.skills),
            "battery_kwh": BATTERY_KWH,
            "consumption": {"kwh_per_km": KWH_PER_KM},
            **(rates if self.is_priced else _USUAL_COSTS),
        }

    def _order(self, at: int, call: _Call) -> _Fields:
        delivered, collected = _loads(call)
        windows = list(map(self._minutes, sorted(call.step.time_windows)))
        return {
            "name": call.step.description or None,
            **_amounts("demand", delivered, None),
            **_amounts("pickup", collected, 1 if self.counts_tasks else None),
            "loaded_at": self._id(self.calls[at - 1]) if call.kind == "delivery" else None,
            "needs": _skills(call.task.skills),
            "window": windows[0] if len(windows) == 1 else None,
            "windows": windows if len(windows) > 1 else None,
            "service_min": call.step.seconds(self.trucks[0].type) / 60,
        }

    def _travel(self, places: dict[str, _Place]) -> _Fields:
        factor = self.trucks[0].speed_factor
        if self.roads is None:
            return {"circuity": USUAL_CIRCUITY, "speed_kmh": USUAL_SPEED_KMH * factor}
        rows = np.array([row for _, row in places.values()], dtype=np.intp)

        def legs(table: Matrix) -> NDArray[np.float64]:
            return np.where(rows[:, None] == rows, 0, table.at(np.ix_(rows, rows)))

        minutes = legs(self.roads.durations) / 60
        km = legs(self.roads.distances) / 1000 if self.roads.distances else minutes * USUAL_SPEED_KMH / 60
        return {"ids": list(places), "distance_km": km, "duration_min": minutes / factor}

    def notes(self) -> Iterator[str]:
        yield (
            f"VROOM's input has no battery, so each truck was given {BATTERY_KWH} kWh, starts full, and "
            f"uses {KWH_PER_KM:g} kWh a km. Put in your own figures and chargers before you rely on a plan."
        )
        yield "Drivers take the breaks that EU law asks for" + (
            ", in place of the file's." if any(truck.breaks for truck in self.trucks) else "."
        )
        if self.trucks[0].capacity:
            yield "The first number of each amount is taken as kilograms."
        if self.is_priced:
            yield "The cost per hour is paid for the whole shift, not only for driving."
        else:
            yield "It has no costs, so a km costs {cost_per_km:.2f} and a minute {cost_per_min:.2f}.".format(
                **_USUAL_COSTS
            )
        if self.roads is None:
            yield "It has no matrices, so distances are estimated, until their roads are fetched."
        elif self.roads.distances is None:
            yield f"It has no distances, so they are its durations at {USUAL_SPEED_KMH:g} km/h."
        if self.midnight_s:
            yield f"Its times are timestamps, which are shown in UTC, from {self._date()}."
        if any(call.step.setup or call.step.setup_per_type for call in self.calls):
            yield "Setup time counts as service, also for a second task at the same place."
        if any(truck.steps for truck in self.trucks):
            yield "The vehicles' steps only start VROOM's search, and were not used."
