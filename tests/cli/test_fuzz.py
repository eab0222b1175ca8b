"""Whatever is typed after a flag that has a syntax of its own, it is read to something sound or refused."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from planner.cli import options
from planner.model import InputError, parse_day, parse_plan
from planner.planning.replanning.typed import read_seen, read_truck
from planner.studies.combinations import SETTING_NAMES, combinations, read_variations
from planner.studies.what_if import SHORT_NAMES, parameter_names
from tests.fuzzing import NUMBERS, damaged_text, examples, read_or_refuse
from tests.model.examples import day_data, matrix_day_data, plan_data

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

DAYS, PLAN = [parse_day(day_data()), parse_day(matrix_day_data())], parse_plan(plan_data())
SIGNS = ("=", ",", "@", "%", ":", " ", "inf", "100.0", "(+9 d)", "\u0663")
VALUES = (*NUMBERS, "inf", "0.3", "x0", "x2", "x1e99", "x1e-99", "true", "off", "box", "budget", "threshold")


@examples(60)
@given(damaged_text("van 1@F=10:40,35%", SIGNS) | damaged_text("A=25.10", SIGNS))
def test_seen(text):
    if seen := read_or_refuse(read_seen, DAYS[0], PLAN, text):
        assert PLAN.routes[0].stops[seen.stop].id.casefold() in text.casefold() and str(seen.truck) == "van 1"


@examples(30)
@given(damaged_text("rigid 2", SIGNS))
def test_out(text):
    if truck := read_or_refuse(read_truck, text, DAYS[0]):
        assert str(truck) == text.strip() and PLAN.replace(trucks_out=[truck]).trucks_out == (truck,)


@examples(60)
@given(damaged_text("travel=2,wait=0.5", [*SIGNS, "energy"]))
def test_budget(text):
    if settings := read_or_refuse(options.settings_from, [text], uncertainty="budget"):
        assert len(settings.budget.model_dump(exclude_none=True)) == text.count("=")


@examples(30)
@given(st.lists(damaged_text("demand_kg=Gewicht", SIGNS), max_size=2))
def test_column_unit_and_set(texts):
    if pairs := read_or_refuse(options.pairs, "--column", texts, "demand_kg=Gewicht"):
        assert pairs.keys() == {text.split("=")[0].strip() for text in texts}


@st.composite
def variations(draw):
    usual = st.sampled_from([*SHORT_NAMES, "travel", "charger[F]", "power[F]", "budget", "policy"])
    name = draw(usual | st.sampled_from(SETTING_NAMES) | st.sampled_from(list(parameter_names())))
    return f"{name}={','.join(draw(st.lists(st.sampled_from(VALUES), min_size=1, max_size=2)))}"


@pytest.mark.thorough
@examples(150)
@given(
    st.sampled_from(DAYS),
    st.lists(variations() | damaged_text("battery[van]=x2,90", SIGNS), min_size=1, max_size=2),
)
def test_vary(day, texts):
    for combination in read_or_refuse(lambda: combinations(day, read_variations(texts), {})) or ():
        assert combination.case is None or parse_day(combination.case.day) == combination.case.day


@pytest.mark.parametrize("name", ["budget", "power", "battery"])
def test_a_number_beyond_any_float_is_too_high(name):
    with pytest.raises(InputError, match="a huge number is too high"):
        combinations(DAYS[0], read_variations([f"{name}={'9' * 400}"]), {})
