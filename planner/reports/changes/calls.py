"""The list of changes between the plan that people know and a new one: whom to phone, and what to say."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from planner.model import Day, Plan
from planner.model.wording import counted, listed
from planner.reports.changes.customers import deliveries, for_customers
from planner.reports.changes.drivers import for_driver
from planner.reports.changes.sheets import SheetReader
from planner.reports.changes.yards import at_the_dock, at_the_plugs
from planner.reports.shifts import TruckView

Call = tuple[str, str]  # a name, and the rest of its sentence


@dataclass(frozen=True)
class Changes:
    trucks: tuple[Call, ...]  # those, and only those, on whose sheets something that is still to come differs
    yards: tuple[Call, ...]
    orders: tuple[Call, ...]
    yard_sheets: frozenset[str]  # the depots whose lists of plugs are out of date
    known_starts: Mapping[str, float]  # by order, the time that its customer knows once these calls are made
    moved: int  # orders that both plans serve, with different trucks
    same_routes: int

    @property
    def calls(self) -> dict[str, tuple[Call, ...]]:
        """By heading, in the order in which to make them."""
        groups = {"Drivers": self.trucks, "Yard": self.yards, "Customers": self.orders}
        return {heading: calls for heading, calls in groups.items() if calls}

    @property
    def headline(self) -> str:
        if not self.calls:
            return "Nobody needs to be told."
        people = {"driver": self.trucks, "yard": self.yards, "customer": self.orders}
        tell = f"Tell {listed(counted(len(calls), who) for who, calls in people.items() if calls)}."
        same = {0: "", 1: " 1 route stays as it was."}
        return tell + same.get(self.same_routes, f" {self.same_routes:,} routes stay as they were.")


def changes_between(
    day: Day,
    old: Plan,
    new: Plan,
    old_day: Day | None = None,
    known_starts: Mapping[str, float] | None = None,
    old_trucks: Sequence[TruckView] | None = None,
    new_trucks: Sequence[TruckView] | None = None,
) -> Changes:
    """`day` is that of the new plan. Without `old_day`, an order's goods and notes count as unchanged.

    `known_starts`, of the list before this one, keeps small shifts from adding up with nobody told.
    Given a plan's trucks, as its report has them, it is not driven again.
    """
    if old.now_min is not None and (new.now_min is None or new.now_min < old.now_min):
        new = new.model_copy(update={"now_min": old.now_min})  # Undo does not turn the clock back
    old_reader = SheetReader(old_day or day, old, old_day is not None, old_trucks)
    new_reader = SheetReader(day, new, trucks=new_trucks)
    same = old_reader.same_sheets(new_reader)
    before, after = old_reader.sheets(in_brief=same), new_reader.sheets(in_brief=same)
    drivers = {
        truck: "" if truck in same else for_driver(truck, before, after)
        for truck in {**before.lines, **after.lines}
    }
    plugs = {depot.id: list(at_the_plugs(depot, before, after)) for depot in day.depots}
    yards = {depot.label: [*at_the_dock(depot, before, after), *plugs[depot.id]] for depot in day.depots}

    was, now = deliveries(before), deliveries(after)
    was |= {
        order: was[order]._replace(start_min=minute)
        for order, minute in (known_starts or {}).items()
        if order in was and was[order].start_min is not None
    }
    customers = list(for_customers(day, was, now))
    known = was | {order.id: now[order.id] for order, _ in customers if order.id in now}
    trucks = [(was[order].by, it.by) for order, it in now.items() if order in was]
    return Changes(
        trucks=tuple((str(truck), f"{words}.") for truck, words in drivers.items() if words),
        yards=tuple((name, f"{'; '.join(words)}.") for name, words in yards.items() if words),
        orders=tuple(
            (it.label, f"{words}." + f" Tel. {it.phone}" * bool(it.phone)) for it, words in customers
        ),
        yard_sheets=frozenset(depot for depot, words in plugs.items() if words),
        known_starts={order: it.start_min for order, it in known.items() if it.start_min is not None},
        moved=sum(a != b and not isinstance(a, str) and not isinstance(b, str) for a, b in trucks),
        same_routes=sum(not drivers[truck] for truck in after.lines if truck not in after.broken_down),
    )


def cost_change(old: float, new: float, currency: str) -> str:
    if abs(new - old) < 0.005:
        return "It costs the same."
    return f"It costs {currency} {abs(new - old):,.2f} {'more' if new > old else 'less'}."
