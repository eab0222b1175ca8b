"""Scenarios from a `.npy` file."""

from pathlib import Path
from tokenize import TokenError

import numpy as np
from numpy.typing import NDArray

from planner.model import Day, InputError
from planner.model.settings import MOST_SCENARIOS

MOST_FACTOR = 1000


def read_factors(path: str, day: Day) -> NDArray[np.float64]:
    """[scenario, origin, destination]. The diagonal is no leg, and may hold anything."""
    table, sites = _open(path), (*day.depots, *day.customers)
    shape = f"(scenarios, {len(sites)}, {len(sites)})"
    if table.ndim != 3 or table.shape[1:] != (len(sites),) * 2:
        raise InputError(
            f"{path} has the shape {table.shape}, but this day needs {shape}: a row and a column for each of "
            f"its {len(day.depots)} depots and then its {len(day.customers)} customers, but no chargers."
        )
    if not 1 <= len(table) <= MOST_SCENARIOS:
        raise InputError(f"{path} holds {len(table):,} scenarios. Give from 1 to {MOST_SCENARIOS:,}.")
    if table.dtype.kind not in "fiu":
        raise InputError(f"{path} holds {table.dtype.name}, not real numbers. Save it as floats.")
    table = np.array(table, dtype=np.float64)
    table[:, np.arange(len(sites)), np.arange(len(sites))] = 1.0
    wrong = ~((table >= 0) & (table <= MOST_FACTOR))
    if wrong.any():
        scenario, origin, destination = np.unravel_index(np.argmax(wrong), wrong.shape)
        raise InputError(
            f"{path} has {table[scenario, origin, destination]:g} at [{scenario}, {origin}, {destination}], "
            f"the leg from {sites[origin].label} to {sites[destination].label}; {wrong.sum():,} in all are "
            f"wrong. Give factors from 0 to {MOST_FACTOR}: 10% more energy is 1.1."
        )
    return table


def _open(path: str) -> NDArray[np.generic]:
    """Mapped, so that a file of the wrong shape is refused without being read."""
    try:
        if not Path(path).is_file():
            raise InputError(
                f"The scenario file {path} does not exist. Say where it is with --scenario-file."
            )
        return np.lib.format.open_memmap(path, mode="r")
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check its permissions.") from None
    except (ValueError, SyntaxError, TokenError, OverflowError, TypeError):
        raise InputError(
            f"{path} is not a whole .npy array of numbers. Write it with numpy.save(path, factors)."
        ) from None
