"""The limits of a day that may keep orders out, and the day without each."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from planner.model import Day

MOST_NAMED = 3


@dataclass(frozen=True)
class Limit:
    words: str  # with a place for the sites that have it
    remedy: str
    part: str  # of the day
    lifted: Callable[..., dict[str, object]]  # the changes to each record of that part
    sites: Mapping[str, str] = field(default_factory=dict)  # their names, by id

    def lift(self, day: Day) -> Day:
        records = tuple(each.model_copy(update=self.lifted(each)) for each in getattr(day, self.part))
        return day.model_copy(update={self.part: records})

    def name(self, used: Collection[str]) -> str:
        """With the sites that a route uses, if it uses any of them."""
        names = [name for site, name in self.sites.items() if site in used] or list(self.sites.values())
        *others, last = [*names[:MOST_NAMED], "others"] if len(names) > MOST_NAMED else names or [""]
        return self.words.format(f"{', '.join(others)} and {last}" if others else last)


def limits_of(day: Day) -> Iterator[Limit]:
    if grids := {
        d.id: f"{d.label} at {d.grid_limit_kw:,g} kW" for d in day.depots if d.grid_limit_kw is not None
    }:
        remedy = "raise grid_limit_kw or let trucks plug in earlier"
        yield Limit("the grid limit of {}", remedy, "depots", lambda _: {"grid_limit_kw": None}, grids)
    if dead := {charger.id: charger.label for charger in day.chargers if charger.plugs == 0}:
        words = "{} being out of order"
        yield Limit(words, "mend a plug", "chargers", lambda c: {"plugs": 1} if c.plugs == 0 else {}, dead)
    if yards := {depot.id: depot.label for depot in day.depots if depot.staffed_windows is not None}:
        remedy = "staff the yard for longer"
        yield Limit("the staffed hours of {}", remedy, "depots", lambda _: {"staffed_windows": None}, yards)
    if any(charger.plugs for charger in day.chargers):
        yield Limit(
            "the number of plugs", "add a plug", "chargers", lambda c: {"plugs": None} if c.plugs else {}
        )
    if any(vehicle.breaks for vehicle in day.vehicles):
        remedy = "add a truck or widen windows to leave time for breaks"
        yield Limit("the drivers' hours", remedy, "vehicles", lambda _: {"breaks": None})


def kept_out_by(limits: Sequence[Limit], used: Collection[str]) -> str:
    """`used` are the sites of the route that serves the order without these limits."""
    names, remedies = (
        "; ".join(limit.name(used) for limit in limits),
        "; ".join(limit.remedy for limit in limits),
    )
    if len(limits) == 1:
        return f"It is kept out by {names}: without that, a truck can serve it. {remedies.capitalize()}."
    return (
        f"It is kept out by several limits together, and is served without them: {names}. Try to {remedies}."
    )
