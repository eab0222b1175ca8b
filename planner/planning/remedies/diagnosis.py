"""Names what keeps each order out, and then finds its remedy, as far as the time allows."""

from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial
from math import inf

from planner.instance.consignments import Consignment, consignment_by_order
from planner.io.numbering import with_numbers
from planner.model import Customer, Day, Route, Settings, Unserved
from planner.model.plan import IMPOSSIBLE, Remedy
from planner.model.policy import for_expected_day
from planner.planning.insertion import left_out
from planner.planning.remedies.changes import (
    Part,
    advice_of,
    changed,
    goods_fields,
    records_of,
    remedy_of,
    remedy_with_routes,
    splits_in,
)
from planner.planning.remedies.regrouping import placed_groups, regrouped
from planner.planning.remedies.relaxations import (
    Changes,
    Relaxation,
    Used,
    all_the_way,
    fewest,
    first_that_serves,
    grids,
    least,
    tiers,
)
from planner.planning.remedies.splitting import PartPlacer, parts_after
from planner.planning.trips import TripPlanner
from planner.risk.reach import ON_THE_WORST_DAY, Diagnosis, impossible_orders
from planner.runtime.method_cache import cached_method
from planner.search import (
    SERVED_UNPROTECTED,
    Booker,
    Budget,
    FixedRoutePricer,
    OutOfTimeError,
    Solution,
    WarmStart,
)

LEAST_TRIES, TRIES_PER_ORDER, SHARE_OF_TIME = 100, 20, 0.4  # of a brief search
DAYS_KEPT = 6  # many orders ask about the same changed day
ITERATIONS_PER_DAY, LEAST_DAYS = 50, 8  # under an iteration limit, where the clock may decide nothing
WITHOUT_REMEDY = ("untried", "road")  # causes
CUT_SHORT = "No time was left to look for the smallest change that serves it."
NONE_FOUND = "No change to its window or load, the hours, the plugs or the fleet was found that serves it."
BREAKS = "It is kept out by the drivers' hours: with the breaks that they require, no truck is in time."
ON_CLEAR_ROADS = "Rush hours are the cause: on clear roads it could be served."
NOR_UNPROTECTED = (
    "That is on the worst day, but on the expected day no way was found to charge in time either."
)


def explained(
    solution: Solution,
    budget: Budget,
    checkpoint: Callable[[], None] | None = None,
    *,
    kept: Sequence[Route] | None = None,
) -> list[Unserved]:
    """The orders that the solution leaves out. An optional one gets no remedy, and a consignment one for all.

    `kept` are the routes of a solution that was not searched, and only holds their bookings.
    `checkpoint` is called while a changed day is packed, in place of a look at the budget.
    """
    found = solution.findings()
    optional = [left_out(order, found.pop(order)) for order in solution.day.skip_costs if order in found]
    if not found:
        return optional
    consignments = consignment_by_order(solution.day)
    leads = {order: _lead_of(consignments[order], found) for order in found}
    found = {order: finding for order, finding in found.items() if leads[order] == order}
    explainer = _Explainer(solution, kept, found, consignments, budget, checkpoint or budget.require_time)
    orders = [order for order, finding in found.items() if finding.cause not in WITHOUT_REMEDY]
    to_do = set(orders)
    with suppress(OutOfTimeError):
        named = explainer.name_the_grid(orders) if kept is None else set()
        for order in (order for order in orders if order not in named):
            explainer.name_the_cause(order)
        for order in sorted(orders, key=lambda order: order not in explainer.remedies):
            explainer.find_the_remedy(order)
            to_do.remove(order)
    failed = {it: _unserved(it, found[it], explainer.remedies.get(it), it in to_do) for it in found}
    return [*(failed[lead].model_copy(update={"id": order}) for order, lead in leads.items()), *optional]


def _lead_of(consignment: Consignment, found: Mapping[str, Diagnosis]) -> str:
    """The order whose finding speaks for all."""
    out = [order for order in consignment.ids if order in found]
    return min(out, key=lambda order: (found[order].cause == "untried", found[order].cause not in IMPOSSIBLE))


def _unserved(order: str, finding: Diagnosis, remedy: Remedy | None, was_cut_short: bool) -> Unserved:
    if remedy:
        finding = replace(finding, advice=advice_of(remedy))
    elif was_cut_short:
        finding = replace(finding, advice=f"{finding.advice} {CUT_SHORT}".strip())
    elif finding.cause not in WITHOUT_REMEDY:
        finding = replace(finding, advice=f"{finding.advice} {NONE_FOUND}".strip())
    return Unserved(id=order, reason=finding.reason, cause=finding.cause, remedy=remedy)


class _Explainer:
    def __init__(
        self,
        solution: Solution,
        kept: Sequence[Route] | None,
        found: dict[str, Diagnosis],
        consignments: Mapping[str, Consignment],
        budget: Budget,
        checkpoint: Callable[[], None],
    ) -> None:
        """`found` is kept up to date."""
        self._solution, self._kept, self._found = solution, kept, found
        self._day, self._settings = solution.day, solution.settings
        self._at_first, self._consignments = dict(found), consignments
        self._lone = {order for order, finding in found.items() if finding.cause in IMPOSSIBLE}
        self._tester = _ChangeTester(solution, consignments, budget, checkpoint, self._lone)
        self._relaxations: dict[str, list[Relaxation] | None] = {}
        self.remedies: dict[str, Remedy] = {}

    def name_the_grid(self, orders: Sequence[str]) -> set[str]:
        """A weak grid shapes every route, so more power may only help once the plan is rearranged."""
        relaxations, crowded = list(grids(self._day)), [order for order in orders if order not in self._lone]
        if not (relaxations and crowded):
            return set()
        # What more searching serves by itself is not to be blamed on the grid.
        served = self._tester.rearranged(all_the_way(relaxations), len(crowded))
        gained = len(served) - self._solution.served
        if gained <= 0 or len(served) <= len(self._tester.rearranged((), gained)):
            return set()
        for order in (named := served.keys() & crowded):
            own = [relaxation for relaxation in relaxations if relaxation.record.id == served[order]]
            self._found[order] = _with_limits(self._found[order], own or relaxations, alone=False)
        return named

    def name_the_cause(self, order: str) -> None:
        finding, alone = self._found[order], order in self._lone
        if alone:
            finding = self._found[order] = self._looked_into(order, finding)
            self._work_out(order)
            if finding.cause != "range":
                return
        if self._fits_as_it_is(order):
            self._relaxations[order] = None
        elif relaxations := self._relaxations_for(order):
            self._found[order] = _with_limits(finding, relaxations, alone)
            if not alone and all(
                len(relaxation.steps) == 1 for relaxation in relaxations
            ):  # nothing is left to cut down
                self.find_the_remedy(order)

    def find_the_remedy(self, order: str) -> None:
        tester = self._tester
        if order in self.remedies and order not in self._lone:
            return
        if order in self._lone and self._break_up(order):
            return
        if order not in self.remedies:
            if not (relaxations := self._relaxations_for(order)):
                return
            if order not in self._lone:
                if any(
                    relaxation.cause == "grid" for relaxation in relaxations
                ):  # perhaps that of another yard
                    self._found[order] = _with_limits(self._at_first[order], relaxations, alone=False)
                return self._offer(order, least(relaxations, partial(tester.in_plan, order)))
            self._make_possible(order, least(relaxations, partial(tester.alone, order)))
        if splits_in(self._day, self.remedies[order].customers):
            return self._place_the_parts(order)
        first = tuple(records_of(self.remedies[order]))  # makes it possible; it may yet have to fit

        def serves(more: Changes) -> set[str] | None:
            return tester.in_plan(order, first + more)

        if serves(()):
            self._offer(order, first)
        elif relaxations := first_that_serves(
            self._tiers(changed(self._day, first), order, alone=False), serves
        ):
            self._offer(order, first + least(fewest(relaxations, serves), serves))

    def _break_up(self, order: str) -> bool:
        """Whether it is the remedy to carry its consignment in several."""
        groups = regrouped(self._day, self._consignments[order], self._solution.protection.covers_demand)
        if not groups:
            return False
        routes = self._numbered_routes()
        if placed := placed_groups(self._day, groups, routes, self._tester.booker):
            self.remedies[order] = remedy_with_routes(self._day, placed[0], routes, placed[1])
        return placed is not None

    def _numbered_routes(self) -> Sequence[Route]:
        """From 1 again, since this day's counts leave out the trucks that are out."""
        own = self._solution.routes() if self._kept is None else self._kept
        return with_numbers(tuple(route.model_copy(update={"truck": None}) for route in own))

    def _make_possible(self, order: str, changes: Changes) -> None:
        """Where the changes cut the order down, the remedy has the other parts too."""
        day = changed(
            self._day, (it for it in changes if isinstance(it, Customer))
        )  # its source may change too
        rest = [it for whole, first in self._cut_down(changes) for it in parts_after(day, whole, first)]
        self.remedies[order] = remedy_of(self._day, (*changes, *rest))

    def _cut_down(self, records: Sequence[Part]) -> list[tuple[Customer, Customer]]:
        """The order that these leave with less goods, if there is one, and what they leave of it."""
        parts = (it for it in records if isinstance(it, Customer) and it.id in self._consignments)
        pairs = ((_order_of(self._day, part.id), part) for part in parts)
        return [(whole, first) for whole, first in pairs if goods_fields(first) != goods_fields(whole)]

    def _place_the_parts(self, order: str) -> None:
        """If they find no room, the remedy stays one of full loads, with which to plan the day anew."""
        if self._settings.adaptive or self._solution.scenarios is not None:  # new sites get other scenarios
            return
        records = records_of(self.remedies[order])
        ((original, first),) = self._cut_down(records)
        if not set(self._consignments[order].ids) <= {first.id, first.loaded_at}:  # more ride with the first
            return
        whole = first.model_copy(update=goods_fields(original))
        parts = [part for split in splits_in(self._day, records) for part in split[1:]]
        besides = tuple(record for record in records if record is not first and record not in parts)
        routes = self._numbered_routes()
        placer = PartPlacer(
            changed(self._day, besides), whole, routes, lambda more: self._tester.booker(besides + more)
        )
        if placed := placer.placed():
            added, fuller = placed
            self.remedies[order] = remedy_with_routes(self._day, (*besides, *added), routes, fuller)

    def _fits_as_it_is(self, order: str) -> bool:
        """As it may once another remedy has added a truck or a plug."""
        if order in self._lone or not self._tester.in_plan(order, ()):
            return False
        self._found[order] = Diagnosis("room", "There is room for it now.")
        self._offer(order, ())
        return True

    def _work_out(self, order: str) -> None:
        """The least that passes on paper, if pricing agrees. That spares most of the trials."""
        on_paper = partial(self._tester.on_paper, order)
        if on_paper(()) is None and (
            relaxations := first_that_serves(self._tiers(self._day, order, True), on_paper)
        ):
            relaxations = fewest(relaxations, on_paper)
            if self._tester.alone(order, changes := least(relaxations, on_paper)):
                self._make_possible(order, changes)
                self._relaxations[order] = relaxations

    def _looked_into(self, order: str, finding: Diagnosis) -> Diagnosis:
        """Arithmetic cannot see whether the protection, the jams or the breaks leave too little time."""
        if finding.cause not in ("range", "protection"):
            return finding
        if not self._solution.protection.is_expected_day:
            if self._tester.alone(order, (), for_expected_day(self._settings)):
                facts = (
                    finding.facts
                    if finding.cause == "protection"
                    else f"{finding.facts} {SERVED_UNPROTECTED}"
                )
                return replace(finding, cause="protection", facts=facts)
            if finding.cause == "protection":
                facts = finding.facts.removesuffix(ON_THE_WORST_DAY)
                return replace(finding, cause="range", facts=f"{facts}{NOR_UNPROTECTED}")
        if self._day.travel.rush and self._tester.alone(order, (), on_clear_roads=True):
            return replace(finding, facts=f"{finding.facts} {ON_CLEAR_ROADS}")
        restless = tuple(
            kind.model_copy(update={"breaks": "none"}) for kind in self._day.vehicles if kind.takes_breaks
        )
        if restless and self._tester.alone(order, restless):
            return Diagnosis("shift", BREAKS, "Lengthen the shift, or widen its window.")
        return finding

    def _relaxations_for(self, order: str) -> list[Relaxation] | None:
        if order not in self._relaxations:
            alone = order in self._lone
            serves = partial(self._tester.alone if alone else self._tester.in_plan, order)
            sets = self._tiers(self._day, order, alone)
            # An order that is impossible on its own is often beyond all help, which one trial shows.
            is_hopeless = alone and not first_that_serves(sets[-1:], serves)
            relaxations = None if is_hopeless else first_that_serves(sets, serves)
            self._relaxations[order] = relaxations and fewest(relaxations, serves)
        return self._relaxations[order]

    def _tiers(self, day: Day, order: str, alone: bool) -> list[list[Relaxation]]:
        consignment = Consignment(tuple(_order_of(day, it) for it in self._consignments[order].ids))
        return tiers(day, consignment, self._settings, alone=alone)

    def _offer(self, order: str, changes: Changes) -> None:
        # The routes of an adaptive plan need more than the search to be proved.
        routes = () if self._settings.adaptive else self._tester.routes(order, changes)
        self.remedies[order] = remedy_with_routes(self._day, changes, self._routes, routes)

    @cached_property
    def _routes(self) -> set[Route]:
        return set(self._solution.routes())


def _order_of(day: Day, order: str) -> Customer:
    return next(customer for customer in day.customers if customer.id == order)


def _with_limits(finding: Diagnosis, relaxations: Sequence[Relaxation], alone: bool) -> Diagnosis:
    limits = [relaxation.limit for relaxation in relaxations if relaxation.limit]
    if len(limits) > 1:
        finding = replace(
            finding, facts=f"{finding.facts} It is kept out by several limits together: {'; '.join(limits)}."
        )
    elif limits:
        finding = replace(finding, facts=f"{finding.facts} It is kept out by {limits[0]}.")
    if alone:
        return finding
    causes = [relaxation.cause for relaxation in relaxations]
    return replace(finding, cause=min(causes, key=("grid", "plugs", "trucks", "hours").index))


class _ChangeTester:
    """Whether a changed day serves an order: priced on its own, or added to the plan.

    Each trial raises `OutOfTimeError` once the budget is spent.
    """

    def __init__(
        self,
        solution: Solution,
        consignments: Mapping[str, Consignment],
        budget: Budget,
        checkpoint: Callable[[], None],
        lone: Collection[str],
    ) -> None:
        """`lone` are the orders that will be priced on their own."""
        self._solution, self._budget, self._checkpoint = solution, budget, checkpoint
        self._day, self._settings = day, settings = solution.day, solution.settings
        self._consignments, lone = consignments, {it for order in lone for it in consignments[order].ids}
        self._days_left = (
            inf if budget.iterations is None else LEAST_DAYS + budget.iterations // ITERATIONS_PER_DAY
        )
        # Without the other orders a day packs in no time, but scenarios and demand sets go by all of them.
        needs_all = settings.policy == "threshold" or settings.demand_set
        few = tuple(order for order in day.customers if order.id in lone or needs_all)
        self._small_day = day.model_copy(update={"customers": few})
        self._pricer = cached_method(self._new_pricer, DAYS_KEPT)
        self._warm_start = cached_method(self._new_warm_start, DAYS_KEPT)

    def on_paper(self, order: str, changes: Changes) -> Used | None:
        """Whether arithmetic has nothing against it: a hint, at a small part of the cost of pricing."""
        self._budget.require_time()
        orders, ids = self._consignments[order].orders, self._consignments[order].ids
        day = changed(self._day.model_copy(update={"customers": orders}), changes)
        return None if impossible_orders(day, self._settings) else {*ids, *(record.id for record in changes)}

    def alone(
        self, order: str, changes: Changes, settings: Settings | None = None, on_clear_roads: bool = False
    ) -> Used | None:
        self._budget.require_time()
        day, pricer = self._pricer(changes, settings or self._settings, on_clear_roads)
        trips = TripPlanner(day)
        for truck in (truck for truck in day.vehicles if pricer.can_leave(truck.id)):
            for calls in trips.places(truck.id, (), order):
                if priced := pricer.price(truck.id, calls):
                    return {truck.id, *(stop.id for stop in priced[1].stops)}
        return None

    def in_plan(self, order: str, changes: Changes) -> Used | None:
        self._budget.require_time()
        start = self._warm_start(changes)
        if (inserted := start.try_order(order)) is None:
            return None
        truck, chargers = inserted
        yards = {charger.depot for charger in start.day.chargers if charger.depot and charger.id in chargers}
        return {*self._consignments[order].ids, truck.id, truck.depot, truck.last_depot, *chargers, *yards}

    def rearranged(self, changes: Changes, out: int) -> dict[str, str]:
        """The required orders that a brief search of the changed day serves, each with its depot."""
        budget, start = self._budget, self._warm_start(changes)
        leave_s = budget.seconds_left() * (1 - SHARE_OF_TIME) if budget.seconds_left() < inf else 0.0
        tries = min(LEAST_TRIES + TRIES_PER_ORDER * out, budget.iterations or inf)
        served = start.search_on(tries, lambda: budget.seconds_left() > leave_s)
        return {order: truck.depot for order, truck in served.items()}

    def routes(self, order: str, changes: Changes) -> Sequence[Route]:
        """All those of the plan with the order added; none if it does not fit."""
        return self._warm_start(changes).routes_with(order)

    def booker(self, changes: Changes) -> Booker:
        self._budget.require_time()
        day = self._changed(self._day, changes)
        return Booker(day, self._settings, protection=self._solution.protection, checkpoint=self._checkpoint)

    def _new_pricer(
        self, changes: Changes, settings: Settings, on_clear_roads: bool
    ) -> tuple[Day, FixedRoutePricer]:
        day, scenarios = self._changed(self._small_day, changes), self._solution.scenarios
        if on_clear_roads:
            day = day.model_copy(update={"travel": day.travel.model_copy(update={"rush": None})})
        return day, FixedRoutePricer(
            day, settings, scenarios, checkpoint=self._checkpoint, prefers_short=True
        )

    def _new_warm_start(self, changes: Changes) -> WarmStart:
        return WarmStart(self._solution, self._changed(self._day, changes), self._checkpoint)

    def _changed(self, day: Day, changes: Changes) -> Day:
        self._days_left -= 1
        if self._days_left < 0:
            raise OutOfTimeError
        return changed(day, changes)
