"""What to tell a yard's staff: other goods to load, other times at the dock, and other work at the plugs."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from math import inf

from planner.model import Charger, Depot, TruckName
from planner.reports.changes.sheets import PlanSheets, SheetLine, still_to_come
from planner.reports.formatting import target_percent
from planner.reports.plugs import plug_label


def at_the_dock(depot: Depot, old: PlanSheets, new: PlanSheets) -> Iterator[str]:
    for truck in {**old.lines, **new.lines}:
        sheets = still_to_come(old.lines.get(truck, ()), new.lines.get(truck, ()))
        before, after = (list(_loadings(depot, lines)) for lines in sheets)
        if before != after:
            yield (
                f"loads {truck} {', then '.join(words for words, _ in after)}"
                if after
                else f"does not load {truck}"
            )


def at_the_plugs(depot: Depot, old: PlanSheets, new: PlanSheets) -> Iterator[str]:
    """Nothing if what is still to come on the yard's sheet is the same."""
    now_min = -inf if new.plan.now_min is None else new.plan.now_min
    before, after = (_plug_stays(depot, sheets, now_min) for sheets in (old, new))
    for truck in {**before, **after}:
        if before.get(truck) != (stays := after.get(truck)):
            yield f"charges {truck} {', then '.join(stays)}" if stays else f"does not charge {truck}"


def _loadings(depot: Depot, lines: Sequence[SheetLine]) -> Iterator[tuple[str, list[str]]]:
    """Each in words, and with its orders' goods. The last delivered is loaded first."""
    docks = [at for at, line in enumerate(lines) if line.kind == "loading"]
    for at, end in zip(docks, [*docks[1:], len(lines)], strict=False):
        if lines[at].id == depot.id:
            orders = [line for line in reversed(lines[at:end]) if line.kind == "order" and line.is_on_dock]
            when = f"at {lines[at].starts} " if lines[at].starts else ""
            yield f"{when}with {', '.join(it.id for it in orders) or 'nothing'}", [it.goods for it in orders]


def _plug_stays(depot: Depot, sheets: PlanSheets, now_min: float) -> dict[TruckName, list[str]]:
    stays, clock = defaultdict(list), sheets.day.clock
    for hold in sheets.holds:
        stay, charger, shift = hold.stay, hold.stay.visit.site, hold.truck.shift
        if isinstance(charger, Charger) and charger.depot == depot.id and hold.to_min > now_min:
            target = target_percent(hold.truck.soc(stay.stop.target_kwh or 0.0))
            plug = plug_label(charger.label, charger, stay.visit.plug or 1)
            held, booked = clock.span(hold.from_min, hold.to_min), clock.span(*stay.booked)
            if steps := stay.power_changes:
                power = [f"{clock.span(start, end)} {words}" for start, end, words in steps if end > now_min]
            else:
                power = [f"power {booked}"] * (booked != held) + stay.power_lines
            stays[TruckName(shift.vehicle.id, shift.truck)].append(
                f"to {target} on {plug}, {held}" + f" ({', '.join(power)})" * bool(power)
            )
    return stays
