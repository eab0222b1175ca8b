"""The top of the Plan page: the verdict, and whatever stands in the way."""

from dashboard import look
from dashboard.views.settings import unusual
from planner.figures.verdict import totals, verdict
from planner.workspace import Result


def show(result: Result, stale: bool) -> None:
    day, plan, report = result.day, result.plan, result.report
    if stale:
        made_for = f' for "{day.name}"' if day.name else ""
        changed = f"The day has changed since this plan was made{made_for}."
        look.notice("warning", f"{changed} Press Plan routes for a new one.")
    look.verdict(_tone(result, stale), verdict(day, report), totals(day, report) if report.trips else {})
    if not day.customers:
        look.notice("info", "Add customers on the Day page, then plan again.")
    if report.violations:
        look.notice("error", "\n".join(str(violation) for violation in report.violations))
    if plan.unserved:
        labels = {customer.id: customer.label for customer in day.customers}
        look.reasons(
            "Not served", [(labels.get(order.id, order.id), order.reason) for order in plan.unserved]
        )
    remarks = [f"Planned with {words}." for words in unusual(result.settings)]
    if result.stopped:
        remarks.append("The search was stopped early; a full one may find a cheaper plan.")
    if remarks:
        look.muted(" ".join(remarks))


def _tone(result: Result, stale: bool) -> look.Tone:
    if result.report.violations:
        return "error"
    if result.plan.unserved:
        return "warning"
    return "info" if stale or not result.report.trips else "good"
