"""The form for a load from A to B: its boxes, and the orders that it makes."""

from collections.abc import Mapping, Sequence
from typing import Any

from dashboard.day.columns import TableColumn
from dashboard.day.extras import units_of
from planner.io.sheets.catalogue import day_fields
from planner.model import Day, Fault, InputError
from planner.model.values import Refusal
from planner.workspace.edits import Fields, add_load
from planner.workspace.typed_places import place_called

ENDS = ("From", "To")


def boxes_of(day: Day, asked: Sequence[str]) -> list[TableColumn]:
    fields = day_fields("customers")
    window, load = fields["window"], fields["demand_units"]
    return [
        TableColumn(window._replace(name="loading", title="Load between", text="When loading may start.")),
        TableColumn(window._replace(title="Deliver between")),
        TableColumn(fields["demand_kg"]),
        *(
            TableColumn(load._replace(name=f"demand_units.{unit}", title=TableColumn(load, unit).title))
            for unit in units_of(day, asked)
        ),
    ]


def with_load(
    day: Day, source: str | None = None, target: str | None = None, *, typed: Mapping[str, Any]
) -> Day:
    """Each end is a site's id, a town or an address. `typed` is by the fields of `boxes_of`."""
    units = {name.partition(".")[2]: it for name, it in typed.items() if "." in name and it}
    if not (units or typed.get("demand_kg")):
        raise _refusal("Weight (kg)", "is empty.", "Say how much is carried.")
    depot = next((depot for depot in day.depots if depot.id == source), None)
    if depot and typed.get("loading"):
        remedy = "Empty it. Under Several trips, an order has a column for when its goods are ready."
        raise _refusal("Load between", "does not go with a depot, which has its own hours.", remedy)
    pickup = depot or _place(day, ENDS[0], source) | {"window": typed.get("loading")}
    load = {"demand_kg": typed.get("demand_kg"), "demand_units": units, "window": typed.get("window")}
    return add_load(day, pickup, _place(day, ENDS[1], target) | load)


def _place(day: Day, end: str, text: str | None) -> Fields:
    try:
        return place_called(day, text)
    except Refusal as refusal:
        raise _refusal(end, refusal.cause, refusal.remedy) from None


def _refusal(box: str, cause: str, remedy: str) -> InputError:
    return InputError.listing("The load", [Fault(box, cause, remedy)])
