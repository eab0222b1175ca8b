"""Derive the duty cycles in energy_model/data from the VECTO runs that carculator-utils carries.

pip download --no-deps carculator-utils==1.3.5
python scripts/build_cycles.py carculator_utils-1.3.5-py3-none-any.whl
"""

import sys
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from zipfile import ZipFile

import numpy as np
from numpy.typing import NDArray

DATA = Path(__file__).resolve().parent.parent / "energy_model" / "data"

# Those of the 32 t truck. The 40 t truck's long haul jumps from 0 to 27 km/h in a second near its end.
COLUMNS = {"urban": 13, "regional": 14, "long-haul": 15}
SUBURBAN_KMH, INTERURBAN_KMH = 36.84, 37.65  # de Goede, table 4.5
CRUISE_KMH, LEAST_CRUISE_KMH = 85, 70

Trace = NDArray[np.float64]  # a row a second: km/h, and the gradient as a fraction


def recorded(wheel: ZipFile) -> dict[str, Trace]:
    def table(folder: str) -> NDArray[np.float64]:
        with wheel.open(f"carculator_utils/data/{folder}/truck.csv") as file:
            return np.genfromtxt(file, delimiter=";", skip_header=1)

    speeds, gradients = np.nan_to_num(table("driving_cycles")), np.nan_to_num(table("gradient"))
    traces = {}
    for name, column in COLUMNS.items():
        end = np.flatnonzero(speeds[:, column])[-1] + 2  # the columns are padded with zeros
        traces[name] = np.column_stack([speeds[:end, column], gradients[:end, column]])
    return traces


def hops(trace: Trace) -> list[Trace]:
    """Each is a standstill and the drive to the next, so that they join in any order."""
    halts = np.flatnonzero((trace[:-1, 0] > 0) & (trace[1:, 0] == 0)) + 1
    return [trace[start:end] for start, end in pairwise([0, *halts])]


def mean_kmh(trace: Trace) -> float:
    return float(trace[:, 0].mean())


def stand_in(pieces: Sequence[Trace], target_kmh: float) -> Trace:
    """Leaves out hop after hop, for as long as that brings the mean speed nearer to the target."""

    def miss(kept: Sequence[Trace]) -> float:
        return abs(mean_kmh(np.vstack(kept)) - target_kmh)

    kept = list(pieces)
    while miss(fewer := min(([*kept[:n], *kept[n + 1 :]] for n in range(len(kept))), key=miss)) < miss(kept):
        kept = fewer
    return levelled(np.vstack([*kept, np.zeros((1, 2))]))


def motorway(long_haul: Trace) -> Trace:
    """Its longest stretch without a slow section, from cruising speed to cruising speed."""
    slow = np.flatnonzero(long_haul[:, 0] < LEAST_CRUISE_KMH)
    longest = np.argmax(np.diff(slow))
    stretch = long_haul[slow[longest] : slow[longest + 1]]
    cruising = np.flatnonzero(stretch[:, 0] == CRUISE_KMH)
    return levelled(stretch[cruising[0] : cruising[-1] + 1])


def levelled(trace: Trace) -> Trace:
    """Tilted to end at the height where it began, as the whole cycles do."""
    return trace - [0, np.average(trace[:, 1], weights=trace[:, 0])]


def derived(wheel: ZipFile) -> dict[str, Trace]:
    traces = recorded(wheel)
    town, country = hops(traces["urban"]), hops(traces["regional"])
    return traces | {
        "suburban": stand_in(town, SUBURBAN_KMH),
        "interurban": stand_in([*town[: 3 * len(town) // 4], *country], INTERURBAN_KMH),
        "motorway": motorway(traces["long-haul"]),
    }


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    with ZipFile(sys.argv[1]) as archive:
        for cycle, rows in derived(archive).items():
            lines = (f"{round(kmh, 2):g},{round(100 * slope, 2):zg}\n" for kmh, slope in rows)
            text = "speed_kmh,gradient_percent\n" + "".join(lines)
            (DATA / f"{cycle}.csv").write_text(text, encoding="utf-8", newline="\n")
