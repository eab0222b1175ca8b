"""The forms for a yard's hours and limit, and for the hours of a kind of truck."""

from typing import Literal

from planner.model import Day, Depot, Fault, InputError, Vehicle
from planner.model.clock import clock
from planner.workspace.columns import OTHER_DAYS, Column, columns_of
from planner.workspace.edits import with_fields
from planner.workspace.pairs import Pair, PairTable, on_every_day, one_day_of
from planner.workspace.tables import Cells, TableEdit, apply_edit, rows_of

Staffing = Literal["always", "hours", "never"]

STAFFINGS: dict[Staffing, str] = {"always": "Always", "hours": "In these hours", "never": "Never"}
STAFFED = PairTable(
    "The table of staffed hours",
    (
        Column("From", "from_min", "clock", help=OTHER_DAYS),
        Column("Until", "to_min", "clock", help=OTHER_DAYS),
    ),
)
FIELDS = {
    "depots": ("grid_limit_kw", "loading"),
    "vehicles": ("available_min", "start_soc", "leave_window", "breaks", "max_duty_min"),
}


def hours_cells(day: Day, record: Depot | Vehicle) -> dict[Column, object]:
    """The cells of its table's row that the form has too, in the form's order."""
    part = _part(record)
    row, columns = rows_of(day, part)[getattr(day, part).index(record)], columns_of(day, part)
    return {column: row[column.title] for name in FIELDS[part] for column in columns if column.field == name}


def with_hours(day: Day, record: Depot | Vehicle, typed: Cells) -> Day:
    """Only the cells that differ from what was shown are written, so the others keep every digit."""
    shown = {column.title: cell for column, cell in hours_cells(day, record).items()}
    changed = {title: cell for title, cell in typed.items() if (None if cell == "" else cell) != shown[title]}
    part = _part(record)
    try:
        return apply_edit(day, part, TableEdit({getattr(day, part).index(record): changed}))
    except InputError as refusal:
        raise InputError.listing("The form", refusal.faults) from None


def staffing_of(depot: Depot) -> Staffing:
    return "always" if depot.staffed_windows is None else "hours" if depot.staffed_windows else "never"


def shown_staffed_hours(depot: Depot) -> tuple[list[Pair], bool]:
    """The windows to show, and whether they hold every day."""
    windows = list(depot.staffed_windows or ())
    today = one_day_of(windows, both_are_times=True)
    return today or windows, today is not None or not windows


def with_staffing(day: Day, depot: Depot, staffing: Staffing, edit: TableEdit, every_day: bool) -> Day:
    """`edit` is to the table that `shown_staffed_hours` gave."""
    shown = shown_staffed_hours(depot)[0]
    numbered, by_the_table = STAFFED.read(shown, edit), f'"{STAFFINGS["hours"]}"'
    place = f"{depot.id}, Staffed"
    if staffing != "hours":
        if numbered and list(numbered.values()) != shown:
            cause = f'is "{STAFFINGS[staffing]}", so the hours that you typed would be lost.'
            STAFFED.refuse([Fault(place, cause, f"Choose {by_the_table}, or delete the rows.")])
        return with_fields(day, "depots", {depot.id}, staffed_windows=None if staffing == "always" else ())
    if not numbered:
        remedy = 'Add a row, or choose "Always" or "Never".'
        STAFFED.refuse([Fault(place, f"is {by_the_table}, but there are none.", remedy)])
    remedy = "For a shift through midnight, end it on the next day: 06:00 (+1 d)."
    STAFFED.refuse(
        STAFFED.fault(row, 1, f"{clock(end)} is before the start, {clock(start)}.", remedy)
        for row, (start, end) in numbered.items()
        if end < start
    )
    windows = list(numbered.values())
    if every_day:
        STAFFED.refuse_other_days(numbered)
        windows = on_every_day(windows, both_are_times=True)
    return with_fields(day, "depots", {depot.id}, staffed_windows=windows)


def _part(record: Depot | Vehicle) -> str:
    return "depots" if isinstance(record, Depot) else "vehicles"
