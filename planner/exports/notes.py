"""What a reader must know before trusting the numbers: where they come from, and what is promised."""

from planner.exports.dispatch import Dispatch
from planner.exports.flags import as_flags
from planner.figures.odds import holds
from planner.figures.promise import promise, withstands
from planner.figures.words import money
from planner.model import Stress
from planner.robust.certificates import names_a_set
from planner.travel.provenance import distances_in_words

NO_SETTINGS = "The plan's file does not say how it was made."


def notes(dispatch: Dispatch) -> dict[str, str]:
    settings = dispatch.plan.settings
    return {
        "Distances": distances_in_words(dispatch.day),
        "Charging" if dispatch.report.scenarios else "Protection": _protection(dispatch),
        **({"Yard schedule": " ".join(dispatch.savings.sentences)} if dispatch.savings else {}),
        "Settings": as_flags(settings) if settings else NO_SETTINGS,
    }


def worst_cost(dispatch: Dispatch) -> float | None:
    """The check works a static plan's out, and holds an adaptive one to its claim."""
    return dispatch.plan.worst_cost if dispatch.settings.adaptive else dispatch.report.worst_cost


def _protection(dispatch: Dispatch) -> str:
    if dispatch.settings.adaptive:
        return _adaptive(dispatch)
    sentence = promise(dispatch.plan.model_copy(update={"adaptation": None}), dispatch.day.currency)[1]
    if dispatch.report.scenarios:
        return f"{sentence} The detours and times here are those of a typical day, and no instructions."
    return sentence + _at_worst(dispatch) if names_a_set(dispatch.settings) else f"None. {sentence}"


def _adaptive(dispatch: Dispatch) -> str:
    from planner.robust.simulation import simulate

    words = (
        "Adaptive: only the stops are fixed. If departures and charging are chosen anew for each day, "
        f"with hindsight, every route can be driven with {withstands(dispatch.settings)}."
        f"{_at_worst(dispatch)} The times and charge levels here are those of the expected day, "
        "and guarantee nothing on a worse one."
    )
    if not dispatch.trucks:
        return words
    return f"{words} {holds(simulate(dispatch.day, dispatch.plan, Stress()))} when simply driven."


def _at_worst(dispatch: Dispatch) -> str:
    cost = worst_cost(dispatch)
    return "" if cost is None else f" It costs at worst {money(cost, dispatch.day.currency)}."
