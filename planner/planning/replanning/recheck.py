"""A plan's instructions, judged again on a day whose legs have changed."""

from planner.model import Day, Plan, Settings
from planner.planning.replanning.editor import RouteEditor

_KEPT = ("trucks_out", "protected_settings", "now_min")


def rechecked(day: Day, old: Plan) -> Plan:
    """With new times, charge levels and cost, and no odds. Its status is "broken" if it no longer holds."""
    editor = RouteEditor(day, old, old.settings or Settings())
    plan = editor.validator.plan(editor.old.routes, old.unserved, old)
    kept = {name: getattr(old, name) for name in _KEPT}
    return plan.model_copy(update={**kept, "origin": old.origin or "edited"})
