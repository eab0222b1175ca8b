"""What a protected plan promises, in a dispatcher's words."""

from planner.figures.words import count, money
from planner.model import Plan, Settings
from planner.model.policy import rule_in_words
from planner.robust.certificates.words import protection_in_words
from planner.uncertainty import Protection


def withstands(settings: Settings) -> str:
    return protection_in_words(Protection.of(settings))


def promise(plan: Plan, currency: str) -> tuple[str, str]:
    """A headline, and the sentences under it."""
    if plan.settings and plan.settings.policy == "threshold":
        return _by_drivers(plan.settings)
    if plan.settings is None or Protection.of(plan.settings).is_expected_day:
        return "nothing guaranteed", "It keeps every window and reserve only if the day goes as expected."
    setbacks = withstands(plan.settings)
    cost = "" if plan.worst_cost is None else f"at worst {money(plan.worst_cost, currency)}"
    adaptation = plan.adaptation
    if adaptation is None:
        return (
            cost or "guaranteed",
            f"Guaranteed: no missed window and no truck under its reserve, with {setbacks}.",
        )
    search = f"{count(len(adaptation.scenarios), 'scenario')} added in {count(adaptation.rounds, 'round')}"
    proof = "Proved: every route can" if adaptation.proved else "Not proved that every route can"
    return (
        ", ".join(filter(None, ["adaptive" if adaptation.proved else "adaptive, not proved", cost])),
        f"{proof} be driven with {setbacks}, if times and charging are chosen with hindsight. {search}.",
    )


def _by_drivers(settings: Settings) -> tuple[str, str]:
    rule = rule_in_words(settings)
    if not settings.scenario_file and (settings.scenarios or 1) == 1:
        return "holds on the expected day", f"{rule} It was planned for the expected day alone."
    return "holds in its scenarios", f"{rule} It keeps every rule in the scenarios that it was planned for."
