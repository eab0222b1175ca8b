"""From target speeds along a road, as VECTO gives them, to the cycle that a driver makes of them."""

import numpy as np

from energy_model.cycles import Cycle, Floats

ACCELERATION = 1.0  # m/s², either way: the most in the VECTO runs that the standard cycles come from
_STEP_M = 2.0


def driven(title: str, at_m: Floats, target_kmh: Floats, gradient: Floats, stop_s: Floats) -> Cycle:
    """A target and a gradient hold up to the next point. A stop, or a target of 0, is a halt on the spot."""
    halts = (stop_s > 0) | (target_kmh == 0)
    # A point between any two, so that the truck gets going even from one halt to the next.
    metres = np.union1d(np.arange(at_m[0], at_m[-1], _STEP_M), [*at_m, *(at_m[:-1] + at_m[1:]) / 2])
    metres = metres[np.append(np.diff(metres) > 1e-6, True)]
    point, given = np.searchsorted(at_m, metres, side="right") - 1, np.searchsorted(metres, at_m)

    limit = cruising_kmh(target_kmh)[point] / 3.6
    limit[given[halts]] = 0
    speed = _within_acceleration(metres, limit)

    standing_s = np.zeros_like(metres)
    standing_s[given] = stop_s
    leave_s = np.cumsum(standing_s + np.append(0, 2 * np.diff(metres) / (speed[:-1] + speed[1:])))
    knots_s = np.column_stack([leave_s - standing_s, leave_s]).ravel()
    return each_second(title, knots_s, np.repeat(3.6 * speed, 2), np.repeat(gradient[point], 2))


def cruising_kmh(target_kmh: Floats) -> Floats:
    """From each point on. After a halt it is the next target that moves, or else the last."""
    moving = np.flatnonzero(target_kmh > 0)
    return target_kmh[moving[np.searchsorted(moving, np.arange(len(target_kmh))).clip(max=len(moving) - 1)]]


def each_second(title: str, time_s: Floats, speed_kmh: Floats, gradient: Floats) -> Cycle:
    """Finer steps add a logger's noise as accelerations, and coarser ones hide the braking in them."""
    seconds = np.linspace(time_s[0], time_s[-1], max(2, round(time_s[-1] - time_s[0]) + 1))
    return Cycle(title, seconds, np.interp(seconds, time_s, speed_kmh), np.interp(seconds, time_s, gradient))


def _within_acceleration(metres: Floats, limit: Floats) -> Floats:
    """The square of the speed changes by at most 2·a a metre, so each way it is a running minimum."""
    reach = 2 * ACCELERATION * metres
    speeding_up = np.minimum.accumulate(limit**2 - reach) + reach
    slowing_down = np.minimum.accumulate((limit**2 + reach)[::-1])[::-1] - reach
    return np.sqrt(np.minimum(speeding_up, slowing_down).clip(min=0))
