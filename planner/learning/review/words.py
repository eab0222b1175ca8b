"""A review in sentences and tables."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from planner.learning.review.differences import Difference
from planner.learning.review.record import DayReview, Outcome, ShiftReview, TrackRecord, by_cause
from planner.model.faults import first_few
from planner.model.wording import counted
from planner.reports.formatting import percent

if TYPE_CHECKING:
    import pandas as pd

OUTCOMES: dict[Outcome, str] = {
    "held": "Held",
    "broke": "Broke a rule",
    "changed": "Driven otherwise",
    "incomplete": "Log incomplete",
}
NOT_SEEN = "A log shows windows, bookings, charge, weight and the length of a shift, but no breaks."
_NOT_COUNTED = {
    "changed": "with orders that the log lacks or has elsewhere",
    "incomplete": "whose log lacks times",
}
UNLIKELY = 0.05
_WORTH_TELLING = {"min": 3, "kWh": 2}

Table = Sequence[tuple[str, ...]]  # the headings first


def record_headline(record: TrackRecord) -> str:
    if not record.judged:
        return f"None of {counted(len(record.days), 'day')} can be judged."
    held = sum(day.outcome == "held" for day in record.judged)
    words = (
        f"Plans held on {held} of {counted(len(record.judged), 'day')} ({percent(held / len(record.judged))})"
    )
    if not record.promised:
        return f"{words}."
    odds = sum(odds for odds, _ in record.promised) / len(record.promised)
    return f"{words}, and promised {percent(odds)}."


def falls_short(record: TrackRecord) -> bool:
    return record.chances[0] < UNLIKELY


def record_remarks(record: TrackRecord) -> Iterator[str]:
    at_most, at_least = record.chances
    if falls_short(record):
        yield (
            "The odds were too hopeful: were they true, the chance of so few would be "
            f"{percent(max(at_most, 1e-9))}. Learn from these logs, and plan on what was learned."
        )
    elif at_least < UNLIKELY:
        yield "Plans held more often than promised, so the day's deviations may be wider than they need be."
    elif record.promised:
        yield "That is within chance of the promise."
    if without_odds := len(record.judged) - len(record.promised):
        yield f"The plans of {counted(without_odds, 'day')} stated no odds."
    for outcome, why in _NOT_COUNTED.items():
        if days := [day for day in record.days if day.outcome == outcome]:
            broken = sum(bool(day.trucks_in_breach) for day in days)
            yield (
                f"Not counted: {counted(len(days), 'day')} {why}."
                + f" A rule was broken on {broken}." * bool(broken)
            )
    if blind := sum(day.lacks_charge for day in record.judged):
        yield f"On {counted(blind, 'day')} the log lacks a truck's charge, so its reserve was not judged."
    if record.without_a_plan:
        yield f"No plan was found for {first_few(record.without_a_plan, 3)}."


def record_table(record: TrackRecord) -> Table:
    return [("Date", "Plan", "Outcome", "Why", "Promised")] + [
        (
            str(day.date),
            day.planned.name,
            OUTCOMES[day.outcome],
            first_few(list(findings(day)), 1),
            "" if day.planned.plan.odds is None else percent(day.planned.plan.odds),
        )
        for day in record.days
    ]


def day_headline(day: DayReview) -> str:
    return {
        "held": f"The plan held on {day.date}.",
        "broke": f"The plan failed on {day.date}: {counted(day.trucks_in_breach, 'truck')} broke a rule.",
        "changed": f"On {day.date}, the log has {percent(day.followed)} of the orders served as planned.",
        "incomplete": f"The log of {day.date} has too few times to say whether the plan held.",
    }[day.outcome]


def findings(day: DayReview) -> Iterator[str]:
    """The broken rules first."""
    for it in day.shifts:
        yield from (f"{it.shift.planned.label} {breach}" for breach in it.breaches)
    for shift in (it.shift for it in day.shifts):
        if shift.logged is None:
            yield f"{shift.planned.label} is not in the log"
            continue
        served, followed = ({stop.site for stop in shift.logged.stops}, {id(it.visit) for it in shift.stops})
        others = [it.site.id for it in shift.visits if it.kind == "customer" and id(it) not in followed]
        if missing := [order for order in others if order not in served]:
            yield f"{shift.planned.label} has no row for {first_few(missing)}"
        if moved := [order for order in others if order in served]:
            yield f"{shift.planned.label} served {first_few(moved)} out of sequence"
    if day.unplanned:
        yield f"{first_few(day.unplanned)} drove none of the plan's routes"


def causes_table(shifts: Sequence[ShiftReview], unit: str) -> Table:
    """For a shift on average, in "min" or "kWh"."""
    each = [parts for it in shifts if (parts := it.time if unit == "min" else it.energy)]
    sums = by_cause(part for parts in each for part in parts)
    rows = [(cause, amount / len(each)) for cause, amount in sums.items() if abs(amount) >= 0.05 * len(each)]
    rows += [("In all", sum(sums.values()) / len(each))] if each else []
    heading = "Minutes later" if unit == "min" else "kWh less left"
    return [("For a shift, on average", heading), *((cause, f"{amount:+z.1f}") for cause, amount in rows)]


def trucks_table(day: DayReview) -> Table:
    return [("Truck", "Time", "Mostly", "Charge", "Mostly")] + [
        (
            _names(it),
            _total(it.time, "min", "late", "early"),
            _largest(it.time, "min"),
            _total(it.energy, "kWh", "short", "to spare"),
            _largest(it.energy, "kWh"),
        )
        for it in day.shifts
    ]


def differences_frame(days: Sequence[DayReview]) -> "pd.DataFrame":
    """A row for each stop and cause."""
    import pandas as pd

    rows = [
        (str(day.date), it.shift.planned.label, part.stop.visit.site.id, part.stop.logged.row, part.cause)
        + ((round(part.amount, 2), None) if is_time else (None, round(part.amount, 2)))
        for day in days
        for it in day.shifts
        for is_time, parts in ((True, it.time), (False, it.energy))
        for part in parts
        if round(part.amount, 2)
    ]
    return pd.DataFrame(rows, columns=["date", "truck", "stop", "log_row", "cause", "later_min", "less_kwh"])


def _names(review: ShiftReview) -> str:
    planned, logged = review.shift.planned, review.shift.logged
    is_same = logged is None or (logged.vehicle, logged.number) == (planned.vehicle.id, planned.truck)
    return planned.label if is_same or logged is None else f"{planned.label} ({logged.truck})"


def _total(parts: Sequence[Difference], unit: str, more: str, less: str) -> str:
    if not parts:
        return ""
    amount = round(sum(part.amount for part in parts))
    return f"{abs(amount)} {unit} {more if amount > 0 else less}" if amount else "As planned"


def _largest(parts: Sequence[Difference], unit: str) -> str:
    """The largest cause, and where most of that arose."""
    cause, amount = next(iter(by_cause(parts).items()), ("", 0.0))
    if abs(amount) < _WORTH_TELLING[unit]:
        return ""
    most = max((part for part in parts if part.cause == cause), key=lambda part: part.amount * amount)
    place = f", most {'on the way to' if most.is_leg else 'at'} {most.stop.visit.site.label}"
    return f"{cause} {amount:+.0f} {unit}{place * (not most.stop.visit.in_yard)}"
