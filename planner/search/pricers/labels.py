"""The life of a label: its bound, its rivals at the same station, and its way home."""

from math import inf

from planner.search.compiled import compiled
from planner.search.pricers.course import bargain_detour_km
from planner.search.pricers.curves import minutes_between
from planner.search.pricers.pricer import Label, Pricer
from planner.search.pricers.queue import push
from planner.search.problem import NOBODY, Curve, Kind, leg_kwh
from planner.search.timing import SLOP, Clock, Stretch, advance, join, lapse, stored

EXPAND = -1  # the rank of a step that extends a label, where other steps visit a corridor's station
MOST_RIVALS = 8  # labels at one station in one gap
WORTHWHILE = 1e-6  # the least saving that is looked for


@compiled
def curve_of(pricer: Pricer, station: int) -> Curve:
    return pricer.problem.curves[pricer.job.kind, pricer.problem.stations[station].supply]


@compiled
def most_kwh(kind: Kind, label: Label) -> float:
    return label.kwh if label.station == NOBODY else max(label.kwh, kind.full_kwh)


@compiled
def charge_to(pricer: Pricer, label: Label, kwh: float) -> tuple[float, float]:
    """The minutes and the money that it takes."""
    if label.station == NOBODY or kwh <= label.kwh:
        return 0.0, 0.0
    minutes = minutes_between(pricer.problem, curve_of(pricer, label.station), label.kwh, kwh)
    return minutes, (kwh - label.kwh) * pricer.problem.stations[label.station].price


@compiled
def drive_off(kind: Kind, label: Label, charging_min: float) -> Clock:
    """The clock on leaving a label's station for the road."""
    done = label.earliest + charging_min
    if label.in_yard:
        return Clock(max(done + kind.loading_after_min, kind.leave_from), kind.leave_by, 0.0)
    return Clock(done, min(label.latest + charging_min, label.until), label.paid + charging_min)


@compiled
def unplug_by(kind: Kind, label: Label, due: float) -> float:
    """When charging must end, for the truck to be on the road by `due`."""
    if not label.in_yard:
        return min(label.until, due)
    if due + SLOP < kind.leave_from:
        return -inf
    return min(label.until, min(due, kind.leave_by) - kind.loading_after_min)


@compiled
def leave_station_by(kind: Kind, label: Label, stays_in_yard: bool, due: float) -> float:
    """When charging must end, on the way to another station."""
    return min(label.until, due) if stays_in_yard else unplug_by(kind, label, due)


@compiled
def arrival(kind: Kind, label: Label, charging_min: float, way: Stretch, stays_in_yard: bool) -> Clock:
    """The clock on plugging in at the next station."""
    if stays_in_yard:
        return Clock(max(label.earliest + charging_min + way.span, way.ready), inf, 0.0)
    return advance(drive_off(kind, label, charging_min), way)


@compiled
def way_home(pricer: Pricer, gap: int, place: int) -> tuple[Stretch, float, float]:
    """Time, km and kWh from a place in a gap to the end of the course, without charging."""
    following = pricer.course[gap + 1]
    leg = pricer.problem.legs[place, following.site]
    kwh = leg_kwh(pricer.problem.kinds[pricer.job.kind], leg, pricer.course[gap].load_kg)
    way = join(lapse(0.0), leg.minutes, stored(following.rest))
    return way, leg.km + following.rest_km, kwh + following.rest_kwh


@compiled
def _detour_cost(kind: Kind, label: Label, km: float) -> float:
    """The least for driving it, and for charging to make up for it."""
    kwh = km * kind.least_kwh_per_km
    minutes = km * kind.least_min_per_km
    if not label.in_yard:
        minutes += kwh * kind.least_min_per_kwh
    if minutes > label.spare_min + SLOP:
        return inf
    money = km * kind.cost_per_km + kwh * kind.least_price
    return money + kind.cost_per_min * max(0.0, minutes - label.idle_min)


@compiled
def bound_with_detours(kind: Kind, label: Label, km: float) -> float:
    """A label's bound if it makes at least this much detour."""
    extra = _detour_cost(kind, label, km)
    if label.bargain > 0:
        extra = min(extra, _detour_cost(kind, label, max(km, label.bargain_km)) - label.bargain)
    return label.bound + extra


@compiled
def _set_energy_bound(pricer: Pricer, kind: Kind, label: Label, lacking_kwh: float) -> None:
    """Energy that cannot be had here or on return costs the road's price, or a detour to a yard."""
    later_kwh = max(0.0, lacking_kwh - (kind.full_kwh - label.kwh))
    label.bound += lacking_kwh * kind.least_price + later_kwh * pricer.job.markup_per_kwh
    label.bargain = 0.0
    if kind.road_price > kind.least_price and pricer.job.detours_known:
        room_kwh, price = kind.leave_kwh - label.kwh, kind.least_price
        if not label.in_yard:
            room_kwh = kind.full_kwh - label.kwh
            price = min(kind.road_price, pricer.problem.stations[label.station].price)
        lacking_kwh = max(0.0, lacking_kwh - (kind.home_kwh - kind.reserve_kwh))
        here_kwh = min(lacking_kwh, max(0.0, room_kwh))
        label.bargain = here_kwh * price + (lacking_kwh - here_kwh) * kind.road_price
        label.bargain -= lacking_kwh * kind.least_price
        label.bound += label.bargain
        later_km = pricer.course[label.gap + 1].bargain_km
        label.bargain_km = min(later_km, bargain_detour_km(pricer, label.gap, label.place))


@compiled
def _set_time_bound(kind: Kind, label: Label, way: Stretch, km: float, lacking_kwh: float) -> None:
    road_kwh = lacking_kwh - (max(0.0, kind.leave_kwh - label.kwh) if label.in_yard else 0.0)
    busy_min = way.span + max(0.0, road_kwh) * kind.least_min_per_kwh
    clock = drive_off(kind, label, 0.0)
    latest = clock.latest if label.in_yard else label.latest
    paid_min = max(busy_min, way.ready - min(latest, way.due))
    label.idle_min = paid_min - busy_min
    label.spare_min = min(kind.home_by - clock.earliest, kind.max_duty_min - clock.paid) - busy_min
    label.bound = label.money + km * kind.cost_per_km + (clock.paid + paid_min) * kind.cost_per_min
    if clock.paid + paid_min > kind.max_duty_min + SLOP:
        label.spare_min = -inf


@compiled
def _has_as_good_a_plug(pricer: Pricer, kind: Kind, one: Label, other: Label) -> bool:
    if one.station != other.station:
        first, second = pricer.problem.stations[one.station], pricer.problem.stations[other.station]
        if first.price > second.price or not pricer.problem.never_slower[first.supply, second.supply]:
            return False
    if one.until >= other.until:
        return True
    return one.in_yard and one.earliest + charge_to(pricer, one, kind.full_kwh)[0] <= one.until


@compiled
def _dominates(pricer: Pricer, kind: Kind, one: Label, other: Label, lacking_kwh: float) -> bool:
    """Whether `one`, charged up to the other's level if it is lower, is no later and no dearer."""
    if one.earliest > other.earliest + SLOP or not _has_as_good_a_plug(pricer, kind, one, other):
        return False
    minutes, money = charge_to(pricer, one, other.kwh)
    if one.earliest + minutes > other.earliest + SLOP:
        return False
    if one.kwh > other.kwh:  # the other has yet to buy the difference
        money -= min(one.kwh - other.kwh, max(0.0, lacking_kwh)) * kind.least_price
    extra_min = 0.0
    if not one.in_yard:  # a clock that cannot run as late may have more paid waiting ahead
        extra_min = one.paid + minutes - other.paid + max(0.0, other.latest - one.latest - minutes)
    if extra_min > SLOP and kind.max_duty_min < inf:
        return False
    return one.money + money + extra_min * kind.cost_per_min <= other.money + SLOP


@compiled
def _beats_rivals(pricer: Pricer, kind: Kind, label: Label, home_kwh: float) -> bool:
    """Whether to keep a new label. Marks the older ones that it dominates."""
    rivals, index = 0, pricer.course[label.gap].newest_label
    while index != NOBODY:
        rival = pricer.labels[index]
        index = rival.older
        if rival.place != label.place or rival.in_yard != label.in_yard:
            continue
        if rival.dominated or rival.station == NOBODY:
            continue
        if _dominates(pricer, kind, rival, label, home_kwh - label.kwh):
            return False
        rival.dominated = _dominates(pricer, kind, label, rival, home_kwh - rival.kwh)
        rivals += not rival.dominated and rival.station == label.station and rival.until == label.until
    return rivals < MOST_RIVALS


@compiled
def cost_of_going_home(
    pricer: Pricer, kind: Kind, label: Label, way: Stretch, km: float, home_kwh: float
) -> float:
    """The whole route's, if this label's station is its last; infinite if that cannot be."""
    if home_kwh > most_kwh(kind, label) + SLOP:
        return inf
    minutes, money = charge_to(pricer, label, home_kwh)
    paid = advance(drive_off(kind, label, minutes), way).paid
    if label.earliest + minutes > unplug_by(kind, label, way.due) + SLOP or paid > kind.max_duty_min + SLOP:
        return inf
    return label.money + money + km * kind.cost_per_km + paid * kind.cost_per_min


@compiled
def admit_label(pricer: Pricer) -> None:
    """Judge the label just past the last one: try its way home, and queue it if it may do better."""
    job, index = pricer.job, pricer.job.labels
    kind, label = pricer.problem.kinds[job.kind], pricer.labels[index]
    way, km, kwh = way_home(pricer, label.gap, label.place)
    home_kwh = kwh + kind.home_kwh
    if label.earliest > unplug_by(kind, label, way.due) + SLOP:
        return
    _set_time_bound(kind, label, way, km, home_kwh - label.kwh)
    _set_energy_bound(pricer, kind, label, max(0.0, home_kwh - label.kwh))
    waypoint = pricer.course[label.gap]
    bound = bound_with_detours(kind, label, waypoint.later_detours_km)
    if bound >= job.best_cost - WORTHWHILE or not _beats_rivals(pricer, kind, label, home_kwh):
        return
    label.dominated, label.older, waypoint.newest_label = False, waypoint.newest_label, index
    job.labels += 1
    cost = cost_of_going_home(pricer, kind, label, way, km, home_kwh)
    if cost < job.best_cost - WORTHWHILE:
        job.best_cost, job.best_label, job.best_kwh = cost, index, home_kwh
    if bound < job.best_cost - WORTHWHILE:
        push(pricer.queue, bound, index, EXPAND)
