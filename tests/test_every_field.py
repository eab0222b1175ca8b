"""Every field of the model changes the plan of every solver and policy, or is refused by its name.

A new field fails here until it has a case, and its case is refused until the allow-lists name it.
"""

import json
from copy import deepcopy
from functools import cache
from typing import NamedTuple

import numpy as np
import pytest

import planner
from planner.model import Cost, Day, InputError, Physics, Plan, Route, Settings, Stop, parse_day
from planner.model.allow_lists import LABELS, refuse_unsolvable
from planner.model.deviations import KINDS
from planner.model.validation import parts_of
from planner.planning.solve import warm_up
from planner.risk.sets import spelt_out_for
from planner.risk.simulation.odds import odds_of
from tests.solvers.exact.proving import proof_of

pytestmark = [
    pytest.mark.usefixtures("no_time_for_remedies"),
    pytest.mark.filterwarnings("ignore:.*no effect"),
    pytest.mark.filterwarnings("ignore::planner.model.slips.SlipWarning"),
]

SEARCH = {"iterations": 20, "threads": 1}
ALL_BUDGETS = dict.fromkeys(KINDS, 1)
# With no protection named, the search plans to odds and the others for the box.
WAYS = {
    "search": SEARCH,
    "search budgets": SEARCH | {"uncertainty": "budget", "energy_set": "budget", "budget": ALL_BUDGETS},
    "search depot-only": SEARCH | {"policy": "depot-only"},
    "search threshold": SEARCH | {"policy": "threshold"},
    "adaptive": SEARCH | {"adaptive": True},
    "exact": {"solver": "exact"},
    "exact threshold": {"solver": "exact", "policy": "threshold"},
}


@pytest.fixture(scope="module", autouse=True)
def _warmed_up_once():
    """Making sure of the compiled code is a third of so small a solve."""
    warm_up()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("planner.planning.solve.warm_up", lambda *_, **__: None)
        yield


def every_way():
    return [way if way == "search" else pytest.param(way, marks=pytest.mark.thorough) for way in WAYS]


def leaves(kind, prefix=""):
    for name in kind.model_fields:
        if name in parts_of(kind) and prefix + name not in LABELS:
            yield from leaves(parts_of(kind)[name], f"{prefix}{name}.")
        else:
            yield prefix + name


def day_with(values):
    """Order A lies 20 km from each of two depots, and a km takes a minute and a kWh.

    Truck T is the cheap one, but starts empty. If a value keeps it from A or makes it dear, the spare goes.
    A path changes the first record of its list.
    """
    truck = {"battery_kwh": 100, "consumption": {"kwh_per_km": 1}, "min_soc": 0, "breaks": "none"}
    day = {
        "depots": [{"id": "D", "x_km": 0, "y_km": 0, "window": [0, 600]}, {"id": "E", "x_km": 40, "y_km": 0}],
        "customers": [{"id": "A", "x_km": 20, "y_km": 0, "window": [0, 200], "demand_kg": 100}],
        "chargers": [{"id": "Y", "depot": "D", "power_kw": 60}],
        "vehicles": [
            {**truck, "id": "T", "depot": "D", "start_soc": 0, "cost_per_km": 1, "curb_kg": 900},
            {**truck, "id": "spare", "depot": "E", "cost_fixed": 500, "consumption": {"kwh_per_km": 1}},
        ],
        "travel": {"circuity": 1, "speed_kmh": 60},
        "together": {},
    }
    for path, value in values.items():
        *parts, name = path.split(".")
        record = day
        for part in parts:
            record = record[part][0] if isinstance(record[part], list) else record[part]
        record[name] = deepcopy(value)
    return parse_day(day)


class Case(NamedTuple):
    value: object
    given: dict = {}  # noqa: RUF012 (other values, without which this one would not matter)
    along: dict = {}  # noqa: RUF012 (that have to change with it)


def table(from_d=20):
    return [[0, 40, from_d], [40, 0, 20], [from_d, 20, 0]]


MATRICES = {
    "travel.circuity": None,
    "travel.speed_kmh": None,
    "travel.ids": ["D", "E", "A"],
    "travel.distance_km": table(),
    "travel.duration_min": table(),
}
ON_EARTH = {
    "depots": [{"id": "D", "lat": 0, "lon": 0, "window": [0, 600]}, {"id": "E", "lat": 0, "lon": 0.36}],
    "customers": [{"id": "A", "lat": 0, "lon": 0.18, "window": [0, 200]}],
}
ROAD_CHARGER = {"chargers.depot": None, "chargers.x_km": 15, "chargers.y_km": 0}
ROAD_CHARGER_ON_EARTH = ON_EARTH | {"chargers.depot": None, "chargers.lat": 0, "chargers.lon": 0.15}
MUST_CHARGE = {"vehicles.battery_kwh": 35, "vehicles.start_soc": 1}
# Each leg takes 190 minutes, and A's window leaves no time there for the break.
MUST_REST = {"vehicles.start_soc": 1, "vehicles.breaks": "eu-driving", "travel.speed_kmh": 6.3}
TWO_AT_ONE_PLUG = {
    "customers": [{"id": name, "x_km": 20, "y_km": 0, "demand_kg": 100} for name in "AB"],
    "vehicles.count": 2,
    "vehicles.capacity_kg": 100,
    "depots.window": [0, 400],
}
DIESEL = {
    **dict.fromkeys(
        ("vehicles.battery_kwh", "vehicles.consumption", "vehicles.start_soc", "vehicles.min_soc")
    ),
    "vehicles.fuel": {"l_per_km": 0.1, "price_per_l": 1},
}
SMALL_TRUCK = {"vehicles.capacity_kg": 200}
LATE_OPENING = {"depots.window": [150, 600], "depots.service_min": 10, "vehicles.available_min": 0}


def to_charge_or_rest(value, charger):
    """One of the two is enough: under depot-only, a charger on the road is only a place to rest."""
    return [Case(value, charger | MUST_CHARGE), Case(value, charger | MUST_REST)]


CASES = {
    "depots.id": Case("X", along={"vehicles.depot": "X", "chargers.depot": "X"}),
    "depots.lat": Case(5, ON_EARTH),
    "depots.lon": Case(5, ON_EARTH),
    "depots.x_km": Case(-100),
    "depots.y_km": Case(100),
    "depots.window": Case([0, 60]),
    "depots.service_min": Case(190),
    "depots.service_dev_min": Case(500),
    "depots.loading": Case("after_charging", LATE_OPENING),
    "depots.grid_limit_kw": Case(5),
    "depots.site_load_kw": Case([[0, 55], [500, 0]], {"depots.grid_limit_kw": 60}),
    "depots.peak_price_per_kw": Case(500),
    "depots.peak_paid_kw": Case(60, {"depots.peak_price_per_kw": 500}),
    "depots.staffed_windows": Case([[500, 600]], TWO_AT_ONE_PLUG),
    "customers.id": Case("B"),
    "customers.lat": Case(5, ON_EARTH),
    "customers.lon": Case(5, ON_EARTH),
    "customers.x_km": Case(70),
    "customers.y_km": Case(100),
    "customers.demand_kg": Case(300, SMALL_TRUCK),
    "customers.demand_dev_kg": Case(500, SMALL_TRUCK),
    "customers.demand_units": Case({"cages": 3}, {"vehicles.capacity_units": {"cages": 2}}),
    "customers.pickup_kg": Case(300, SMALL_TRUCK),
    "customers.pickup_dev_kg": Case(500, SMALL_TRUCK),
    "customers.pickup_units": Case({"cages": 3}, {"vehicles.capacity_units": {"cages": 2}}),
    "customers.loaded_at": Case("E"),
    "customers.release_min": Case(170),
    "customers.needs": Case(["cold"]),
    "customers.skip_cost": Case(1),
    "customers.window": Case([0, 30]),
    "customers.windows": Case([[0, 25], [28, 30]], {"customers.window": None}),
    "customers.service_min": Case(590),
    "customers.service_dev_min": Case(900),
    "customers.wait_min": Case(170),
    "customers.wait_dev_min": Case(175),
    "chargers.id": Case("Z"),
    "chargers.lat": to_charge_or_rest(5, ROAD_CHARGER_ON_EARTH),
    "chargers.lon": to_charge_or_rest(5, ROAD_CHARGER_ON_EARTH),
    "chargers.x_km": to_charge_or_rest(-100, ROAD_CHARGER),
    "chargers.y_km": to_charge_or_rest(100, ROAD_CHARGER),
    "chargers.depot": Case("E"),
    "chargers.power_kw": Case(5),
    "chargers.curve": Case([[0, 5]]),
    "chargers.plugs": Case(0),
    "chargers.price_per_kwh": Case(50),
    "chargers.tariff": Case([[0, 50]]),
    "chargers.efficiency": Case(0.5, {"chargers.price_per_kwh": 8, "vehicles.battery_kwh": 40}),
    "chargers.window": Case([300, 400]),
    "chargers.wait_min": Case(190),
    "chargers.wait_dev_min": Case(500),
    "chargers.slowdown_dev": Case(5),
    "chargers.needs": Case(["mcs"]),
    "vehicles.id": Case("U"),
    "vehicles.depot": Case("E"),
    "vehicles.end_depot": Case("E"),
    "vehicles.count": Case(0),
    "vehicles.max_trips": Case(2, TWO_AT_ONE_PLUG | {"vehicles.count": 1}),
    "vehicles.capacity_kg": Case(50),
    "vehicles.capacity_units": Case({"cages": 2}, {"customers.demand_units": {"cages": 3}}),
    "vehicles.has": Case(["cold"], {"customers.needs": ["cold"]}),
    "vehicles.curb_kg": Case(9000, {"vehicles.consumption.kwh_per_km_kg": 0.0005}),
    "vehicles.fuel.l_per_km": Case(50, DIESEL),
    "vehicles.fuel.l_per_km_kg": Case(0.05, DIESEL),
    "vehicles.fuel.price_per_l": Case(500, DIESEL),
    "vehicles.battery_kwh": Case(30),
    "vehicles.min_soc": Case(0.7),
    "vehicles.max_soc": Case(0.3),
    "vehicles.end_soc": Case(1, {"vehicles.max_soc": 0.9}),
    "vehicles.start_soc": Case(1),
    "vehicles.power_kw": Case(5),
    "vehicles.curve": Case([[0, 5]]),
    "vehicles.consumption.kwh_per_km": Case(3),
    "vehicles.consumption.kwh_per_km_kg": Case(0.002),
    "vehicles.consumption.kwh_per_min": Case(2),
    "vehicles.consumption.kwh_per_min_kg": Case(0.002),
    "vehicles.consumption.factor": Case(3),
    "vehicles.energy_dev": Case(5),
    "vehicles.cost_fixed": Case(900),
    "vehicles.cost_per_km": Case(50),
    "vehicles.cost_per_min": Case(50),
    "vehicles.leftover_price_per_kwh": Case(50, {"vehicles.start_soc": 1, "chargers.plugs": 0}),
    "vehicles.available_min": Case(190),
    "vehicles.leave_window": Case([190, 200]),
    "vehicles.max_duty_min": Case(30),
    "vehicles.breaks": Case("eu", {"customers.service_min": 370}),
    "travel.circuity": Case(3),
    "travel.speed_kmh": Case(7),
    "travel.ids": Case(["E", "D", "A"], MATRICES | {"travel.distance_km": table(90)}),
    "travel.distance_km": Case(table(90), MATRICES),
    "travel.duration_min": Case(table(190), MATRICES),
    "travel.dev_min_per_km": Case(8.5),
    "travel.rush": Case([[0, 1], [30, 10], [400, 1]]),
}
# Each with a deviation of its kind, at which a plan for the expected day holds on some days only.
TOGETHER = {
    "together.travel": {"travel.dev_min_per_km": 3, "vehicles.max_duty_min": 100},
    "together.service": {"customers.service_dev_min": 20, "vehicles.max_duty_min": 45},
    "together.wait": {"customers.wait_dev_min": 20, "vehicles.max_duty_min": 45},
    "together.charging": {"chargers.slowdown_dev": 1, "vehicles.leave_window": [0, 150]},
    "together.energy": {"vehicles.energy_dev": 3},
    "together.demand": {"customers.demand_dev_kg": 50, "vehicles.capacity_kg": 120},
}
OTHER_LABELS = {
    "format": "voltplan.instance/1",
    "name": "Monday",
    "date": "2026-01-05",
    "timezone": "Europe/Zurich",
    "currency": "CHF",
    "emissions": {"co2_kg_per_kwh": 9},
    **dict.fromkeys(("customers.reference", "customers.phone", "customers.note"), "4417"),
    "vehicles.plates": ["ZH 1234"],
    **dict.fromkeys(("vehicles.owned_cost_per_day", "chargers.owned_cost_per_day"), 900),
    **{
        f"{part}.{name}": "Dock 5"
        for part in ("depots", "customers", "chargers")
        for name in ("name", "address")
    },
    **dict.fromkeys(("chargers.power_at_c", "vehicles.power_at_c", "vehicles.consumption_at_c"), -30),
    "vehicles.given_consumption": {"kwh_per_km": 9, "at_c": -30},
    "vehicles.physics": dict.fromkeys(Physics.model_fields, 0.5) | {"rolling_resistance": 0.05},
    **dict.fromkeys(("vehicles.height_m", "vehicles.width_m", "vehicles.length_m"), 9),
    "travel.measured_for": {"height_m": 1, "width_m": 1, "length_m": 1, "weight_kg": 1},
    "travel.fitted_to_km": 9,
    "travel.duration_factor": 9,
    "learned": {"other_orders": {"times": {"service_min": 900}}, "weight_dev": 9},
    "travel.positions": [[9, 9]] * 3,
    "travel.source": "a ruler",
    "travel.estimated": ["A"],
}


def plan_for(values, options):
    return _plan_for(json.dumps([values, options]))


@cache
def _plan_for(key):
    """The exact solver starts from nothing here, or the search's plan could cover for it."""
    values, options = json.loads(key)
    day, settings = day_with(values), Settings(**options)
    if settings.solver != "exact":
        return planner.solve(day, settings)
    settings = spelt_out_for(day, settings)
    refuse_unsolvable(day, settings)
    proof = proof_of(day.with_plugs(settings.plugs), settings)
    return proof.best.model_copy(update={"status": "optimal" if proof.is_optimal else "feasible"})


def choices(values, options):
    """Who goes where. The cost would show nothing, since the driving rule works that out for any solver."""
    return [(route.vehicle, *(stop.id for stop in route.stops)) for route in plan_for(values, options).routes]


def matters(path, case, options):
    before, after = case.given, case.given | {path: case.value} | case.along
    try:
        # A model that ignores a field has its plans refused or repriced by the driving rule, and proves none.
        # Under the threshold policy the plans take breaks, but the bounds leave them out.
        needs_proof = "solver" in options and (path, options.get("policy")) != (
            "vehicles.breaks",
            "threshold",
        )
        is_proved = plan_for(after, options).status == "optimal"
        return (is_proved or not needs_proof) and choices(after, options) != choices(before, options)
    except InputError as refusal:
        # What the field matters with may be refused beside it.
        (fault,) = (
            it for it in refusal.faults if names(it, path) or not any(names(it, by) for by in case.given)
        )
        return names(fault, path)


def names(fault, path):
    part, name, *_ = *path.split("."), None
    return (
        fault.place.startswith(f"{part}[0] (") and fault.place.endswith(f").{name}")
    ) or fault.place == path


def test_every_field_of_a_day_has_a_case():
    assert sorted(leaves(Day)) == sorted([*CASES, *TOGETHER, *OTHER_LABELS])
    assert set(OTHER_LABELS) == LABELS


@pytest.mark.parametrize("way", every_way())
def test_each_field_changes_the_plan_or_is_refused_by_name(way):
    assert [vehicle for vehicle, *_ in choices({}, WAYS[way])] == ["T"]
    ignored = [
        path
        for path, cases in CASES.items()
        if not any(matters(path, case, WAYS[way]) for case in (cases if isinstance(cases, list) else [cases]))
    ]
    # It takes neither odds nor a set, so its plan is for the expected day, and says so in its settings.
    deviations = [path for path in CASES if "dev" in path and not path.endswith("_kg")]  # those are refused
    assert ignored == (deviations if way == "exact threshold" else [])


@pytest.mark.parametrize("way", every_way())
def test_loading_while_charging_changes_the_plan_or_is_refused_by_name(way):
    """This is a value of a field that every list has."""
    assert matters("depots.loading", Case("while_charging", {"depots.service_min": 150}), WAYS[way])


@pytest.mark.parametrize("way", every_way())
def test_orders_at_one_address_share_a_queue(way):
    """This is no field, so no list can refuse it. A second queue would be too long for the windows."""
    order = {"x_km": 20, "y_km": 0, "window": [0, 200], "wait_min": 100}
    plan = plan_for(
        {"customers": [{"id": name, **order} for name in "AB"], "vehicles.start_soc": 1}, WAYS[way]
    )
    assert [route.vehicle for route in plan.routes] == ["T"] and not plan.unserved
    assert plan.status == "optimal" or "solver" not in WAYS[way]


@pytest.mark.parametrize("way", every_way())
def test_labels_are_not_refused_and_change_nothing(way):
    labelled, plain = plan_for(MATRICES | OTHER_LABELS, WAYS[way]), plan_for(MATRICES, WAYS[way])
    assert labelled.footprint.co2_kg == pytest.approx(40 * 9)
    assert labelled.model_copy(update={"footprint": plain.footprint}) == plain


@pytest.mark.parametrize("policy", ["planned", "depot-only", "threshold"])
@pytest.mark.parametrize("path", TOGETHER)
def test_shared_luck_changes_the_odds(path, policy):
    """Every solver's odds are measured in this way."""
    stops = [
        Stop(id="D", start_min=0),
        Stop(id="Y", target_kwh=100, booking=(0, 300)),
        Stop(id="A"),
        Stop(id="D"),
    ]
    routes = [Route(vehicle="T", leave_min=100, stops=stops)]
    plan = Plan(routes=routes, cost=Cost(total=0), settings=Settings(policy=policy))
    apart, alike = (odds_of(day_with(TOGETHER[path] | {path: tie}), plan, 500) for tie in (0, 1))
    assert apart != alike


class Option(NamedTuple):
    value: object
    day: dict
    given: dict = {}  # noqa: RUF012


def budget_for(kind, path):
    budgets = dict.fromkeys(ALL_BUDGETS, 0)
    sets = {"uncertainty": "budget", "energy_set": "budget", "budget": budgets}
    return Option(budgets | {kind: 2}, CASES[path].given | {path: CASES[path].value}, sets)


QUEUE, THIRST = {"customers.wait_dev_min": 175}, {"vehicles.energy_dev": 3.3}
ELLIPSOID = {"energy_set": "ellipsoid", "uncertainty": "none", "budget": None}
DRAWN = {"threshold": 0, "scenarios": 20}
DEAR_DETOUR = ROAD_CHARGER | {"vehicles.start_soc": 1, "chargers.price_per_kwh": 40}
HEAVY = SMALL_TRUCK | {"customers.demand_dev_kg": 500}
NO_SET = {"uncertainty": "none", "energy_set": "none", "budget": None}
# The cheapest plan gives both slow orders to one truck.
SLOW_AND_QUICK = SMALL_TRUCK | {
    "customers": [
        {"id": name, "x_km": 20, "y_km": y_km, "demand_kg": 100, "service_min": minutes}
        for name, y_km, minutes in [("A", 0, 60), ("B", 0, 60), ("C", 9, 0), ("G", 9, 0)]
    ],
    "vehicles.count": 2,
    "vehicles.start_soc": 1,
}
OPTIONS = {
    "policy": Option("depot-only", ROAD_CHARGER | MUST_CHARGE, {"policy": "planned"}),
    "odds": Option(0.3, QUEUE),
    "uncertainty": Option("box", QUEUE, {"uncertainty": "none", "energy_set": "box", "budget": None}),
    "energy_set": Option("box", THIRST, {"uncertainty": "box", "energy_set": "none", "budget": None}),
    "plugs": Option(0, {}),
    "budget.travel": budget_for("travel", "travel.dev_min_per_km"),
    "budget.service": budget_for("service", "customers.service_dev_min"),
    "budget.wait": budget_for("wait", "customers.wait_dev_min"),
    "budget.charging": budget_for("charging", "chargers.slowdown_dev"),
    "budget.energy": budget_for("energy", "vehicles.energy_dev"),
    "budget.demand": budget_for("demand", "customers.demand_dev_kg"),
    "demand_set": Option("regions", HEAVY, NO_SET),
    "demand_share": Option(0.1, HEAVY, NO_SET | {"demand_set": "regions"}),
    "even_shifts": Option(True, SLOW_AND_QUICK, {"iterations": 300}),
    "risk": Option(0.4, THIRST, ELLIPSOID),
    "correlation": Option(0, THIRST, ELLIPSOID),
    "threshold": Option(0.88, DEAR_DETOUR, {"threshold": 0.1, "goal": 1}),
    "goal": Option(1, DEAR_DETOUR, {"threshold": 0.88, "goal": 0.89}),
    "scenarios": Option(20, {"vehicles.battery_kwh": 42}, {"threshold": 0}),
    "distribution": Option("exponential", {"vehicles.battery_kwh": 50}, DRAWN | {"scenarios": 200}),
    "spread": Option(0.01, {"vehicles.battery_kwh": 42}, DRAWN),
    "scenario_seed": Option(1, {"vehicles.battery_kwh": 42}, DRAWN | {"scenarios": 2}),
    "scenario_file": Option("thirsty.npy", {"vehicles.battery_kwh": 42}, {"threshold": 0}),
    "reduce_to": Option(1, {"vehicles.battery_kwh": 44}, DRAWN),
}
# These only steer the search, which is also where the exact solver's first plan comes from.
# Weights are first reviewed after 512 iterations.
SEVERAL_MOVES = {"removals": "all", "iterations": 2000}
STEERING = {
    "seed": Case(1),
    "iterations": Case(0),
    "threads": Case(3),
    "removals": Case("random"),
    "repairs": Case("regret-2"),
    "weights": Case("equal", SEVERAL_MOVES),
    "acceptance": Case("record"),
    "assembly": Case(True),
}
# The ways above differ in the first two. No test measures time.
NOT_WALKED = ["solver", "adaptive", "time_limit_s"]


def test_every_option_has_a_case():
    assert sorted(leaves(Settings)) == sorted([*OPTIONS, *STEERING, *NOT_WALKED])


@pytest.mark.parametrize("way", every_way())
def test_each_option_changes_the_plan_or_is_refused(way, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.save("thirsty.npy", np.full((1, 3, 3), 1.2))

    def is_heeded(path, option):
        name, before = path.split(".")[0], WAYS[way] | option.given
        try:
            return choices(option.day, before | {name: option.value}) != choices(option.day, before)
        except InputError as refusal:
            places = {fault.place for fault in refusal.faults}
            return not places.isdisjoint([name, *option.given, "customers[0] (A).demand_dev_kg"])

    assert [path for path, option in OPTIONS.items() if not is_heeded(path, option)] == []


@pytest.mark.thorough
@pytest.mark.parametrize("way", ["search", "search threshold", "adaptive"])
def test_each_option_of_the_search_steers_it(way):
    """Seen in the count of moves that were accepted, since different searches often end in the same plan."""
    day, start = planner.generate("threshold", customers=12), WAYS[way] | {"iterations": 300}

    def moves(options):
        seen, expected_day = [], {} if way == "adaptive" else {"uncertainty": "none"}
        planner.solve(day, Settings(**start | expected_day | options), seen.append)
        return seen[-1].removals, seen[-1].repairs

    usual = moves({})
    assert moves({}) == usual
    ignored = [
        name
        for name, case in STEERING.items()
        if moves(case.given | {name: case.value}) == (moves(case.given) if case.given else usual)
    ]
    assert ignored == []
