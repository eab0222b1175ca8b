"""What every change to a plan goes through: from tours back to routes, validation, and margins."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from functools import cached_property

from planner.evaluate import BrokenPlanError
from planner.evaluate.plans import drive_plan, written_down
from planner.instance.expansion import DayIndex
from planner.instance.scenarios import Scenarios, scenarios_for
from planner.io.numbering import with_numbers
from planner.model import Adaptation, Cost, Day, InputError, Plan, Route, Settings, Stop, TruckName, Unserved
from planner.model.plan import failures, instructions_of
from planner.planning.fitting import with_what_fits, with_what_pays
from planner.planning.insertion import Inserter, Tours, left_out, others
from planner.planning.odds import confirmed, reaches
from planner.planning.optional_orders import OptionalOrders
from planner.planning.remedies.changes import without_remedy
from planner.planning.replanning.requests import locked_as, locked_orders, locked_trucks, with_carrier_locks
from planner.planning.risk_allocation import SAFEST, Allocation, MarginLevel, RiskAllocator
from planner.planning.threshold import TOO_RISKY, FleetSimulator, HasTime, QueueRepairer, given_up
from planner.planning.trips import Calls, TripPlanner
from planner.risk.certificates import certified, certify
from planner.risk.sets import Margin, Protection
from planner.search import Booker

_OF_THE_WHOLE_PLAN = {"coverage", "count", "truck"}
_INSTRUCTIONS = (
    "id",
    "start_min",
    "in_window",
    "target_kwh",
    "booking",
    "plug",
    "power_kw",
    "break_min",
    "locked",
    "seen",
    "done",
)
_BLANKS = {name: field.default for name, field in Stop.model_fields.items() if name not in _INSTRUCTIONS}


class RouteEditor:
    """An old plan, with the day and the settings that it is to be fitted to."""

    def __init__(self, day: Day, old: Plan, settings: Settings, margin: Margin | None = None) -> None:
        """For a plan to odds, `margin` replaces the usual one."""
        self.day, self.settings = day.with_plugs(settings.plugs), settings
        self.old = old = old.model_copy(update={"routes": with_numbers(old.routes)})
        self.known, self._protection = DayIndex(self.day), Protection.within(margin) if margin else None
        self.scenarios = scenarios_for(self.day, settings) if settings.policy == "threshold" else None
        self.validator = Validator(self.known, settings, self.scenarios)
        self.locked_trucks, self.locked_orders = frozenset(locked_trucks(old)), frozenset(locked_orders(old))
        self.trips = TripPlanner(self.day)
        self.pinned = frozenset(self.trips.with_consignments(self.locked_orders))  # a lock holds all of one
        self.labels = {order.id: order.label for order in day.customers}

    @cached_property
    def booker(self) -> Booker:
        return Booker(self.day, self.settings, self.scenarios, self._protection)

    @cached_property
    def inserter(self) -> Inserter:
        return Inserter(self.booker, self.locked_trucks)

    @cached_property
    def optional_orders(self) -> OptionalOrders:
        return OptionalOrders(self.booker, self.locked_trucks, self.locked_orders)

    def orders_of(self, route: Route) -> tuple[str, ...]:
        """Without those that have been cancelled."""
        return tuple(stop.id for stop in route.stops if stop.id in self.labels)

    def calls_of(self, route: Route, vehicle: str) -> Calls:
        """For a truck of this kind, without what has been cancelled and the trips that this empties."""
        return self.trips.without(vehicle, self.trips.calls_of(route))

    def has(self, truck: TruckName) -> bool:
        kind = self.known.vehicles.get(truck.vehicle)
        return kind is not None and truck.number > 0 and (kind.count is None or truck.number <= kind.count)

    def require(self, truck: TruckName) -> None:
        if not self.has(truck):
            fleet = (f"{'any number' if v.count is None else v.count} of {v.id}" for v in self.day.vehicles)
            raise InputError(f"There is no truck {truck}. The fleet has {', '.join(fleet) or 'none'}.")

    def narrowed(self, tours: Tours) -> Tours:
        """Adaptive routes share out all the free time on the plugs. Here they hold only their bookings."""
        return {
            truck: self.booker.keep(bare(tour.kept), tour.cost)
            if tour.kept and truck not in self.locked_trucks
            else tour
            for truck, tour in tours.items()
        }

    def plan(self, tours: Tours, unserved: Sequence[Unserved]) -> Plan:
        # A remedy brings routes of its own, which know nothing of this change.
        return self.validator.plan(self.routes(tours), [without_remedy(it) for it in unserved], self.old)

    def routes(self, tours: Tours) -> list[Route]:
        """Routes keep their places in the list, and so their colours; a new one takes a vacant place."""
        tours, routes = dict(tours), []
        places = {route.truck_name: place for place, route in enumerate(self.old.routes)}
        vacant = (place for truck, place in list(places.items()) if truck not in tours)
        places |= {truck: next(vacant, len(places)) for truck in sorted(tours.keys() - places.keys())}
        for truck in sorted(tours, key=lambda truck: (places[truck], truck)):
            if (route := tours[truck].kept) is None:
                route = self.booker.instructions(tours[truck], others(tours, truck))
                tours[truck] = self.booker.keep(route)
            route = route.model_copy(update={"truck": truck.number})
            routes.append(locked_as(route, truck in self.locked_trucks, self.locked_orders))
        return routes

    def with_queues(
        self, plan: Plan, has_time: Callable[[], bool], trucks_out: Collection[TruckName] | None = None
    ) -> Plan:
        """For drivers who choose their chargers: new routes leave when they are least in the others' way.

        If that does not hold, so do the old. Given the `trucks_out`, orders may then move or be given up.
        """
        if self.scenarios is None:
            return plan
        simulator = FleetSimulator(DayIndex(self.day, self.settings), self.scenarios)
        if not simulator.can_queue and (plan.status != "broken" or trucks_out is None):
            return plan
        repairer = QueueRepairer(simulator, has_time, lambda: iter([self.booker]))
        before, old = list(map(bare, plan.routes)), set(map(instructions_of, self.old.routes))
        routes = repairer.staggered(
            before, {at for at, it in enumerate(before) if instructions_of(it) in old}
        )
        if not repairer.score(routes).holds:
            if trucks_out is None:
                routes = repairer.staggered(routes)
            else:
                routes = repairer.settled(routes, {*trucks_out, *self.locked_trucks})
        if routes == before:
            return plan
        return self.validator.plan(routes, [*plan.unserved, *given_up(simulator, before, routes)], self.old)


@dataclass(frozen=True)
class Validator:
    """The verdict on changed routes: which still hold, and the plan that they make, be it valid or broken."""

    known: DayIndex  # with the plugs of the settings
    settings: Settings
    scenarios: Scenarios | None
    now_min: float | None = None

    def holding(self, routes: Sequence[Route]) -> dict[int, tuple[Route, float]]:
        """By their place, the routes that hold together as they are, with what each costs at worst."""
        routes = [route if self.settings.adaptive else bare(route) for route in routes]
        report = drive_plan(self.known.day, self._draft(routes, ()), scenarios=self.scenarios)
        broken = {fault.route for fault in report.violations if fault.rule not in _OF_THE_WHOLE_PLAN}
        sound = {shift.route: shift.cost.total for shift in report.trips if shift.route not in broken}
        if not self.settings.has_set:
            return {index: (routes[index], cost) for index, cost in sound.items()}
        protection, holding = Protection.of(self.settings), {}
        if self.settings.adaptive:
            from planner.planning.replanning.adaptive import still_proved  # only here, since it loads HiGHS

            holding = still_proved(self.known, {index: routes[index] for index in sound}, protection)
        for index in sound.keys() - holding.keys():
            if (proof := certify(self.known, bare(routes[index]), protection)).holds:
                holding[index] = bare(routes[index]), proof.worst_cost
        return holding

    def plan(self, routes: Sequence[Route], unserved: Sequence[Unserved], old: Plan) -> Plan:
        """With the status "broken", and no promise, unless it keeps every rule on every day of its set."""
        return with_carrier_locks(self._judged(routes, unserved, old), locked_orders(old))

    def _judged(self, routes: Sequence[Route], unserved: Sequence[Unserved], old: Plan) -> Plan:
        if self.settings.adaptive:
            from planner.planning.replanning.adaptive import proved

            if (verified := proved(self.known, routes, Protection.of(self.settings))) is not None:
                plan = self._driven(verified, unserved)
                worst_cost = sum(r.certificate.worst_cost.value for r in verified if r.certificate)
                worst_cost += plan.cost.skipped or 0.0
                adaptation = Adaptation(proved=True, rounds=old.adaptation.rounds if old.adaptation else 0)
                if plan.status != "broken":
                    return plan.model_copy(update={"worst_cost": worst_cost, "adaptation": adaptation})
            return _as_broken(self._driven([_keeping_its_plugs(route) for route in routes], unserved))
        plan = self._driven([bare(route) for route in routes], unserved)
        try:
            return (
                certified(self.known.day, plan) if self.settings.has_set and plan.status != "broken" else plan
            )
        except BrokenPlanError:
            return _as_broken(plan)

    def _driven(self, routes: Sequence[Route], unserved: Sequence[Unserved]) -> Plan:
        draft = self._draft(routes, unserved)
        report = drive_plan(self.known.day, draft, scenarios=self.scenarios)
        plan = written_down(draft, report)
        return _as_broken(plan) if report.violations else plan

    def _draft(self, routes: Sequence[Route], unserved: Sequence[Unserved]) -> Plan:
        return Plan.model_construct(
            settings=self.settings,
            routes=tuple(routes),
            unserved=tuple(unserved),
            cost=Cost(total=0),
            now_min=self.now_min,
        )


def bare(route: Route) -> Route:
    """The instructions alone, without what was worked out or promised about them."""
    stops = tuple(
        stop.model_copy(update=_BLANKS)
        if any(vars(stop)[name] != it for name, it in _BLANKS.items())
        else stop
        for stop in route.stops
    )
    return route.model_copy(update={"stops": stops, "certificate": None})


def _keeping_its_plugs(route: Route) -> Route:
    """So that the routes that held still do, once the broken one is mended."""
    stops = (
        stop.model_copy(update={"plug_window": stop.plug_window or stop.booking}) for stop in route.stops
    )
    return route.model_copy(update={"stops": tuple(stops), "certificate": None})


def _as_broken(plan: Plan) -> Plan:
    return plan.model_copy(update={"status": "broken"})


def with_margins(
    editor: RouteEditor,
    allocator: RiskAllocator,
    plan: Plan,
    level: MarginLevel,
    trucks_out: Collection[TruckName] | None = None,
    has_time: HasTime = lambda: True,
) -> Plan:
    """`level` is what the new routes were booked with. The old ones stay as they are if they can.

    Given the `trucks_out`, it may also change which orders are served, and raise the margins of other trucks.
    """
    if plan.status == "broken":
        return plan
    before = set(map(instructions_of, editor.old.routes))
    levels = [None if instructions_of(route) in before else level for route in plan.routes]
    allocation = allocator.weighed([bare(route) for route in plan.routes], levels)
    allocation = allocator.secured(allocation, lambda: True, _kept(allocation))
    if trucks_out is not None:
        wanted = [order.id for order in failures(editor.day, plan) if order.cause != "untried"]
        barred = {*trucks_out, *editor.locked_trucks}
        allocation = with_what_fits(allocator, allocation, wanted, has_time, barred)
        allocation = with_what_pays(allocator, allocation, has_time, barred, editor.locked_orders)
    allocation = allocator.polished(allocation, has_time, _kept(allocation))

    def written(allocation: Allocation) -> Plan:
        reasons, served = {order.id: order for order in plan.unserved}, allocation.served
        unserved = [reasons.get(it) or left_out(it, TOO_RISKY) for it in editor.labels if it not in served]
        return editor.validator.plan(allocator.with_slack(allocation), unserved, editor.old)

    changed = confirmed(allocator, allocation, written, _kept(allocation))
    if reaches(changed) or trucks_out is None:
        return changed
    locked = {index for index, route in enumerate(allocation.routes) if route.locked}
    allocation = allocator.secured(allocation, lambda: True, locked)
    if level == SAFEST:  # nothing safer will be tried
        allocation = allocator.settled(allocation, has_time, {*trucks_out, *editor.locked_trucks})
        locked = {index for index, route in enumerate(allocation.routes) if route.locked}
    return confirmed(allocator, allocation, written, locked)


def _kept(allocation: Allocation) -> set[int]:
    return {index for index, choice in enumerate(allocation.choices) if choice.level is None}
