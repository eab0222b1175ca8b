"""One shift on one day: `drive` follows its instructions whatever comes of it, and `measure` judges the log.

A limit that is passed by more than the tolerance breaks the rule.
"""

import math

from planner.evaluate.core.hours import (
    MAX_DRIVING_MIN,
    MAX_SHIFT_MIN,
    MAX_STINT_MIN,
    MAX_UNBROKEN_MIN,
    allowed_work_min,
    count_hours,
)
from planner.evaluate.core.records import CHARGE, DELIVER, RELOAD, Row, Rows, StepTable
from planner.evaluate.core.traffic import driving_min


def drive(truck: Row, stops: Rows, steps: StepTable, shares: Rows, log: Rows) -> None:
    """Fill `log`, a row a stop, with what happens on the day that `shares` describes."""
    loading_min = deviated(stops[0]["service_min"], stops[0]["service_dev_min"], shares[0]["service"])
    if truck["weights_deviate"]:
        weigh(stops, shares, log)
    begin_day(truck, loading_min, log[0])
    for at in range(1, len(stops)):
        if at == truck["first_away"]:
            leave_yard(truck, loading_min, log[0], log[at - 1])
        if stops[at - 1]["is_seen"]:
            leave_as_seen(stops[at - 1], log[at - 1])
        travel(truck, stops[at], steps, shares[at], log[at - 1], log[at])
        work(stops[at], steps, shares[at], log[at])
    count_hours(truck, stops, log)


def weigh(stops: Rows, shares: Rows, log: Rows) -> None:
    """How much heavier than expected the load of each leg is."""
    # First by how much that changes from the leg before, and then the running sum.
    collected_kg = log[0]["extra_kg"] = 0.0
    for at in range(len(stops) - 1):
        stop, share = stops[at], shares[at]["demand"]
        if stop["action"] == RELOAD:
            log[at + 1]["extra_kg"], collected_kg = -collected_kg, 0.0
            continue
        delivered = max(-stop["delivered_kg"], share * stop["delivered_dev_kg"])
        collected = max(-stop["collected_kg"], share * stop["collected_dev_kg"])
        log[at + 1]["extra_kg"] = collected - delivered
        log[stop["source"] + 1]["extra_kg"] += delivered
        collected_kg += collected
    for at in range(1, len(stops)):
        log[at]["extra_kg"] += log[at - 1]["extra_kg"]


def begin_day(truck: Row, loading_min: float, here: Row) -> None:
    here["arrive_kwh"] = here["depart_kwh"] = truck["start_kwh"]
    here["arrive_min"] = here["start_min"] = truck["load_from_min"]
    here["end_min"] = here["depart_min"] = truck["load_from_min"] + loading_min
    here["loaded_min"] = -math.inf
    if truck["loads_last"] or truck["loads_alongside"]:
        here["arrive_min"] = here["depart_min"] = truck["available_min"]


def leave_yard(truck: Row, loading_min: float, dock: Row, last_in_yard: Row) -> None:
    ready_min = last_in_yard["depart_min"]
    if truck["loads_last"]:
        dock["start_min"] = max(ready_min, truck["load_from_min"])
        dock["end_min"] = ready_min = dock["start_min"] + loading_min
    elif truck["loads_alongside"]:
        ready_min = max(ready_min, truck["load_from_min"] + loading_min)
    last_in_yard["depart_min"] = max(ready_min, truck["leave_min"])


def leave_as_seen(stop: Row, here: Row) -> None:
    seen_min, loading_min = stop["seen_min"], here["end_min"] - here["start_min"]
    here["arrive_min"] = min(here["arrive_min"], seen_min)
    here["start_min"], here["end_min"] = min(here["start_min"], seen_min), min(here["end_min"], seen_min)
    # Nobody knows where a delay arose, and it was no planned break, so it counts as work.
    here["late_work_min"] += max(0.0, seen_min - here["depart_min"])
    here["depart_min"] = seen_min
    if not stop["stays_docked"]:
        here["loaded_min"] = -math.inf
    elif stop["action"] == RELOAD:  # it went to its plug as staff began to load it
        here["start_min"] = seen_min
        here["end_min"] = here["loaded_min"] = seen_min + loading_min
    if stop["seen_kwh"] >= 0:
        here["depart_kwh"] = kwh = stop["seen_kwh"]
        here["arrive_kwh"] = min(here["arrive_kwh"], kwh) if stop["action"] == CHARGE else kwh


def travel(truck: Row, stop: Row, steps: StepTable, share: Row, before: Row, here: Row) -> None:
    minutes = deviated(stop["leg_min"], stop["leg_dev_min"], share["travel"])
    if truck["rush_from"] < truck["rush_to"]:
        minutes = driving_min(steps[truck["rush_from"] : truck["rush_to"]], before["depart_min"], minutes)
    extra_kg = here["extra_kg"] if truck["weights_deviate"] else 0.0
    here["leg_min"], here["detour_work_min"], here["loaded_min"] = minutes, 0.0, before["loaded_min"]
    here["arrive_min"] = before["depart_min"] + minutes
    here["arrive_kwh"] = before["depart_kwh"] - leg_kwh(truck, stop, share, minutes, extra_kg)
    litres = stop["leg_km"] * (stop["leg_l_per_km"] + extra_kg * truck["l_per_km_kg"])
    here["litres"] = deviated(
        litres, litres * truck["energy_dev"] * (1 - stop["leg_behind"]), share["energy"]
    )


def work(stop: Row, steps: StepTable, share: Row, here: Row) -> None:
    early_min, late_min = deviated(stop["wait_min"], stop["wait_dev_min"], share["wait"]), 0.0
    queued_min = here["arrive_min"] + early_min
    rested_min = queued_min + stop["break_min"]
    start_min = end_min = queued_min
    kwh, bill = here["arrive_kwh"], 0.0
    if stop["action"] == DELIVER:
        start_min = max(rested_min, stop["opens_min"])
        late_min = deviated(stop["service_min"], stop["service_dev_min"], share["service"])
        end_min = start_min + late_min
    elif stop["action"] == CHARGE and stop["plug_from_min"] < math.inf:
        start_min = max(queued_min, stop["opens_min"], stop["booked_from_min"], stop["plug_from_min"])
        power = steps[stop["power_from"] : stop["power_to"]]
        tariff = steps[stop["tariff_from"] : stop["tariff_to"]]
        stretch = deviated(1.0, stop["slowdown_dev"], share["charging"])
        end_min, kwh, bill = charge(power, tariff, kwh, stop["target_kwh"], start_min, stretch)
        early_min += max(0.0, end_min - start_min - stop["break_min"])  # the break is the session's last part
    elif stop["action"] == RELOAD:
        start_min = max(rested_min, stop["opens_min"])
        loading_min = deviated(stop["service_min"], stop["service_dev_min"], share["service"])
        end_min = here["loaded_min"] = start_min + loading_min
        late_min = 0.0 if stop["by_staff"] else loading_min
    if not stop["stays_docked"]:
        depart_min = max(end_min, rested_min, here["loaded_min"])
    else:
        depart_min = start_min if stop["action"] == RELOAD else max(end_min, rested_min)
    here["start_min"], here["end_min"], here["depart_min"] = start_min, end_min, depart_min
    here["depart_kwh"], here["energy_cost"] = kwh, bill
    here["early_work_min"], here["late_work_min"] = early_min, late_min


def deviated(expected: float, most_extra: float, share: float) -> float:
    return max(0.0, expected + share * most_extra)


def leg_kwh(truck: Row, stop: Row, share: Row, minutes: float, extra_kg: float = 0.0) -> float:
    """For the leg to this stop, if it takes so long and its load is so much heavier than expected."""
    per_km = stop["leg_kwh_per_km"] + extra_kg * truck["kwh_per_km_kg"]
    per_min = stop["leg_kwh_per_min"] + extra_kg * truck["kwh_per_min_kg"]
    kwh = truck["factor"] * max(0.0, stop["leg_km"] * per_km + minutes * per_min)
    return deviated(kwh, kwh * truck["energy_dev"] * (1 - stop["leg_behind"]), share["energy"])


def step_span(steps: StepTable, row: int, low: float, high: float) -> tuple[float, float]:
    """The part of `low` to `high` in which this step holds; its ends cross when there is none."""
    begins = steps[row][0] if row > 0 else -math.inf
    ends = steps[row + 1][0] if row + 1 < len(steps) else math.inf
    return max(low, begins), min(high, ends)


def step_at(steps: StepTable, value: float) -> int:
    """The row that holds there. By bisection, which compiled code cannot import."""
    low, high = 0, len(steps)
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if steps[middle][0] <= value else (low, middle)
    return low


def mean_price(tariff: StepTable, from_min: float, to_min: float) -> float:
    """The price of a kWh that flows evenly over this time."""
    paid = 0.0
    for row in range(step_at(tariff, from_min), step_at(tariff, to_min) + 1):
        begins, ends = step_span(tariff, row, from_min, to_min)
        if begins == from_min and ends == to_min:
            return tariff[row][1]
        paid += max(0.0, ends - begins) * tariff[row][1]
    return paid / (to_min - from_min)


def charge(
    power: StepTable, tariff: StepTable, kwh: float, target_kwh: float, minute: float, stretch: float
) -> tuple[float, float, float]:
    """The minute at which charging ends, the level reached and the bill."""
    bill = 0.0
    for row in range(len(power)):
        low, high = step_span(power, row, kwh, target_kwh)
        if high <= low:
            continue
        done = minute + stretch * 60 * (high - low) / power[row][1]
        bill += (high - low) * mean_price(tariff, minute, done)
        minute, kwh = done, high
    return minute, kwh, bill


def charging_min(power: StepTable, kwh: float, target_kwh: float, stretch: float) -> float:
    return charge(power, [(0.0, 0.0)], kwh, target_kwh, 0.0, stretch)[0]


def cost_parts(truck: Row, stops: Rows, log: Rows) -> tuple[float, float, float, float, float, float]:
    """What a driven route costs for the truck, distance, paid time, energy, fuel and charge used up."""
    km, bills, litres = 0.0, 0.0, 0.0
    for at in range(1, len(stops)):
        km += stops[at]["leg_km"]
        bills += log[at]["energy_cost"]
        litres += log[at]["litres"]
    time = truck["cost_per_min"] * (log[-1]["arrive_min"] - truck["leave_min"])
    leftover = truck["leftover_price"] * (truck["start_kwh"] - log[-1]["arrive_kwh"])
    return (
        truck["cost_fixed"],
        truck["cost_per_km"] * km,
        time,
        bills,
        truck["price_per_l"] * litres,
        leftover,
    )


def measure(truck: Row, stops: Rows, log: Rows, excess: Rows) -> None:
    """By how much each limit is passed. Writes only those that apply, so start `excess` at minus infinity."""
    if not stops[0]["is_made"]:
        _measure_start(truck, log, excess[0])
    for at in range(1, len(stops)):
        if stops[at]["is_made"]:
            continue
        if at >= truck["first_away"]:
            _measure_arrival(truck, log[at], excess[at])
        if at < len(stops) - 1:
            _measure_work(truck, stops[at], log[at], excess[at])
        if truck["weights_deviate"] and not stops[at - 1]["is_made"]:
            excess[at - 1]["overload"] = stops[at]["leg_load_kg"] + log[at]["extra_kg"] - truck["capacity_kg"]
    if not stops[-1]["is_made"]:
        _measure_return(truck, stops[-1], log[-1], excess[-1])


def _measure_start(truck: Row, log: Rows, excess: Row) -> None:
    excess["early_loading"] = truck["earliest_loading_min"] - truck["load_from_min"]
    excess["early_leave"] = truck["earliest_leave_min"] - truck["leave_min"]
    excess["late_leave"] = log[truck["first_away"] - 1]["depart_min"] - truck["latest_leave_min"]


def _measure_arrival(truck: Row, here: Row, excess: Row) -> None:
    excess["reserve"] = truck["reserve_kwh"] - here["arrive_kwh"]
    if truck["eu_driving"]:
        excess["stint"] = here["stint_min"] - MAX_STINT_MIN
    if truck["eu_working"]:
        excess["unbroken"] = here["unbroken_min"] - MAX_UNBROKEN_MIN


def _measure_work(truck: Row, stop: Row, here: Row, excess: Row) -> None:
    excess["window"] = here["start_min"] - stop["closes_min"]
    if stop["action"] == CHARGE:
        excess["ceiling"] = stop["target_kwh"] - truck["ceiling_kwh"]
        end_min = here["end_min"] if stop["plug_from_min"] < math.inf else math.inf
        excess["booking"] = end_min - stop["booked_to_min"]


def _measure_return(truck: Row, depot: Row, here: Row, excess: Row) -> None:
    excess["closing"] = here["arrive_min"] - depot["closes_min"]
    excess["duty"] = here["arrive_min"] - truck["leave_min"] - truck["max_duty_min"]
    if truck["end_kwh"] > truck["reserve_kwh"]:  # otherwise the reserve says it all
        excess["end_soc"] = truck["end_kwh"] - here["arrive_kwh"]
    if truck["eu_driving"]:
        excess["driving"] = here["driven_min"] - MAX_DRIVING_MIN
    if truck["eu_working"]:
        excess["work"] = here["worked_min"] - allowed_work_min(here["rested_min"])
        excess["shift"] = here["arrive_min"] - truck["leave_min"] - MAX_SHIFT_MIN
