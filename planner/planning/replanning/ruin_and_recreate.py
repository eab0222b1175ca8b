"""The search for room around the orders that need a place, in which every change has a price."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from random import Random

from planner.model import TruckName
from planner.model.plan import idle_trucks
from planner.planning.insertion import Tours
from planner.planning.optional_orders import served_by
from planner.planning.replanning.budget import ReplanBudget
from planner.planning.replanning.editor import RouteEditor

MOST_MOVED = 5  # other orders that may change truck, for each that needs a place
# What a change has to save, in shares of what the plan costs for each order.
_PRICE_OF_MOVING, _PRICE_OF_TOUCHING = 0.3, 0.1
_PATIENCE, _PATIENCE_WHILE_OUT = 250, 1000  # rounds without a better plan
_NEAR, _NEAR_TRUCKS_FROM = 20, 100  # neighbours that may make room; and whose trucks are tried
_BATCH = 10  # orders that are tried between two looks at the clock
_EMPTIES_A_TRUCK, _STEPS_SIDEWAYS = 0.15, 0.3  # how often


@dataclass(frozen=True)
class _RepairAttempt:
    tours: Tours
    out: tuple[str, ...]  # of the required orders
    moved: tuple[str, ...]  # to another truck, or off every truck
    rank: tuple[int, int, float]  # the lowest is the best


class RuinAndRecreate:
    def __init__(
        self,
        editor: RouteEditor,
        tours: Tours,
        homes: Mapping[str, TruckName],
        trucks_out: Collection[TruckName],
    ) -> None:
        """`homes` say where each order was, if that truck still drives."""
        self._editor, self._booker, self._inserter = editor, editor.booker, editor.inserter
        self._homes, self._random = homes, Random(editor.settings.seed)
        self._barred = {*trucks_out, *editor.locked_trucks}  # they take no order
        self.promised = {order for route in editor.old.routes for order in editor.orders_of(route)}
        served = sum(len(tour.orders) for tour in tours.values())
        self._order_cost = abs(_cost(tours)) / max(1, served)
        self._skip_costs = editor.day.skip_costs
        self._start, self._start_cost = tours, self._total(tours)
        self.untried: list[str] = []  # for lack of time
        self._placed = served_by(tours)

    def run(
        self, waiting: Sequence[str], were_out: Sequence[str], budget: ReplanBudget, share: float
    ) -> _RepairAttempt:
        """Orders that `were_out` before get only the room that is left. Rounds take `share` of the time."""
        impossible = [order for order in waiting if not self._booker.holds_alone(order)]
        best = current = self._tried_once(self._start, waiting, (), budget)
        most_moved = MOST_MOVED * (len(waiting) - len(impossible))
        impossible = [order for order in impossible if order in best.out]
        loose = [order for order in waiting if order not in impossible]
        rounds = since_better = 0
        while (
            loose
            and not self.untried
            and budget.goes_on(
                share, rounds, self._total(best.tours), len(best.tours), len(best.out) + len(were_out)
            )
        ):
            unplaced = [order for order in current.out if order not in impossible]
            if since_better >= (_PATIENCE_WHILE_OUT if len(best.out) > len(impossible) else _PATIENCE):
                break
            rounds, since_better = rounds + 1, since_better + 1
            trial = self._round(current, unplaced, loose)
            if trial is None or self._disturbed(trial) > most_moved:
                continue
            if self._changes_unrelated_routes(trial, loose):
                continue
            steps_sideways = (
                unplaced and len(trial.out) == len(current.out) and self._random.random() < _STEPS_SIDEWAYS
            )
            if trial.rank <= current.rank or steps_sideways:
                current = trial
            if trial.rank < best.rank:
                best, since_better = trial, 0
        return self._tried_once(best.tours, were_out, best.out, budget)

    def with_what_pays(self, tours: Tours, has_time: Callable[[], bool]) -> Tours:
        """Only a route that changes anyway gives up optional orders. Any route may take one on."""
        if not self._skip_costs:
            return tours
        optional, skipped = self._editor.optional_orders, {order.id for order in self._editor.old.unserved}
        for truck in [truck for truck, tour in tours.items() if not tour.kept]:
            tours = optional.without_what_does_not_pay(tours, truck)
        settled = served_by(tours) | self._editor.pinned
        out = optional.dearest_first(order for order in self._skip_costs if order not in settled)
        out.sort(key=skipped.__contains__)  # those have had their chance, in case the time runs out
        return optional.with_what_pays(tours, out, self._surcharges, has_time)

    def _disturbed(self, trial: _RepairAttempt) -> int:
        """Orders that had a place and lose it. Any number may go to the carrier for a required one."""
        moved = self._placed.intersection(trial.moved)
        skipped = (moved & self._skip_costs.keys()) - served_by(trial.tours) if self._skip_costs else set()
        return len(moved) - len(skipped)

    def _total(self, tours: Tours) -> float:
        served = served_by(tours) if self._skip_costs else set()
        return _cost(tours) + sum(price for order, price in self._skip_costs.items() if order not in served)

    def _tried_once(
        self, tours: Tours, orders: Sequence[str], out: Sequence[str], budget: ReplanBudget
    ) -> _RepairAttempt:
        trips = self._editor.trips
        firsts = trips.one_of_each(orders)
        attempt = self._recreated(tours, trips.with_consignments(firsts[:_BATCH]), out, makes_room=True)
        for first in range(_BATCH, len(firsts), _BATCH):
            if not budget.has_time():
                untried = trips.with_consignments(firsts[first:])
                self.untried += untried
                return self._recreated(attempt.tours, (), [*attempt.out, *untried])
            batch = trips.with_consignments(firsts[first : first + _BATCH])
            attempt = self._recreated(attempt.tours, batch, attempt.out, makes_room=True)
        return attempt

    def _changes_unrelated_routes(self, trial: _RepairAttempt, loose: Sequence[str]) -> bool:
        """Whether a route changes that no chain of moved orders ties to one that needed a place."""
        trucks, homes = _trucks_by_order(trial.tours), self._homes
        tied = {trucks.get(order) for order in loose} | {
            t for t, tour in self._start.items() if not tour.kept
        }
        links = [{homes[order], trucks.get(order)} - {None} for order in trial.moved]
        while joining := {truck for link in links if link & tied for truck in link} - tied:
            tied |= joining
        untied = ((trial.tours.get(truck), tour) for truck, tour in self._start.items() if truck not in tied)
        return any(now is None or now.calls != before.calls for now, before in untied)

    def _round(self, current: _RepairAttempt, unplaced: list[str], loose: list[str]) -> _RepairAttempt | None:
        random, trucks = self._random, _trucks_by_order(current.tours)
        loose = list(dict.fromkeys([*loose, *current.moved]))
        centre = random.choice(unplaced if unplaced and random.random() < 0.8 else loose)
        chosen = [centre, *random.sample(loose, min(len(loose), random.randrange(4)))]
        near = [order for order in self._booker.neighbours(centre, _NEAR) if order in trucks]
        for neighbour in random.sample(near, min(len(near), random.randrange(3))):
            orders = current.tours[trucks[neighbour]].orders
            length = (
                len(orders) if random.random() < _EMPTIES_A_TRUCK else random.randint(1, min(2, len(orders)))
            )
            first = min(orders.index(neighbour), len(orders) - length)
            chosen += orders[first : first + length]
        removed = [
            order
            for order in self._editor.trips.with_consignments(chosen)
            if order not in self._editor.pinned and trucks.get(order) not in self._editor.locked_trucks
        ]
        tours = current.tours
        for truck in dict.fromkeys(trucks[order] for order in removed if order in trucks):
            if (emptier := self._inserter.removed(tours, truck, removed)) is None:
                return None
            tours = emptier
        random.shuffle(removed)
        removed.sort(key=lambda order: (order in self._skip_costs, order != centre))
        return self._recreated(tours, removed, [order for order in current.out if order not in removed])

    def _recreated(
        self, tours: Tours, pending: Sequence[str], left_out: Sequence[str] = (), *, makes_room: bool = False
    ) -> _RepairAttempt:
        """If it `makes_room`, optional orders give way to those that find no place."""
        out, optional = list(left_out), self._editor.optional_orders
        for order in pending:
            if any(other in out for other in self._editor.trips.consignment(order)):
                out.append(order)
                continue
            surcharges = self._surcharges(tours, order)
            if order in self._skip_costs:
                tours = optional.if_it_pays(tours, order, surcharges) or tours
            elif (fuller := self._inserter.inserted(tours, order, surcharges)) or (
                makes_room and (fuller := optional.making_room(tours, order, surcharges))
            ):
                tours = fuller
            else:
                out.append(order)
        trucks = _trucks_by_order(tours)
        moved = tuple(order for order, home in self._homes.items() if trucks.get(order) != home)
        touched = sum(tours.get(truck) is not tour for truck, tour in self._start.items() if tour.kept)
        changes = _PRICE_OF_MOVING * len(moved) + _PRICE_OF_TOUCHING * touched
        # Saving more than the waiting orders cost is no reason to change anything.
        cost = max(self._total(tours), self._start_cost) + self._order_cost * changes
        rank = len(out), len(self.promised.intersection(out)), round(cost, 4)
        return _RepairAttempt(tours, tuple(out), moved, rank)

    def _surcharges(self, tours: Tours, order: str) -> dict[TruckName, float]:
        home, trucks = self._homes.get(order), _trucks_by_order(tours)
        near = (
            trucks[other] for other in self._booker.neighbours(order, _NEAR_TRUCKS_FROM) if other in trucks
        )
        idle = idle_trucks(self._booker.day, {*tours, *self._barred})
        surcharges = {}
        for truck in dict.fromkeys([*filter(None, [home]), *near, *idle]):
            touches = truck in tours and tours[truck].kept is not None
            changes = _PRICE_OF_MOVING * (home not in (None, truck)) + _PRICE_OF_TOUCHING * touches
            surcharges[truck] = self._order_cost * changes
        return {truck: surcharge for truck, surcharge in surcharges.items() if truck not in self._barred}


def _cost(tours: Tours) -> float:
    return sum(tour.cost for tour in tours.values())


def _trucks_by_order(tours: Tours) -> dict[str, TruckName]:
    return {order: truck for truck, tour in tours.items() for order in tour.orders}
