"""The text of `--budget`. Whether a number is in range is for the model to say."""

from collections.abc import Sequence

from planner.model import Budgets, Fault
from planner.model.faults import nearest, quote


def read_budgets(flags: Sequence[str]) -> tuple[dict[str, float], list[Fault]]:
    """The budgets that could be read, and what is wrong with the others."""
    budgets: dict[str, float] = {}
    faults = []
    for item in (item.strip() for flag in flags for item in flag.split(",")):
        kind, equals, number = (part.strip() for part in item.partition("="))
        if not (kind and equals and number):
            remedy = "Write it as travel=2,service=1, with a point in a fraction: wait=0.5."
            faults.append(Fault("--budget", f"{quote(item)} is not of the form KIND=N.", remedy))
        elif kind not in Budgets.model_fields:
            kinds = Budgets.model_fields
            remedy = f'The nearest is "{nearest(kind, kinds)}"; all are: {", ".join(kinds)}.'
            faults.append(Fault("--budget", f"{quote(kind)} is not a kind of deviation.", remedy))
        elif kind in budgets:
            faults.append(Fault(f"--budget {kind}", "is given twice.", "Keep one of the two."))
        else:
            try:
                budgets[kind] = float(number)
            except ValueError:
                remedy = f"Give how many legs or stops of a route may go wrong, such as {kind}=2."
                faults.append(Fault(f"--budget {kind}", f"{quote(number)} is not a number.", remedy))
    return budgets, faults
