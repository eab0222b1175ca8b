"""The columns of the day's tables, and how each shows and reads a cell."""

import re
from dataclasses import dataclass
from typing import Any, Literal

from planner.model import Day
from planner.model.clock import clock
from planner.model.places import on_plane

_CLOCK = re.compile(r"(\d{1,3}?)(?:[:.h]?([0-5]\d))?\s*(?:\(?([+-]\d{1,7})\s*d?\)?)?")
OTHER_DAYS = "22:00 (-1 d) is the evening before, and 01:00 (+1 d) the night after."
NO_LIMIT = "No limit"
_ADDRESS = "For the driver's sheet. Typing one does not move the site: Find address does."


@dataclass(frozen=True)
class Column:
    title: str
    field: str
    shape: Literal["text", "number", "whole", "percent", "clock", "choice"] = "number"
    inner: int | str | None = None  # which end of a window, or which field of a nested record
    help: str | None = None
    choices: tuple[str, ...] = ()
    most_percent: int = 100
    wordings: tuple[str, ...] = ()  # of the choices, where a file's words would not do
    if_empty: str | None = None  # what an empty box of a form means
    default: object = None  # what an emptied cell becomes, where the model's default would not do

    def worded(self, choice: object) -> str:
        if not choice:
            return self.if_empty or ""
        return self.wordings[self.choices.index(choice)] if self.wordings else str(choice)

    def show(self, record: dict[str, Any]) -> object:
        value = record.get(self.field)
        if value is not None and self.inner is not None:
            value = value.get(self.inner) if isinstance(value, dict) else value[self.inner]
        if value is None:
            return None
        if self.shape == "clock":
            return "24:00" if value == 1440 else clock(value)
        return round(100 * value, 6) if self.shape == "percent" else value

    def read(self, cell: object) -> object:
        """Raises ValueError, in the user's terms. Other ranges are the model's to check."""
        if isinstance(cell, str):
            cell = cell.strip() or None
        if cell is None:
            return self.default
        if self.shape == "clock":
            return _minutes(str(cell))
        if self.shape == "percent":
            if not isinstance(cell, int | float) or not 0 <= cell <= self.most_percent:
                raise ValueError(f"Give a percentage from 0 to {self.most_percent}.")
            return cell / 100
        if self.if_empty == NO_LIMIT and isinstance(cell, int | float) and cell < 0:
            raise ValueError("Give 0 or more, or leave it empty for no limit.")
        return cell


def _minutes(text: str) -> int:
    if not (match := _CLOCK.fullmatch(text)):
        raise ValueError("Write a clock time such as 08:30, or 22:00 (-1 d) for the evening before.")
    hours, minutes, days = (int(part or 0) for part in match.groups())
    if hours > 48:
        raise ValueError("Write a clock time such as 08:30.")
    return 1440 * days + 60 * hours + minutes


def _window(first: str, last: str, meaning: str, field: str = "window") -> list[Column]:
    meaning += f" {OTHER_DAYS}"
    return [
        Column(title, field, "clock", end, meaning, if_empty="Any time")
        for end, title in enumerate((first, last))
    ]


def _duration(task: str, kind: str, meaning: str | None = None) -> list[Column]:
    overrun = f"On a bad day: the most that the {task.lower()} may take longer."
    return [
        Column(f"{task} (min)", f"{kind}_min", help=meaning),
        Column(f"{task} overrun (min)", f"{kind}_dev_min", help=overrun),
    ]


def _growth(title: str, field: str, what: str) -> Column:
    meaning = f"On a bad day: the most that {what} may grow."
    return Column(title, field, "percent", help=meaning, most_percent=500)


def columns_of(day: Day, part: str) -> list[Column]:
    if part == "vehicles":
        return _fleet(day)
    own = {"customers": _customers, "depots": _depots, "chargers": _chargers}[part](day)
    axes = {"x (km)": "x_km", "y (km)": "y_km"} if on_plane(day) else {"Latitude": "lat", "Longitude": "lon"}
    position = [Column(title, field) for title, field in axes.items()]
    return [
        Column("Id", "id", "text"),
        Column("Name", "name", "text"),
        *own,
        *position,
        Column("Address", "address", "text", help=_ADDRESS),
    ]


def _depot_ids(day: Day) -> tuple[str, ...]:
    return tuple(depot.id for depot in day.depots)


def _customers(_: Day) -> list[Column]:
    return [
        Column("Load (kg)", "demand_kg"),
        *_window("From", "Until", "When unloading may start; empty is any time."),
        *_duration("Unloading", "service"),
        *_duration("Queue", "wait", "At the gate, before unloading."),
    ]


def _depots(_: Day) -> list[Column]:
    return [
        *_window("Opens", "Closes", "The earliest loading and the latest return."),
        *_duration("Loading", "service"),
        Column(
            "Loads",
            "loading",
            "choice",
            help="Trucks that are loaded after charging may charge while the depot is closed.",
            choices=("before_charging", "after_charging"),
            wordings=("Before charging", "After charging"),
        ),
        Column(
            "Grid limit (kW)",
            "grid_limit_kw",
            help="The most that the yard's chargers may draw together; empty is no limit.",
            if_empty=NO_LIMIT,
        ),
    ]


def _chargers(day: Day) -> list[Column]:
    return [
        Column(
            "In yard of", "depot", "choice", help="Empty for a charger on the road.", choices=_depot_ids(day)
        ),
        Column("Power (kW)", "power_kw"),
        Column("Plugs", "plugs", "whole", help="Empty is no limit; 0 is out of order."),
        Column("Price per kWh", "price_per_kwh", help="At all hours. For prices by the hour, see Tariffs."),
        *_window("From", "Until", "When charging may start; empty is any time."),
        *_duration("Queue", "wait", "With the time to plug in."),
        _growth("Slowdown", "slowdown_dev", "the charging time"),
    ]


def _fleet(day: Day) -> list[Column]:
    energy = "A leg's energy is the sum of these four; kg is the truck with its load."
    return [
        Column("Kind", "id", "text"),
        Column("Depot", "depot", "choice", choices=_depot_ids(day)),
        Column("Trucks", "count", "whole", help="Empty is no limit."),
        Column("Payload (kg)", "capacity_kg", help="Empty is no limit."),
        Column("Battery (kWh)", "battery_kwh"),
        Column(
            "Starts at",
            "start_soc",
            "percent",
            help="Charge in the yard; empty is the ceiling.",
            if_empty="The ceiling",
        ),
        Column(
            "Reserve",
            "min_soc",
            "percent",
            help="Never arrive anywhere with less; empty is 10%.",
            if_empty="10%",
            default=0.1,
        ),
        Column("Ceiling", "max_soc", "percent", help="Never charge beyond this."),
        Column("Home with", "end_soc", "percent", help="The least charge on return."),
        _growth("Extra energy", "energy_dev", "a leg's energy"),
        Column("Accepts (kW)", "power_kw", help="The most charging power that the truck takes."),
        Column(
            "In yard from",
            "available_min",
            "clock",
            help=f"Empty is when the depot opens. {OTHER_DAYS}",
            if_empty="When the depot opens",
        ),
        *_window("Leave from", "Leave by", "When the truck may leave; empty is any time.", "leave_window"),
        Column("Longest shift (min)", "max_duty_min", if_empty=NO_LIMIT),
        Column(
            "Drivers' hours",
            "breaks",
            "choice",
            help="Driving: a break of 45 minutes after 4.5 hours, and 9 hours in all. "
            "Working: a break after 6 hours of work, and a shift of at most 13.",
            choices=("eu", "eu-driving", "none"),
            wordings=("EU driving and working time", "EU driving time only", "No breaks planned"),
            default="eu",
        ),
        Column("Cost per truck", "cost_fixed"),
        Column("Cost per km", "cost_per_km"),
        Column("Cost per min", "cost_per_min"),
        Column("Empty mass (kg)", "curb_kg"),
        Column("Height (m)", "height_m", help="The roads drawn on the map avoid lower bridges."),
        Column("kWh per km", "consumption", inner="kwh_per_km", help=energy),
        Column("kWh per km and kg", "consumption", inner="kwh_per_km_kg", help=energy),
        Column("kWh per min", "consumption", inner="kwh_per_min", help=energy),
        Column("kWh per min and kg", "consumption", inner="kwh_per_min_kg", help=energy),
    ]
