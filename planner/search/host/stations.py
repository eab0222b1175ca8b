"""Chargers as the search sees them: identical plugs at one place are one station."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import product
from math import inf

import numpy as np
from numpy.typing import NDArray

from planner.driving import power_steps
from planner.model import Charger, Day, Vehicle
from planner.search.host.padding import Padding
from planner.search.problem import Bend, Curve
from planner.search.structs import Table, table


def group_chargers(day: Day, *, on_road: bool) -> list[list[Charger]]:
    """The working chargers of each station: those in yards, the weakest first, then those on the road."""
    groups: dict[Charger, list[Charger]] = defaultdict(list)
    for charger in day.chargers:
        if charger.plugs != 0 and (on_road or charger.depot):
            has_own_roads = charger.depot is None and day.travel.ids is not None
            likeness = {"id": charger.id if has_own_roads else "", "name": None, "plugs": 1}
            groups[charger.model_copy(update=likeness)].append(charger)
    return sorted(groups.values(), key=lambda group: _most_kw(group[0]) if group[0].depot else inf)


def _most_kw(charger: Charger) -> float:
    return min(charger.power_kw or inf, max((kw for _, kw in charger.curve or ()), default=inf))


def number_supplies(
    chargers: Sequence[Charger], paddings: Sequence[Padding]
) -> tuple[list[int], list[Charger]]:
    """Each charger's supply, and a charger to stand for each supply."""
    limits = [
        (charger.power_kw, charger.curve, *(each.slowdown_at(charger) for each in paddings))
        for charger in chargers
    ]
    examples = dict(zip(limits, chargers, strict=True))
    numbers = {limit: number for number, limit in enumerate(examples)}
    return [numbers[limit] for limit in limits], list(examples.values())


def pack_curves(
    vehicles: Sequence[Vehicle], supplies: Sequence[Charger], paddings: Sequence[Padding]
) -> tuple[Table[Curve], Table[Bend]]:
    """A row of curves for each kind of truck under the first padding, then under the next."""
    curves = table(Curve, len(paddings) * len(vehicles), len(supplies))
    bends: list[tuple[float, float, float]] = []
    for kind, (padding, vehicle) in enumerate(product(paddings, vehicles)):
        for supply, charger in enumerate(supplies):
            first = len(bends)
            kwh = minute = min_per_kwh = 0.0
            for from_kwh, kw in power_steps(vehicle, charger):
                minute += (from_kwh - kwh) * min_per_kwh
                kwh, min_per_kwh = from_kwh, 60 / kw * (1 + padding.slowdown_at(charger))
                bends.append((kwh, minute, min_per_kwh))
            curves[kind, supply].first_bend, curves[kind, supply].last_bend = first, len(bends) - 1
    packed = table(Bend, len(bends))
    packed.kwh[:], packed.minute[:], packed.min_per_kwh[:] = np.reshape(bends, (-1, 3)).T
    return curves, packed


def rank_supplies(curves: Table[Curve], bends: Table[Bend]) -> NDArray[np.bool_]:
    """Whether one supply charges every kind of truck at every level at least as fast as another."""
    never_slower = np.ones((curves.shape[1],) * 2, dtype=np.bool_)
    kwh, min_per_kwh = bends.kwh, bends.min_per_kwh
    for firsts, lasts in zip(curves.first_bend, curves.last_bend, strict=True):
        spans = [slice(first, last + 1) for first, last in zip(firsts, lasts, strict=True)]
        levels = np.unique([level for span in spans for level in kwh[span]])
        paces = [min_per_kwh[span][np.searchsorted(kwh[span], levels, side="right") - 1] for span in spans]
        for pace in np.transpose(paces):
            never_slower &= pace[:, None] <= pace
    return never_slower
