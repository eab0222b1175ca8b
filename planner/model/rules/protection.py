"""Options of protection that only make sense together. Alone, they would leave a plan unprotected."""

from collections.abc import Iterator

from planner.model.draft import Draft, Finding
from planner.model.faults import quote

DURATIONS = ("travel", "service", "wait", "charging")


def _set_of(settings: Draft, name: str) -> str | None:
    """None if it is faulty."""
    return None if settings.is_faulty(name) else settings.get(name) or "none"


def odds_stand_alone(settings: Draft) -> Iterator[Finding]:
    if not settings.has("odds"):
        return
    if settings.has("uncertainty") or settings.has("energy_set"):
        cause = (
            "are given together with an uncertainty or an energy set, which is another way to protect a plan."
        )
        yield settings.finding("odds", cause, "Keep one of the two.")
    elif settings.get("solver") == "exact" or settings.get("adaptive"):
        which = "an adaptive plan" if settings.get("adaptive") else "the exact solver"
        cause = f"cannot be asked of {which}, which needs a set of days."
        yield settings.finding(
            "odds", cause, "Leave them out, and the set is the box; or use the plain search."
        )


def budgets_fit_the_sets(settings: Draft) -> Iterator[Finding]:
    uncertainty, energy_set = _set_of(settings, "uncertainty"), _set_of(settings, "energy_set")
    given = {kind: part for part in settings.records("budget") for kind in part.fields if part.has(kind)}
    for kind in DURATIONS:
        if kind in given and uncertainty not in (None, "budget"):
            cause = f"would be ignored, since the uncertainty is {quote(uncertainty)}."
            yield given[kind].finding(kind, cause, 'Choose the uncertainty "budget", or leave this out.')
    if "energy" in given and energy_set not in (None, "budget"):
        cause = f"would be ignored, since the energy set is {quote(energy_set)}."
        yield given["energy"].finding("energy", cause, 'Choose the energy set "budget", or leave this out.')
    if settings.is_faulty("budget"):
        return
    if uncertainty == "budget" and given.keys().isdisjoint(DURATIONS):
        cause = 'has nothing for travel, service, wait or charging, which the uncertainty "budget" needs.'
        yield settings.finding("budget", cause, "Give at least one, such as travel=2.")
    if energy_set == "budget" and "energy" not in given:
        cause = 'has nothing for energy, which the energy set "budget" needs.'
        yield settings.finding("budget", cause, "Give one, such as energy=2.")


def options_have_a_set(settings: Draft) -> Iterator[Finding]:
    if _set_of(settings, "energy_set") != "none":
        return
    for name, sets in (("risk", '"route-budget", "ball" or "ellipsoid"'), ("correlation", '"ellipsoid"')):
        if settings.get(name) is not None:
            cause = "would be ignored, since no energy set is chosen."
            yield settings.finding(name, cause, f"Choose the energy set {sets}, or leave this out.")
    is_named = settings.has("uncertainty") or settings.has("energy_set")
    if settings.get("adaptive") and is_named and _set_of(settings, "uncertainty") == "none":
        cause = "has nothing to adapt to on the expected day."
        yield settings.finding(
            "adaptive", cause, "Choose an uncertainty or an energy set, or leave this out."
        )
