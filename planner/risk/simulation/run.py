"""A simulation from start to end: the days driven, the sentences that go with the figures, and its file."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict
from pathlib import Path

from planner.evaluate import Report, Violation, check
from planner.evaluate.plans import COST_UNKNOWN, cost_beside_routes
from planner.evaluate.rest_of_day import now_of
from planner.instance.expansion import DayIndex
from planner.io import write_atomically
from planner.io.formats import data_json
from planner.model import Charger, Day, Fault, InputError, Plan, Settings, Stress
from planner.model.allow_lists import refuse_hindsight, refuse_undrivable
from planner.model.day import refuse_trucks_without_consumption
from planner.model.deviations import KINDS, deviating_kinds
from planner.model.plan import refuse_under_way
from planner.risk.options import idle_options
from planner.risk.sets import Protection
from planner.risk.simulation.bad_days import Diversion, chosen_charger, divert, on_bad_day
from planner.risk.simulation.engine import LIMIT_RULES, STOPS_PER_BATCH, DayBatch, FleetArrays, drive
from planner.risk.simulation.outcome import QUANTILES, Outcome
from planner.risk.simulation.presets import BAD_DAYS
from planner.risk.simulation.sampling import Sampler, day_for_factors, incidents_of, stress_for_plan
from planner.risk.simulation.tally import RiskTally, cost_spread, late_by_customer, truck_risks, wilson

SIMULATION_FORMAT = "voltplan.simulation/1"
_REMEDY = "Give the day that the plan was made for, or plan this day again."

OnProgress = Callable[[int, int], None]


def simulate(
    day: Day, plan: Plan, stress: Stress | None = None, on_progress: OnProgress | None = None
) -> Outcome:
    """Drives the plan through many days. `on_progress` is told the days done and the days in all."""
    refuse_trucks_without_consumption(day)
    stress, settings = stress or Stress(), plan.settings or Settings()
    stress = stress_for_plan(day, settings, stress)
    refuse_undrivable(day, settings.policy, adapts=False)
    if stress.hindsight:
        refuse_hindsight(day)
        refuse_under_way(plan, "planned anew with hindsight", "Simulate it without hindsight")
    day = day.with_plugs(settings.plugs if stress.plugs is None else stress.plugs)
    report = check(day, plan)
    _refuse_strangers(day, plan, report)
    notes = list(_about_the_plan(plan, report, stress))

    now_min, loses_charger = now_of(plan), stress.bad_day == "dead-charger"
    dead = chosen_charger(day, report, stress.dead_charger, now_min) if loses_charger else None
    if dead:
        today = divert(day, plan.routes, report, dead, now_min)
    else:
        today = Diversion(on_bad_day(day, stress.bad_day), list(plan.routes))
    if stress.bad_day and not dead and today.day == day:
        notes.append(f"The bad day {stress.bad_day} has no effect: the plan has nothing for it to change.")
    known = DayIndex(day_for_factors(today.day, stress), settings)
    so_far = DayIndex(day, settings) if now_min is not None and stress.bad_day else None
    fleet = FleetArrays(known, today.routes, today.unbooked, now_min, so_far)
    sampler = Sampler(day, fleet, stress)
    if plan.routes:
        notes += [*today.notes, *_about_the_days(day, stress, sampler)]

    # The plugs are in the day by now, and the plan's own number must not be put over them.
    plan = plan.model_copy(update={"routes": tuple(today.routes), "settings": settings.replace(plugs=None)})
    faults = _on_every_day(report.violations)
    tally, as_driven = _drive_all(known, plan, fleet, faults, sampler, stress, on_progress)
    days = tally.days
    on_time = 0 if _drops_orders(day, plan, fleet) else tally.on_time
    return Outcome(
        samples=days,
        success_rate=tally.successes / days,
        success_interval=wilson(tally.successes, days),
        assumptions=_assumptions(day, stress, sampler, dead, now_min),
        broken={rule: count / days for rule, count in sorted(tally.broken.items()) if count},
        late_by_customer=late_by_customer(fleet, tally),
        trucks=truck_risks(fleet, tally),
        cost=cost_spread(tally.costs + cost_beside_routes(day, plan)),
        on_time_rate=on_time / days,
        on_time_interval=wilson(on_time, days),
        stranding_rate=tally.stranded / days,
        as_driven_rate=as_driven / days if stress.hindsight else None,
        as_driven_interval=wilson(as_driven, days) if stress.hindsight else None,
        dead_charger=dead.id if dead else None,
        has_odds=sampler.varies or bool(deviating_kinds(day)),
        notes=tuple(notes),
    )


def _drive_all(
    known: DayIndex,
    plan: Plan,
    fleet: FleetArrays,
    faults: Sequence[Violation],
    sampler: Sampler,
    stress: Stress,
    on_progress: OnProgress | None,
) -> tuple[RiskTally, int]:
    """The tally, and the days that hold as simply driven."""
    tally, as_driven, replanner = RiskTally(fleet, stress.samples), 0, None
    if stress.hindsight:
        from planner.risk.simulation.hindsight import HindsightDriver

        replanner = HindsightDriver(known, plan, fleet, faults)
    for days in _drawn_ahead(sampler, stress.samples, max(1, STOPS_PER_BATCH // max(1, len(fleet.stops)))):
        driven = drive(fleet, days)
        as_driven += 0 if faults else int((~driven.results["passed"].any(axis=1)).sum())
        for counted, its_faults in replanner.each_day(days, driven) if replanner else [(driven, faults)]:
            tally.add(*counted, its_faults)
            if on_progress:
                on_progress(tally.days, stress.samples)
    return tally, as_driven


def _drawn_ahead(sampler: Sampler, samples: int, batch: int) -> Iterator[DayBatch]:
    """Another thread draws each batch while the one before it is driven, which takes about as long."""
    with ThreadPoolExecutor(1) as pool:
        counts = (min(batch, samples - done) for done in range(0, samples, batch))
        drawing = (pool.submit(sampler.next_days, count) for count in counts)
        ahead = next(drawing, None)
        while ahead:
            drawn, ahead = ahead, next(drawing, None)
            yield drawn.result()


def _drops_orders(day: Day, plan: Plan, fleet: FleetArrays) -> bool:
    """An order that is neither served nor given up is never on time."""
    known = {call.site.id for call in fleet.calls} | {order.id for order in plan.unserved}
    return any(customer.id not in known for customer in day.customers)


def _refuse_strangers(day: Day, plan: Plan, report: Report) -> None:
    """A plan with ids, roads or depots that are not the day's has no times and costs to simulate."""
    faults = [Fault(_place(v), v.message, _REMEDY) for v in report.violations if v.rule in COST_UNKNOWN]
    orders = {customer.id for customer in day.customers}
    strangers = (order.id for order in plan.unserved if order.id not in orders)
    faults += [Fault("Unserved", f"The day has no order {order!r}.", _REMEDY) for order in strangers]
    if faults:
        raise InputError("The plan does not belong to this day, and cannot be driven:", faults)


def _on_every_day(violations: Iterable[Violation]) -> list[Violation]:
    """Faults of the instructions themselves, such as overlapping bookings, which no luck can mend."""
    return [v for v in violations if v.rule not in LIMIT_RULES and v.rule != "cost"]


def _place(violation: Violation) -> str:
    stop = "" if violation.stop is None else f", stop {violation.stop + 1}"
    return "The plan" if violation.route is None else f"Route {violation.route + 1}{stop}"


def _assumptions(
    day: Day, stress: Stress, sampler: Sampler, dead: Charger | None, now_min: float | None
) -> str:
    days = f"{stress.samples:,} {'day' if stress.samples == 1 else 'days'}"
    parts = [f"{days} {_corners(day, stress) if stress.corners_of else _draws(day, stress)}"]
    if now_min is not None:
        parts.append(f"from {day.clock(now_min)} on, with what came before as planned or as reported")
    if stress.spread is not None:
        parts.append(f"each leg's energy drawn with a spread of {100 * stress.spread:g}%")
    if incidents := incidents_of(stress):
        parts.append(
            f"incidents on {100 * incidents.chance:g}% of legs, "
            f"with a standard deviation of {sampler.incident_sd_min:,.1f} minutes"
        )
    if dead:
        parts.append(f"{dead.label} out of order")
    elif stress.bad_day and stress.bad_day != "dead-charger":
        sentence = BAD_DAYS[stress.bad_day].sentence.removesuffix(".")
        parts.append(f"{BAD_DAYS[stress.bad_day].title.lower()} ({sentence[0].lower()}{sentence[1:]})")
    parts.append("times and charging chosen with hindsight" if stress.hindsight else "driven as planned")
    return "; ".join(parts) + "."


def _draws(day: Day, stress: Stress) -> str:
    kinds = [kind for kind in KINDS if kind != "demand" or kind in deviating_kinds(day)]
    ties = {
        it: getattr(day.together, it) if stress.correlation is None else stress.correlation for it in kinds
    }
    alike = set(ties.values())
    sizes = f"{ties['travel']:g}" if len(alike) == 1 else ", ".join(f"{k} {tie:g}" for k, tie in ties.items())
    linked = "independent" if alike == {0} else f"coming together across the fleet ({sizes})"
    return f"with {stress.distribution or 'uniform'} deviations, {linked}"


def _corners(day: Day, stress: Stress) -> str:
    protection, sets = Protection.of(stress.corners_of), []
    if stress.uncertainty == "box":
        sets.append("every duration at its longest")
        if "demand" in deviating_kinds(day):
            sets.append("every order at its heaviest")
    if stress.demand_set:
        sets.append(f"the demand set {stress.demand_set} with a share of {protection.demand_share:g}")
    budgets = [f"{kind} {given:g}" for kind, given in stress.budget or () if given is not None]
    if budgets:
        sets.append(f"budgets a route of {', '.join(budgets)}")
    if stress.energy_set == "box":
        sets.append("every leg's energy at its highest")
    elif protection.energy_shape != "budget":
        linked = f", correlation {protection.correlation:g}" if stress.energy_set == "ellipsoid" else ""
        sets.append(f"the energy {stress.energy_set} for a risk of {100 * protection.risk:g}%{linked}")
    return f"at corners of the set ({' and '.join(sets)})"


def _about_the_plan(plan: Plan, report: Report, stress: Stress) -> Iterator[str]:
    if not plan.routes:
        yield "The plan has no routes, so nothing was driven and the rates say nothing."
    broken = [violation for violation in report.violations if violation.rule != "cost"]
    if lasting := _on_every_day(broken):
        yield f"As it stands, the plan breaks a rule on any day. {lasting[0]}"
    elif broken:
        own_days = "in its own scenarios" if len(report.scenarios) > 1 else "on the expected day"
        yield f"The plan breaks a rule even {own_days}. {broken[0]}"
    for violation in report.violations:
        if violation.rule == "cost":
            yield f"{violation.message} It may have been made for another day."
    if plan.settings and plan.settings.adaptive and not stress.hindsight:
        yield "This adaptive plan holds the times and charges of the expected day: it counts on hindsight."


def _about_the_days(day: Day, stress: Stress, sampler: Sampler) -> Iterator[str]:
    if stress.corners_of:
        yield from idle_options(day, stress.corners_of)
    incidents = incidents_of(stress)
    if incidents and incidents.chance * incidents.scale == 0:
        yield "The incidents have no effect, since their chance or their scale is 0."
    elif incidents and sampler.incident_sd_min == 0:
        yield (
            "The incidents have no effect: their length follows the spread of the lengths of the "
            "customers' windows, and these are all equally long."
        )
    if sampler.varies:
        return
    if stress.corners_of:
        yield "The set has only one such corner on these routes, so all simulated days are the same."
    else:
        yield (
            "Nothing on these routes can deviate, so all simulated days are the same. Give the day "
            "deviations such as dev_min_per_km, service_dev_min or energy_dev, or choose incidents."
        )


def _outcome_json(outcome: Outcome, stress: Stress) -> str:
    """Equal outcomes give equal text."""
    figures = asdict(outcome)
    trucks = figures.pop("trucks")  # the long part goes last
    for stop in (stop for truck in trucks for stop in truck["stops"]):
        for name in ("soc_quantiles", "depart_soc_quantiles", "arrive_min_quantiles"):
            stop[name] = [round(value, 5) for value in stop[name]]
    head = {"format": SIMULATION_FORMAT, "options": stress.model_dump(exclude_none=True)}
    return data_json({**head, **figures, "quantiles": QUANTILES, "trucks": trucks})


def write_outcome(outcome: Outcome, stress: Stress, path: str | Path) -> None:
    write_atomically(path, _outcome_json(outcome, stress))
