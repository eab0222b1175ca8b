"""What to tell a customer whose order comes late, early, on another truck or not at all."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from planner.evaluate.core.records import TOLERANCE
from planner.model import Customer, Day, TruckName
from planner.reports.changes.sheets import PlanSheets

WORTH_A_CALL_MIN = 15  # earlier or later than the customer knows


class Delivery(NamedTuple):
    """An order's fate. Off the trucks it is "out" or with the "carrier", and before that it was "new"."""

    by: TruckName | str
    start_min: float | None = None
    is_done: bool = False
    is_stranded: bool = False  # its truck's battery would run empty


def deliveries(sheets: PlanSheets) -> dict[str, Delivery]:
    optional = sheets.day.skip_costs  # a plan from elsewhere may give no cause
    fates = {
        it.id: Delivery("carrier" if it.cause == "carrier" or (not it.cause and it.id in optional) else "out")
        for it in sheets.plan.unserved
    }
    return fates | {
        line.id: Delivery(truck, line.start_min, line.is_done, truck in sheets.stranded)
        for truck, lines in sheets.lines.items()
        for line in lines
        if line.kind == "order"
    }


def for_customers(
    day: Day, old: Mapping[str, Delivery], new: Mapping[str, Delivery]
) -> Iterator[tuple[Customer, str]]:
    """The worst news first."""
    news = []
    for order in day.customers:
        was, now = old.get(order.id, Delivery("new")), new.get(order.id, Delivery("out"))
        if not now.is_done and (words := news_for(day, order, was, now)):
            news.append((now.by != "out", not _too_late_by(order, now), order, words))
    return ((order, words) for *_, order, words in sorted(news, key=lambda it: it[:2]))


def news_for(day: Day, order: Customer, was: Delivery, now: Delivery) -> str:
    if isinstance(now.by, str):
        return "" if was.by == now.by else _off_the_trucks(was.by, now.by)
    if now.is_stranded:
        return "" if was.is_stranded else f"is on {now.by}, which cannot drive on, and has no time yet"
    if was.is_stranded:
        was = was._replace(start_min=None)
    when = "" if now.start_min is None else f"at {day.clock(now.start_min)}"
    if was.start_min is not None and when and day.clock(was.start_min) != day.clock(now.start_min or 0):
        when += f" instead of {day.clock(was.start_min)}"
    if late_min := _too_late_by(order, now):
        when += f", {late_min:,.0f} min after its window closes"
    if was.by != now.by:
        origin = "the carrier" if was.by == "carrier" else was.by
        news = {"new": f"is new, and goes on {now.by}", "out": f"is now served, by {now.by}"}
        return ", ".join(filter(None, [news.get(str(was.by), f"moves from {origin} to {now.by}"), when]))
    if was.is_stranded:
        return f"comes after all, {when}"
    if was.start_min is None or now.start_min is None:
        return ""
    later_min = round(now.start_min) - round(was.start_min)
    if abs(later_min) >= WORTH_A_CALL_MIN or (later_min > 0 and late_min):
        return f"comes {'later' if later_min > 0 else 'earlier'}, {when}"
    return ""


def _off_the_trucks(was: TruckName | str, now: str) -> str:
    if was == "new":
        return f"is new, and {'is not served' if now == 'out' else 'goes to the carrier'}"
    if was == "out":
        return "now goes to the carrier"
    origin = "the carrier" if was == "carrier" else was
    return f"leaves {origin}, and is not served" if now == "out" else f"moves from {origin} to the carrier"


def _too_late_by(order: Customer, delivery: Delivery) -> float:
    """Minutes past the window that closed last, unless it starts within another."""
    if (start_min := delivery.start_min) is None:
        return 0.0
    closes_min = max(
        (end for start, end in order.all_windows if start <= start_min + TOLERANCE), default=start_min
    )
    return max(1.0, start_min - closes_min) if start_min > closes_min + TOLERANCE else 0.0
