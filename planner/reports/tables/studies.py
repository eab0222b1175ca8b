"""A study's table as people read it. The download keeps the plain names and numbers."""

from collections.abc import Callable
from math import inf
from typing import Any

import pandas as pd

from planner.reports.formatting import amount, percent

SAME_COST = 0.005  # as far as anyone can read


def _share(value: float) -> str:
    return f"{value:z.1%}"


def _two_places(value: float) -> str:
    return f"{value:z,.2f}"


def _whole(value: float) -> str:
    return f"{value:z,.0f}"


COLUMNS: dict[str, tuple[str, Callable[[Any], str]]] = {
    "cost": ("Cost", amount),
    "cost_spread": ("Between seeds", amount),
    "noise": ("Noise", amount),
    "within_noise_of": ("Within noise of rows", str),
    "peak_cost": ("Cost of the peak", amount),
    "worst_cost": ("Worst cost", amount),
    "bound": ("Bound", amount),
    "routes": ("Routes", _whole),
    "unserved": ("Unserved", _whole),
    "to_the_carrier": ("To the carrier", _whole),
    "km": ("km", _whole),
    "electric_share": ("Electric", percent),
    "co2_kg": ("CO2 (kg)", _whole),
    "detours": ("Road charges", _two_places),
    "road_kwh": ("Road kWh", _whole),
    "lowest_soc": ("Lowest charge", "{:z.0%}".format),
    "stranding_risk": ("Stranding", percent),
    "success_rate": ("Holds on", percent),
    "out_of_sample": ("Holds out of sample", percent),
    **{name: (name.upper(), amount) for name in ("rp", "ws", "evpi", "evp", "eev", "vss")},
    "evpi_pct": ("EVPI %", _two_places),
    "vss_pct": ("VSS %", _two_places),
    "evp_fails": ("EVP fails in", percent),
    "first_order": ("First order", _share),
    "first_order_ci": ("First order ±", _share),
    "total": ("Total", _share),
    "total_ci": ("Total ±", _share),
    "worst_case": ("Worst case", str),
    "extra_energy": ("Extra energy", _share),
    "from_site": ("From", str),
    **{
        name: (name.capitalize().replace("_", " "), str)
        for name in ("status", "note", "day", "plan", "kind", "site", "truck", "multiplier")
    },
}


def readable(table: pd.DataFrame) -> pd.DataFrame:
    """All text, without the columns that are empty. A table that refers to its rows has their numbers."""
    columns = {"Row": [str(row + 1) for row in range(len(table))]} if "within_noise_of" in table else {}
    for name, values in table.items():
        heading, write = COLUMNS.get(str(name), (str(name), plain_value))
        cells = ["" if pd.isna(value) else "inf" if value == inf else write(value) for value in values]
        if any(cells):
            columns[heading] = cells
    return pd.DataFrame(columns)


def minimised(table: pd.DataFrame) -> pd.Series:
    """The cost that the searches lowered, of the rows that serve every order: under sets, the worst."""
    serves_all = table["status"].isin(("feasible", "optimal"))
    has_sets = serves_all.any() and table["worst_cost"][serves_all].notna().all()
    return table["worst_cost" if has_sets else "cost"].where(serves_all)


def cheapest_row(table: pd.DataFrame) -> int | None:
    costs = minimised(table).round(2)
    return int(costs.argmin()) if costs.notna().any() else None


def within_noise(table: pd.DataFrame, first: int, second: int) -> bool:
    """Whether the search alone could have made two rows' costs differ as much as they do."""
    costs, noise = minimised(table), table["noise"].iloc[[first, second]].fillna(0).max()
    return bool(abs(costs.iloc[first] - costs.iloc[second]) <= noise + SAME_COST)


def plain_value(value: Any) -> str:  # noqa: ANN401
    if pd.isna(value):  # a row of odds has no set, and the other way round
        return "\N{EN DASH}"
    return f"{value:.10g}" if isinstance(value, float) else str(value)
