"""Service and queue times for each site. The planned value is the centre of the range.

A site's own visits count as far as they are many, and for the rest it has the fleet's figure. Where typed
times differ between sites, the fleet's figure follows them as far as the logs agree.
"""

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import Any

from planner.learning.calls import ROUNDING_MIN2, Call, is_scheduled
from planner.learning.evidence import Findings
from planner.learning.result import Figure, Topic
from planner.learning.spread import Observation, Range, Spread
from planner.learning.stays import Timed, is_doubtful, queues, services
from planner.model import Customer, Day, Site
from planner.model.learned import Learned, LearnedSite, SiteMemory, StayTimes
from planner.model.places import kind_of, on_plane, yard_of
from planner.model.wording import counted
from planner.roads.distances import position_of

_RESOLUTION_MIN, _USUAL_DEV_MIN = 1.5, 10
_SLOPE_PRECISION = 1 / 0.4**2  # of how far typed differences between sites are true
_MOST_WIDENING = 3
_FIELDS = tuple(StayTimes.model_fields)


@dataclass(frozen=True)
class _Subject:
    topic: Topic
    title: str
    whose: str
    kind: str  # of deviation
    sites: Sequence[Site]

    @property
    def fields(self) -> tuple[str, str]:
        return f"{self.kind}_min", f"{self.kind}_dev_min"


class _Times:
    """What was typed for each site, what has been learned so far, and the same for a new order's site."""

    def __init__(self, day: Day) -> None:
        self.learned = day.learned or Learned()
        memory = SiteMemory(self.learned, on_plane(day))
        self.others = self.learned.other_orders or LearnedSite()
        self.known = {it.id: memory.find(kind_of(it), it.id, position_of(it)) for it in day.sites}
        self.typed = {it.id: self._as_typed(it) for it in day.sites}
        self.new: dict[str, dict[str, float]] = {it.id: {} for it in day.sites}
        self.visited: set[str] = set()

    def _as_typed(self, site: Site) -> dict[str, float]:
        sources = [self.known[site.id], self.others if isinstance(site, Customer) else None]
        typed = {name: getattr(site, name) for name in _FIELDS if hasattr(site, name)}
        for name, value in typed.items():
            earlier = (getattr(it.typed, name) for it in sources if it and getattr(it.times, name) == value)
            typed[name] = next((it for it in earlier if it is not None), value)
        return typed

    def remembered(self, day: Day) -> Learned:
        """Visited sites that the day lacks are kept, for the day on which they order again."""
        found = {id(it) for it in self.known.values()}
        sites = [it for it in self.learned.sites if it.is_visited and it.position and id(it) not in found]
        sites = [it for it in sites if it.kind == "customer"]
        for site in day.sites:
            old = self.known[site.id] or LearnedSite()
            if times := old.times.model_dump(exclude_none=True) | self.new[site.id]:
                sites.append(
                    LearnedSite(
                        kind=kind_of(site),
                        id=site.id,
                        position=position_of(site),
                        is_visited=site.id in self.visited or old.is_visited,
                        typed=StayTimes(**{name: self.typed[site.id][name] for name in times}),
                        times=StayTimes(**times),
                    )
                )
        return self.learned.replace(sites=sites, other_orders=self.others)


def learn_site_times(day: Day, calls: Sequence[Call], findings: Findings) -> Day:
    times, scheduled = _Times(day), {it.id for it in day.chargers if is_scheduled(day, it)}
    waits = [(call, minutes) for call, minutes in queues(calls) if call.stop.site not in scheduled]
    on_road, in_yard = ([it for it in day.chargers if bool(yard_of(it)) == yard] for yard in (False, True))
    for subject in (
        _Subject("Queues", "Queue", "orders", "wait", day.customers),
        _Subject("Queues", "Queue", "road chargers", "wait", on_road),
        _Subject("Queues", "Queue", "yard chargers", "wait", in_yard),
    ):
        _learn(subject, waits, times, findings)
    stays = list(services(calls))
    _learn(
        _Subject("Unloading", "Unloading time", "orders", "service", day.customers), stays, times, findings
    )
    _learn(_Subject("Loading", "Loading time", "depots", "service", day.depots), stays, times, findings)
    _widen_unseen_loading(day, times, findings)
    if not any(times.new.values()):
        return day
    parts: dict[str, Any] = {
        part: [site.model_copy(update=times.new[site.id]) for site in getattr(day, part)]
        for part in ("depots", "customers", "chargers")
    }
    return day.replace(**parts, learned=times.remembered(day))


def _learn(subject: _Subject, timed: Sequence[Timed], times: _Times, findings: Findings) -> None:
    if not subject.sites:
        return
    centre, deviation = subject.fields
    typed = {site.id: times.typed[site.id] for site in subject.sites}
    usual = {name: Counter(it[name] for it in typed.values()).most_common(1)[0][0] for name in subject.fields}
    # The values are what the typed time was short by, so that a site keeps its own where the logs are silent.
    observations = [
        Observation(
            call,
            minutes - typed[site.id][centre],
            _place(site),
            ROUNDING_MIN2,
            (1.0, typed[site.id][centre] - usual[centre]),
            is_doubtful(call, minutes),
        )
        for call, minutes in timed
        if (site := call.site) and site.id in typed
    ]
    what = f"{subject.title} at {subject.whose}"
    needs = (
        "started and left"
        if subject.kind == "service"
        else "arrived and started, and no wait for a window or booking"
    )
    if not findings.are_enough(observations, what, "usable visit", needs):
        return
    spread = Spread(observations, _RESOLUTION_MIN, (0, _SLOPE_PRECISION))
    findings.report(
        spread,
        subject.topic,
        what,
        lambda it: (
            f"the {subject.title.lower()} at {it.call.stop.written} was "
            f"{it.value + it.terms[1] + usual[centre]:.0f} min"
        ),
    )

    def figures(place: Hashable, own: dict[str, float]) -> dict[str, float]:
        found = spread.range_of(place, (1.0, own[centre] - usual[centre]))
        middle, most = _clipped_at_zero(Range(*(own[centre] + it for it in found)))
        most = max(most, spread.least_deviation(_USUAL_DEV_MIN, place))
        if not spread.count(place) and own[deviation] > usual[deviation]:  # somebody knows this site
            most = max(most, own[deviation])
        return {
            centre: round(middle, 1),
            deviation: round(most, 1) if most >= 0.5 else 0.0,
        }  # a log's rounding

    for site in subject.sites:
        old = times.known[site.id]
        if spread.count(_place(site)):
            times.visited.add(site.id)
        elif old and old.is_visited and getattr(old.times, centre) is not None:
            continue  # earlier logs knew it, and these do not
        times.new[site.id] |= figures(_place(site), typed[site.id])
    if subject.whose == "orders":
        others = times.others
        times.others = others.replace(
            typed=others.typed.replace(**usual), times=others.times.replace(**figures(None, usual))
        )
    if spread.model.within > ROUNDING_MIN2:
        findings.varies(subject.kind, spread)
    findings.figures += _figures(subject, spread, times)


def _widen_unseen_loading(day: Day, times: _Times, findings: Findings) -> None:
    """Logs seldom show loading, yet a yard's bookings rest on it. It was typed no better than unloading."""
    name = "service_dev_min"
    orders = [it.id for it in day.customers if name in times.new[it.id] and it.id in times.visited]
    if not (typed_min := sum(times.typed[it][name] for it in orders)):
        return
    ratio = min(_MOST_WIDENING, max(1, sum(times.new[it][name] for it in orders) / typed_min))
    for depot in day.depots:
        known, after = times.known[depot.id], round(ratio * times.typed[depot.id][name], 1)
        if times.new[depot.id] or (known and known.is_visited):
            continue
        times.new[depot.id][name] = after
        if after != depot.service_dev_min:
            figure = "Loading time, deviation", depot.label, "min", depot.service_dev_min, after
            findings.figures.append(Figure("Loading", *figure, "widened as for unloading"))


def _place(site: Site) -> Hashable:
    """Orders at one address share its visits."""
    return (position_of(site) if isinstance(site, Customer) else None) or site.id


def _clipped_at_zero(found: Range) -> tuple[float, float]:
    """The centre and deviation with this mean and highest value, given that a drawn time stops at 0."""
    mean, high = max(0.0, found.mean), max(0.0, found.high)
    if high <= 2 * mean:
        return mean, high - mean
    deviation = high if high >= 4 * mean else high**2 / (4 * mean)
    return high - deviation, deviation


def _figures(subject: _Subject, spread: Spread, times: _Times) -> list[Figure]:
    figures = []
    for name, title in zip(subject.fields, (subject.title, f"{subject.title}, deviation"), strict=True):
        pairs = [(getattr(it, name), times.new[it.id].get(name, getattr(it, name))) for it in subject.sites]
        before, after = (round(fmean(values), 1) for values in zip(*pairs, strict=True))
        whose = f"All {subject.whose}, on average"
        figures.append(Figure(subject.topic, title, whose, "min", before, after, spread.evidence("visit")))
        for site, (before, after) in zip(subject.sites, pairs, strict=True):
            visits = spread.count(_place(site))
            source = "the fleet's figure" if name in times.new[site.id] else "from earlier logs"
            evidence = counted(visits, "visit") if visits else f"no visit: {source}"
            if before != after:
                figures.append(
                    Figure(subject.topic, title, site.label, "min", before, after, evidence, site.id)
                )
    return figures
