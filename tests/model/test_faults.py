import pickle

from planner.model import Fault, InputError
from planner.model.faults import MOST_PRINTED, quote


def test_a_slip_on_every_row_does_not_hide_the_other_faults():
    faults = [Fault(f"row {n}", "is text.", "Write a number.") for n in range(1000)]
    error = InputError.listing("The day", [*faults, Fault("travel", "is missing.", "Add it.")])
    assert len(error.faults) == 1001
    assert str(error).splitlines()[0] == "The day has 1,001 faults:"
    assert str(error).splitlines()[-2:] == ["  - travel: is missing. Add it.", "  ... and 995 more."]


def test_the_printed_list_is_capped():
    error = InputError.listing("The day", [Fault("here", "is wrong.", f"Use {n}.") for n in range(70)])
    assert len(str(error).splitlines()) == 1 + MOST_PRINTED + 1


def test_an_error_crosses_to_another_process_whole():
    error = InputError.listing("The day", [Fault("here", "is wrong.", "Mend it.")])
    assert str(pickle.loads(pickle.dumps(error))) == "The day has 1 fault:\n  - here: is wrong. Mend it."


def test_quoted_text_is_short_and_harmless():
    assert quote("Café") == '"Café"'
    assert quote("\x1b[31m\n") == '"\\u001b[31m\\n"'
    assert len(quote("x" * 1000)) < 70
