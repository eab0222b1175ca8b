from pathlib import Path

import pandas as pd
import pytest

import dashboard
from dashboard.widgets.tables import with_numbers


@pytest.mark.parametrize(
    ("cells", "order", "form"),
    [
        (["1,184.05", "990.10", "", "-3.00"], [3, 1, 0, 2], "%,.2f"),
        (["100%", "over 99.9%", "9.5%"], [2, 1, 0], "%.1f%%"),
        (["10", "9", None], [1, 0, 2], "%.0f"),
        (["x10", "x2", "x0.5"], [2, 1, 0], "x%.1f"),
        (["1,200 kg", "800 kg"], [1, 0], "%,.0f kg"),
        (["inf", "\N{EN DASH}", "9.24"], [2, 0, 1], "%.2f"),
    ],
)
def test_numbers_sort_as_numbers(cells, order, form):
    table, formats = with_numbers(pd.DataFrame({"it": cells}))
    assert table.sort_values("it").index.tolist() == order and formats == {"it": form}


@pytest.mark.parametrize(
    "cells",
    [["0612", "7"], ["+31612", "7"], ["08:00"], ["5 kg", "5 l"], ["A", "1"], ["1" * 17], ["1,5"], [""]],
)
def test_labels_stay_as_they_are(cells):
    table, formats = with_numbers(pd.DataFrame({"it": cells}))
    assert table["it"].tolist() == cells and not formats


def test_no_page_draws_a_sortable_table_by_itself():
    files = Path(dashboard.__file__).parent.rglob("*.py")
    assert [file.name for file in files if "st.dataframe(" in file.read_text()] == ["tables.py"]
