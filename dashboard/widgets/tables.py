"""Every table that can be sorted goes through here, so that 9 comes before 10 and 900 before 1,000."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd
import streamlit as st

# "over 99.9%" counts as 99.9%. A leading 0 or +, or more digits than a float holds, makes a label.
_NUMBER = re.compile(
    r"^(?:over |under )?(?P<before>x?)"
    r"(?P<number>inf|-?(?:0|[1-9]\d{0,14}|[1-9]\d{0,2}(?:,\d{3}){1,4})(?:\.(?P<decimals>\d+))?)"
    r"(?P<after>%|(?: [^\W\d]+)?)$"
)
_BLANK = ("", "\N{EN DASH}")


def show(
    rows: pd.DataFrame | Sequence[Mapping[str, Any]], column_config: Mapping[str, Any] | None = None
) -> None:
    table, formats = with_numbers(pd.DataFrame(rows))
    columns = dict(column_config or {})
    for name, form in formats.items():
        given = {key: value for key, value in columns.get(name, {}).items() if value is not None}
        columns[name] = st.column_config.NumberColumn(format=form) | given  # type: ignore[operator]
    st.dataframe(table, hide_index=True, placeholder="", column_config=columns)


def with_numbers(table: pd.DataFrame) -> tuple[pd.DataFrame, dict[str, str]]:
    """Columns of numbers in one unit become numeric. Each gets the format that writes them as they were."""
    table, formats = table.copy(), {}
    for name, cells in table.items():
        filled = cells[cells.notna() & ~cells.isin(_BLANK)]
        if filled.empty or not all(isinstance(cell, str) and _NUMBER.fullmatch(cell) for cell in filled):
            continue
        parts = filled.str.extract(_NUMBER)
        if len(units := set(zip(parts["before"], parts["after"], strict=True))) > 1:
            continue
        ((before, after),) = units
        grouping = "," if parts["number"].str.contains(",").any() else ""
        places = parts["decimals"].fillna("").str.len().max()
        table[name] = parts["number"].str.replace(",", "").astype(float)
        formats[str(name)] = f"{before}%{grouping}.{places}f{after.replace('%', '%%')}"
    return table, formats
