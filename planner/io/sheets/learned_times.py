"""New orders get the times that were learned for their sites, whatever their numbers."""

from typing import Any

from planner.model import Customer, Day
from planner.model.learned import LearnedSite, SiteMemory, StayTimes
from planner.model.places import on_plane
from planner.model.wording import counted
from planner.roads.distances import position_of


def times_of_a_new_site(day: Day) -> dict[str, float]:
    """The fleet's figures, as far as any were learned."""
    others = day.learned and day.learned.other_orders
    return others.times.model_dump(exclude_none=True) if others else {}


def with_learned_times(day: Day) -> tuple[Day, list[str]]:
    """For orders that have the fleet's figures, or those that the logs have already corrected.

    Any other figure is news from whoever made the sheet, and stays.
    """
    if not day.learned:
        return day, []
    memory, others = SiteMemory(day.learned, on_plane(day)), day.learned.other_orders or LearnedSite()
    orders, known, kept = [], 0, 0
    for order in day.customers:
        site = memory.find("customer", order.id, position_of(order)) or others
        changes, own = _changes(order, site, others)
        if share := day.learned.weight_dev:
            changes["demand_dev_kg"] = order.demand_dev_kg or round(share * order.demand_kg, 1)
            changes["pickup_dev_kg"] = order.pickup_dev_kg or round(share * order.pickup_kg, 1)
        orders.append(order.model_copy(update=changes))
        known, kept = known + (site.is_visited and not own), kept + own
    notes = []
    if known:
        notes.append(f"The times that were learned for their sites hold for {counted(known, 'order')}.")
    if kept:
        notes.append(
            f"For {counted(kept, 'order')}, the sheet gives other times than those that the logs corrected, "
            "and these stay. Leave them out of the sheet to get the learned ones."
        )
    return day.replace(customers=orders), notes


def _changes(order: Customer, site: LearnedSite, others: LearnedSite) -> tuple[dict[str, Any], bool]:
    """With whether the order keeps a figure of its own."""
    learned = {name: value for name, value in site.times if value is not None}
    known: tuple[StayTimes, ...] = (site.typed, site.times, others.times)
    changes = {
        name: value
        for name, value in learned.items()
        if any(getattr(order, name) == getattr(times, name) for times in known)
    }
    return changes, len(changes) < len(learned)
