"""Options of the threshold policy that only make sense together."""

from collections.abc import Iterator

from planner.model.draft import Draft, Finding
from planner.model.faults import quote

DEFAULT_THRESHOLD, DEFAULT_GOAL, DEFAULT_SPREAD = 0.3, 0.8, 0.25
USUAL_SCENARIOS = 20  # where the expected day alone would not do
MOST_NORMAL_SPREAD = 0.5  # beyond it, the lower tail would reach a leg that takes no energy

DRAWING = ("distribution", "spread", "scenario_seed")
SOURCES = ("scenarios", "scenario_file")
OPTIONS = ("threshold", "goal", *SOURCES, *DRAWING, "reduce_to")


def options_have_the_policy(settings: Draft) -> Iterator[Finding]:
    policy = settings.get("policy")
    if policy == "threshold":
        yield from _no_sets(settings)
        yield from _threshold_under_goal(settings)
        yield from _one_source(settings)
        yield from spread_fits_distribution(settings)
    elif policy is not None:
        for name in (name for name in OPTIONS if settings.get(name) is not None):
            cause = f"would be ignored, since the policy is {quote(policy)}."
            yield settings.finding(name, cause, 'Choose the policy "threshold", or leave this out.')


def spread_fits_distribution(options: Draft) -> Iterator[Finding]:
    if options.get("distribution") == "normal" and (options.get("spread") or 0) > MOST_NORMAL_SPREAD:
        cause = "is so wide that a normal draw could make a leg take no energy."
        yield options.finding("spread", cause, f"Give at most {MOST_NORMAL_SPREAD}, or another distribution.")


def _no_sets(settings: Draft) -> Iterator[Finding]:
    for name in ("uncertainty", "energy_set"):
        if settings.get(name) not in ("none", None):
            cause = "does not go with the threshold policy, whose plans hold over scenarios instead."
            yield settings.finding(
                name, cause, "Leave it out and ask for odds or scenarios, or plan the charging."
            )
    if settings.get("adaptive"):
        cause = "does not go with the threshold policy, under which the drivers decide the charging."
        yield settings.finding("adaptive", cause, "Leave it out, or plan the charging.")


def _threshold_under_goal(settings: Draft) -> Iterator[Finding]:
    if settings.is_faulty("threshold") or settings.is_faulty("goal"):
        return
    threshold = settings.get("threshold") if settings.has("threshold") else DEFAULT_THRESHOLD
    goal = settings.get("goal") if settings.has("goal") else DEFAULT_GOAL
    if threshold >= goal:
        cause = (
            f"has drivers turn off at {100 * threshold:g}% and charge for a goal of {100 * goal:g}%, "
            "so they would never get above the threshold."
        )
        place = "threshold" if settings.has("threshold") else "goal"
        yield settings.finding(place, cause, "Give a threshold under the goal, such as 0.3 and 0.8.")


def _one_source(settings: Draft) -> Iterator[Finding]:
    drawn, from_file = map(settings.has, SOURCES)
    if drawn and from_file:
        yield settings.finding(
            "scenario_file", "is given together with drawn scenarios.", "Keep one of the two."
        )
    for name in DRAWING if not drawn else ():
        if settings.get(name) is not None:
            cause = "would be ignored, since no scenarios are drawn."
            yield settings.finding(name, cause, "Give a number of scenarios, such as 20, or leave this out.")
    kept, count = settings.get("reduce_to"), settings.get("scenarios")
    if kept and not (drawn or from_file):
        yield settings.finding(
            "reduce_to", "has no scenarios to reduce.", "Give a number of them, or a file."
        )
    elif kept and count and kept > count:
        yield settings.finding("reduce_to", f"is more than the {count} scenarios.", f"Give at most {count}.")
