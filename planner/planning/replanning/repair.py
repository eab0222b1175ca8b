"""Repairing a plan on a day that has changed.

The routes that hold are kept, and as much of the others as can be. Ruin and recreate then looks for room
around the required orders that need a place, where every change has a price. Then the optional orders are
weighed against their skip costs. What stays out gets a reason.
"""

from collections.abc import Callable, Collection, Sequence

from planner.model import Day, InputError, Plan, TruckName, Unserved
from planner.model.plan import failures
from planner.planning.optional_orders import served_by
from planner.planning.remedies.changes import advice_of, records_of
from planner.planning.remedies.review import with_remedies
from planner.planning.replanning.budget import ReplanBudget
from planner.planning.replanning.editor import RouteEditor
from planner.planning.replanning.old_routes import OldRoutes, locked_order_words, rebooked_routes
from planner.planning.replanning.ruin_and_recreate import MOST_MOVED, RuinAndRecreate
from planner.search import UNTRIED

NO_ROOM = (
    "It could be served on its own, but no room was found for it that keeps the locks and puts at most "
    f"{MOST_MOVED} other orders on another truck. Add a truck, unlock a route, or plan the day afresh."
)


def repaired_plan(
    editor: RouteEditor,
    old_routes: OldRoutes,
    trucks_out: Sequence[TruckName],
    budget: ReplanBudget,
    share: float = 1.0,
) -> Plan:
    """Its rounds take this `share` of the time."""
    tours = rebooked_routes(editor, old_routes, trucks_out)
    placed = {order: truck for truck, tour in tours.items() for order in tour.orders}
    homes = {order: truck for truck, route in old_routes.failing.items() for order in editor.orders_of(route)}
    search = RuinAndRecreate(editor, tours, homes | placed, trucks_out)
    optional = editor.day.skip_costs
    for order in editor.old.unserved:
        if order.locked and order.id in editor.labels and order.id not in optional:
            raise InputError(locked_order_words(editor, order.id, "the carrier", "it is no longer optional"))
    were_out = {order.id for order in editor.old.unserved if order.cause != "carrier"} - search.promised
    loose = [order for order in editor.labels if order not in placed and order not in optional]
    were_out -= set(editor.trips.with_consignments(order for order in loose if order not in were_out))
    loose.sort(key=lambda order: order not in search.promised)
    waiting = [order for order in loose if order not in were_out]
    best = search.run(waiting, [order for order in loose if order in were_out], budget, share)
    tours = search.with_what_pays(best.tours, lambda: budget.has_time(share))
    plan = editor.plan(
        tours, _with_reasons(editor, [*best.out, *optional.keys() - served_by(tours)], search.untried)
    )
    return editor.with_queues(plan, lambda: budget.seconds_left() > 0, trucks_out)


def _with_reasons(editor: RouteEditor, out: Collection[str], untried: Collection[str]) -> list[Unserved]:
    impossible = [order for order in out if not editor.booker.holds_alone(order)]
    reasons = {order: Unserved(id=order, reason=NO_ROOM, cause="room") for order in out}
    reasons |= {order: Unserved(id=order, reason=UNTRIED.reason, cause="untried") for order in untried}
    reasons |= {order.id: order for order in editor.booker.why_impossible(impossible)}
    return [reasons[order] for order in editor.labels if order in reasons]


def with_new_remedies(
    day: Day, plan: Plan, seconds: float, should_stop: Callable[[], bool] = lambda: False
) -> Plan:
    """An order for which none is found in that time, or in the plan's iterations, keeps its reason."""
    if plan.status == "broken" or not failures(day, plan) or seconds <= 0:
        return plan
    iterations = plan.settings.iterations if plan.settings else None
    found = with_remedies(day, plan, seconds, should_stop, iterations=iterations).unserved
    if plan.is_under_way:  # a reason as of now is worth having without a remedy too
        return plan.model_copy(update={"unserved": found})
    return plan.model_copy(update={"unserved": tuple(map(_more_helpful, plan.unserved, found))})


def _more_helpful(own: Unserved, found: Unserved) -> Unserved:
    if found.remedy is None:
        return own
    if own.reason == NO_ROOM and records_of(found.remedy):  # which says what else would make room
        return own.model_copy(
            update={"reason": f"{NO_ROOM} {advice_of(found.remedy)}", "remedy": found.remedy}
        )
    return found
