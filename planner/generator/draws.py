"""Round numbers, as people would write them on an order."""

import math
from random import Random


def round_between(rng: Random, low: float, high: float, step: int) -> int:
    """A multiple of `step` from `low` to `high`."""
    return step * rng.randint(math.ceil(low / step), math.floor(high / step))


def scaled(count: int, orders: int, usual_orders: int) -> int:
    """So many trucks or plugs for the usual number of orders, in proportion and at least one."""
    return math.ceil(count * orders / usual_orders)
