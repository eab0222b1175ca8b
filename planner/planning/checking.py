"""Checking a plan under its settings: by the driving rule, and against a set by the proof that suits it."""

from collections.abc import Sequence
from dataclasses import replace

from planner.evaluate import Report, Violation, check
from planner.evaluate.plans import COST_UNKNOWN, in_reading_order
from planner.model import Day, Plan, Settings
from planner.model.plan import refuse_under_way
from planner.risk.certificates.proof import certify_routes, claim_faults, worst_cost_of
from planner.risk.sets import Protection


def check_under(day: Day, plan: Plan, rules: Settings) -> Report:
    """The driving rule's report on the expected day, and what the other days of the set add to it."""
    day = day.with_plugs(rules.plugs)
    report = check(day, plan, rules)
    if rules.has_set:
        if not (plan.settings and plan.settings.has_set):  # or it was replanned before anything had begun
            refuse_under_way(plan, "checked against a set of days", "Simulate it with that set")
        against_the_set = _as_adaptive if rules.adaptive else _as_static
        report = against_the_set(day, plan, Protection.of(rules), report)
    if plan.status == "broken" and not report.violations:
        message = "The plan is marked as broken, as it was under its own settings. Replan it to mend it."
        return _with_faults(report, [Violation("status", message)])
    return report


def _as_static(day: Day, plan: Plan, protection: Protection, report: Report) -> Report:
    proofs = certify_routes(day, plan, protection)
    faults = [fault for proof in proofs for fault in proof.violations if fault.scenario is not None]
    if not _is_drivable(report):
        return _with_faults(report, faults)
    if plan.settings and plan.settings.has_set and protection == Protection.of(plan.settings):
        faults += claim_faults(day, plan, proofs)
    routes = tuple(proof.route for proof in proofs)
    worst_cost = worst_cost_of(day, plan, proofs)
    return replace(_with_faults(report, faults), certified=routes, worst_cost=worst_cost)


def _as_adaptive(day: Day, plan: Plan, protection: Protection, report: Report) -> Report:
    from planner.solvers.adaptive.checking import faults  # loads HiGHS

    return _with_faults(report, faults(day, plan, protection) if _is_drivable(report) else [])


def _is_drivable(report: Report) -> bool:
    return not any(fault.rule in COST_UNKNOWN for fault in report.violations)


def _with_faults(report: Report, faults: Sequence[Violation]) -> Report:
    return replace(report, violations=in_reading_order(dict.fromkeys([*report.violations, *faults])))
