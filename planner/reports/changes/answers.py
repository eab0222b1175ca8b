"""The answer to what a dispatcher has just reported, which comes before the list of whom to tell."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Literal, NamedTuple

from planner.model import Day, Plan
from planner.model.wording import listed
from planner.reports.changes.customers import Delivery, deliveries, news_for
from planner.reports.changes.sheets import sheets_of


class Answer(NamedTuple):
    tone: Literal["good", "info", "warning"]
    headline: str
    details: str


def answers(old_day: Day, old: Plan, day: Day, new: Plan) -> Iterator[Answer]:
    """To new and cancelled orders, trucks that are out, and dead chargers."""
    if set(new.trucks_out) <= set(old.trucks_out) and day == old_day:  # as after a move
        return
    was, now = deliveries(sheets_of(old_day, old)), deliveries(sheets_of(day, new))
    if late := [order for order in day.customers if order.id not in was]:
        news = [f"{it.label} {news_for(day, it, Delivery('new'), now[it.id])}." for it in late]
        is_served = all(now[order.id].by != "out" for order in late)
        headline = news.pop() if len(late) == 1 else f"{len(late):,} orders are new."
        yield Answer("good" if is_served else "warning", headline, " ".join(news))
    if gone := [order.label for order in old_day.customers if order.id not in now]:
        yield Answer("info", f"{listed(gone)} {'is' if len(gone) == 1 else 'are'} cancelled.", "")
    for truck in (truck for truck in new.trucks_out if truck not in old.trucks_out):
        left = [
            order for order, it in was.items() if it.by == truck and order in now and now[order].by != truck
        ]
        is_served = all(now[order].by != "out" for order in left)
        yield Answer("info" if is_served else "warning", f"{truck} is out.", _fates(left, now))
    working = {charger.id for charger in old_day.chargers if charger.plugs != 0}
    for charger in (it for it in day.chargers if it.plugs == 0 and it.id in working):
        yield Answer("info", f"{charger.label} is out of order.", "No truck is sent there to charge.")


def _fates(orders: Sequence[str], now: Mapping[str, Delivery]) -> str:
    words = {"out": "Not served", "carrier": "To the carrier"}
    sentences = (
        f"{words.get(str(by), f'On {by}')}: {listed(order for order in orders if now[order].by == by)}."
        for by in dict.fromkeys(now[order].by for order in orders)
    )
    return " ".join(sentences) or "It had no order left to deliver."
