"""Cost against CO2 for each step of electrification, as SVG that needs no script, style sheet or font."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape

from planner.reports.formatting import ALARM, BRAND, DARK, GRID, LIGHT, MUTED, legible
from planner.studies.fleet.result import FleetSizing

WIDTH, HEIGHT = 680, 290
_LEFT, _RIGHT, _TOP, _BOTTOM = 64, WIDTH - 16, 30, HEIGHT - 44
_RADIUS = 10


@dataclass(frozen=True)
class _Axis:
    low: float
    high: float
    start: float  # on the page
    end: float

    @classmethod
    def over(cls, values: Sequence[float], start: float, end: float) -> "_Axis":
        """Wide enough that a difference of no account does not fill the chart."""
        room = max(0.17 * (max(values) - min(values)), 0.02 * max(map(abs, values)), 2)
        return cls(min(values) - room, max(values) + room, start, end)

    @property
    def ticks(self) -> list[float]:
        least = (self.high - self.low) / 6
        power = 10 ** math.floor(math.log10(least))
        step = max(1, next(power * it for it in (1, 2, 5, 10) if power * it >= least))
        return [step * at for at in range(math.ceil(self.low / step), math.floor(self.high / step) + 1)]

    def __call__(self, value: float) -> float:
        return round(self.start + (self.end - self.start) * (value - self.low) / (self.high - self.low), 1)


def cost_against_co2(sizing: FleetSizing) -> str:
    best, options = sizing.cheapest, [step.option for step in sizing.steps]
    x = _Axis.over([option.co2_kg_per_day for option in options], _LEFT, _RIGHT)
    y = _Axis.over([option.cost_per_day for option in options], _BOTTOM, _TOP)
    parts = [
        _text(0, 12, f"{sizing.currency} a day, owning and running", "start"),
        _text(WIDTH, 12, "In each circle: the number of electric trucks", "end"),
        _text((_LEFT + _RIGHT) / 2, HEIGHT - 6, "kg of CO2 a day"),
    ]
    for tick in (tick for tick in x.ticks if tick >= 0):
        parts.append(f'<path d="M{x(tick)} {_TOP}V{_BOTTOM}" stroke="{GRID}"/>')
        parts.append(_text(x(tick), _BOTTOM + 16, f"{tick:,.0f}"))
    for tick in y.ticks:
        parts.append(f'<path d="M{_LEFT} {y(tick)}H{_RIGHT}" stroke="{GRID}"/>')
        parts.append(_text(_LEFT - 8, y(tick) + 4, f"{tick:,.0f}", "end"))
    line = " ".join(f"{x(it.co2_kg_per_day)},{y(it.cost_per_day)}" for it in options)
    parts.append(f'<polyline points="{line}" fill="none" stroke="{MUTED}"/>')
    for option in sorted(options, key=lambda option: option == best):  # which is drawn on top
        at_x, at_y = x(option.co2_kg_per_day), y(option.cost_per_day)
        colour = BRAND if option == best else ALARM if option.unserved > best.unserved else DARK
        fill, ink = (colour, LIGHT) if option == best else (LIGHT, colour)
        parts.append(f'<circle cx="{at_x}" cy="{at_y}" r="{_RADIUS}" fill="{fill}" stroke="{colour}"/>')
        parts.append(_text(at_x, at_y + 4, str(option.electric_trucks), colour=ink))
        if remark := "recommended" if option == best else "serves fewer" * (colour == ALARM):
            parts.append(_text(at_x, at_y + _RADIUS + 13, remark, colour=colour))  # dearer ones lie above
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {HEIGHT}" role="img" font-size="12" '
        f'font-family="Helvetica, Arial, sans-serif" aria-label="Cost against CO2">{"".join(parts)}</svg>'
    )


def _text(x: float, y: float, words: str, anchor: str = "middle", colour: str = MUTED) -> str:
    return f'<text x="{x}" y="{y}" text-anchor="{anchor}" fill="{colour}">{escape(legible(words))}</text>'
