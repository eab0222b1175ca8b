"""Whatever a reader is given, it raises InputError or returns something that it can write and read again."""

import copy
import json
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from planner.files import day_json, load_day, load_plan, plan_json
from planner.model import Charger, Depot, InputError, Stop, Travel, Vehicle
from planner.travel import Roads
from tests.files.benchmark_examples import FOLDER, NAMES
from tests.model.examples import day_data, matrix_day_data, plan_data

thorough = settings(max_examples=max(300, settings().max_examples))
FIELDS = sorted({name for kind in (Charger, Depot, Stop, Travel, Vehicle) for name in kind.model_fields})
odd_text = st.text(max_size=4) | st.sampled_from(["D", "A", "\ud800", "\0", ""])
keys = st.sampled_from([*FIELDS, "settings", "unserved"]) | odd_text
values = st.recursive(
    st.none() | st.booleans() | st.integers(-2, 3) | st.just(10**400) | st.floats() | odd_text,
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(keys, inner, max_size=3),
    max_leaves=6,
)
words = st.sampled_from(["", "0", "-1", "1", "2", "1e999", "1e-320", "nan", "d", "f", "\n", ":", "/", "EOF"])


def containers(data):
    if isinstance(data, dict | list):
        yield data
        for part in data.values() if isinstance(data, dict) else data:
            yield from containers(part)


@st.composite
def damaged_json(draw, original):
    data = copy.deepcopy(original)
    for _ in range(draw(st.integers(1, 3))):
        holders = list(containers(data))
        holder = holders[draw(st.integers(0, len(holders) - 1))]
        spots = list(holder) if isinstance(holder, dict) else list(range(len(holder)))
        action = draw(st.sampled_from(["add", "replace", "remove"])) if spots else "add"
        if action == "remove":
            del holder[draw(st.sampled_from(spots))]
        elif action == "replace":
            holder[draw(st.sampled_from(spots))] = draw(values)
        elif isinstance(holder, dict):
            holder[draw(keys)] = draw(values)
        else:
            holder.append(draw(values))
    return json.dumps(data).encode()


@st.composite
def damaged_text(draw, original):
    pieces = re.split(draw(st.sampled_from([r"([\w.]+)", r"(?<=\n)", r"(?<=>)(?=<)"])), original)
    for _ in range(draw(st.integers(1, 3))):
        pieces[draw(st.integers(0, len(pieces) - 1))] = draw(words | st.sampled_from(pieces) | st.text())
    return "".join(pieces).encode()


def read_or_refuse(load, content, name):
    try:
        return load(content, name)
    except InputError as error:
        assert name.encode() in str(error).encode()
        assert all(fault.place and fault.cause and fault.remedy for fault in error.faults)
        return None


def assert_day_is_sound(content, name):
    if day := read_or_refuse(load_day, content, name):
        assert load_day(day_json(day).encode(), "day.json") == day
        sites = np.arange(len(day.sites))
        km, minutes = Roads(day).legs(sites[:, None], sites)
        assert (km >= 0).all() and (minutes >= 0).all()


@thorough
@given(damaged_json(day_data()) | damaged_json(matrix_day_data()) | damaged_text(json.dumps(day_data())))
def test_damaged_days(content):
    assert_day_is_sound(content, "day.json")


@pytest.mark.parametrize("name", NAMES)
@thorough
@given(data=st.data())
def test_damaged_benchmarks(name, data):
    assert_day_is_sound(data.draw(damaged_text((FOLDER / name).read_text())), name)


@thorough
@given(st.sampled_from([b"", b"\xff\xfe", b"{", b"<"]), st.binary(), st.sampled_from([*NAMES, "day.json"]))
def test_any_bytes(start, rest, name):
    assert_day_is_sound(start + rest, name)


@thorough
@given(damaged_json(plan_data()))
def test_damaged_plans(content):
    if plan := read_or_refuse(load_plan, content, "plan.json"):
        assert plan_json(load_plan(plan_json(plan).encode(), "plan.json")) == plan_json(plan)
