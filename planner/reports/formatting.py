"""How numbers, colours and users' text look, alike in the terminal, on the page and on paper."""

import math
import re
from collections.abc import Sequence

from planner.model.clock import Clock
from planner.model.values import Steps, as_steps

MINUTES, KILOMETRES, POINTS = "min", "km", "points"  # in the place of a currency, for benchmarks
CENT = 0.005  # a smaller difference would read as 0.00

DARK, LIGHT, BRAND = "#16222e", "#ffffff", "#0b6b5d"
GRID, MUTED, ALARM = "#e6eaee", "#5b6875", "#b42318"

_TICK_STEPS_MIN = (5, 10, 15, 30, 60, 120, 180, 240, 360, 720, 1440)
_LONGEST_JUMP_MIN = 120  # of any zone's clocks

# Control codes, which XML forbids, and the marks that would turn the text after them round.
_UNSEEN = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ufffe\uffff]")

# Some spreadsheets take the full-width forms for the plain ones.
FORMULA_SIGNS = "[-=+@\uff0d\uff1d\uff0b\uff20]"
_FORMULA = re.compile(rf"[\t\r]|\s*{FORMULA_SIGNS}")


def money(amount: float, currency: str, among: float = 0) -> str:
    """With cents only if it is small, and so is the sum that it is `among`."""
    return with_unit(f"{amount:,.0f}" if max(abs(amount), among) >= 100 else f"{amount:,.2f}", currency)


def money_parts(parts: Sequence[float], total: float, currency: str) -> list[str]:
    """They add up to the total as `money` shows it."""
    return [money(it, currency, total) for it in rounded_parts(parts, total, 0 if abs(total) >= 100 else 2)]


def rounded_parts(parts: Sequence[float], total: float, decimals: int) -> list[float]:
    """Rounded so that they add up to the rounded total: the largest remainders go up."""
    scale = 10**decimals
    whole = [math.floor(part * scale) for part in parts]
    ranked = sorted(range(len(parts)), key=lambda at: whole[at] - parts[at] * scale)
    for at in ranked[: max(0, round(round(total, decimals) * scale) - sum(whole))]:
        whole[at] += 1
    return [part / scale for part in whole]


def with_unit(figure: str, currency: str) -> str:
    return f"{figure} {currency}" if currency in (MINUTES, KILOMETRES, POINTS) else f"{currency} {figure}"


def amount(value: float) -> str:
    """Cents matter on a benchmark's small costs only."""
    return f"{value:z,.0f}" if abs(value) >= 10_000 else f"{value:z,.2f}"


def short(value: float) -> str:
    """One decimal, unless that is 0."""
    return f"{value:z,.1f}".removesuffix(".0")


def count(value: float) -> str:
    """Of a unit, which may be as fine as cubic metres: `9`, `0.125`."""
    return f"{value:z,.3f}".rstrip("0").removesuffix(".")


def target_percent(soc: float) -> str:
    """Rounded up: a driver who stops at a lower whole number may come home under the reserve."""
    return f"{math.ceil(100 * soc - 1e-3)}%"


def percent(chance: float) -> str:
    """0% only for never, and 100% only for always."""
    if 0 < chance < 0.001:
        return "under 0.1%"
    if 0.999 < chance < 1:
        return "over 99.9%"
    return f"{round(100 * chance, 1):g}%"


def price_in_words(price: float) -> str:
    """Two decimals, or up to four where the price has them."""
    text = f"{price:z,.4f}"
    return text[:-2] + text[-2:].rstrip("0")


def power_range(power_kw: float | Steps) -> str:
    """`250 kW`, or for steps `400 to 570 kW`."""
    powers = sorted({kw for _, kw in as_steps(power_kw)})
    return " to ".join(map(short, dict.fromkeys((powers[0], powers[-1])))) + " kW"


def degrees(celsius: float) -> str:
    return f"{celsius:zg} °C"


def hours(minutes: float) -> str:
    return "{} h {:02d} min".format(*divmod(round(minutes), 60))


def clock_scale(clock: Clock, minutes: Sequence[float], most_ticks: int) -> tuple[list[float], list[float]]:
    """The two ends of an axis over these times, and its ticks on round clock times."""
    first, last = min(minutes, default=0), max(minutes, default=1440)
    length = max(last - first, 30)
    whole_days = 1440 * math.ceil(length / most_ticks / 1440)
    step = next((step for step in _TICK_STEPS_MIN if length / step <= most_ticks), whole_days)
    start, end = first - 0.015 * length, first + 1.015 * length
    readings = range(
        math.floor((start - _LONGEST_JUMP_MIN) / step) * step, math.ceil(end) + _LONGEST_JUMP_MIN, step
    )
    # The hour that repeats has ticks of its own only where they are no further apart than it is long.
    passes = (False, True) if step <= 60 else (False,)
    ticks = {clock.minute(it, second) for it in readings if not clock.skips(it) for second in passes}
    return [start, end], sorted(tick for tick in ticks if start <= tick <= end)


def tick_labels(clock: Clock, ticks: Sequence[float]) -> list[tuple[str, str]]:
    """Each a time, and what goes on a second line: side by side, they would run into the next tick."""
    return [(clock.time(tick), clock.remark(tick)) for tick in ticks]


def legible(text: str) -> str:
    return _UNSEEN.sub(" ", text)


def looks_like_a_formula(text: str) -> bool:
    return _FORMULA.match(text) is not None
