import json

import numpy as np
import pytest

import planner
from planner.io import day_json, large_tables, load_day, write_day
from planner.model import InputError, Matrix, Travel, matrix
from planner.roads.distances import sites_with_a_row


@pytest.fixture
def text():
    day = planner.generate("small", seed=1)
    ids = tuple(site.id for site in sites_with_a_row(day))
    km, minutes = np.random.default_rng(0).uniform(1, 300, (2, len(ids), len(ids))).round(3)
    km[1, 2], km[2, 1], km[-1, 0] = 123.456, np.nan, 77.125
    np.fill_diagonal(km, 0), np.fill_diagonal(minutes, 0)
    return day_json(day.replace(travel=Travel(ids=ids, distance_km=km, duration_min=minutes)))


def count_as_large(monkeypatch):
    monkeypatch.setattr(large_tables, "FEWEST_ROWS", 2)
    monkeypatch.setattr(matrix, "COMPACT_FROM_ROWS", 2)
    monkeypatch.setattr(matrix, "ROWS_AT_ONCE", 3)


def outcome(text):
    try:
        return day_json(load_day(text.encode(), "day.json"))
    except InputError as error:
        return str(error)


@pytest.mark.parametrize("layout", [{}, {"indent": "\t"}, {"separators": (",", ":")}])
def test_large_tables_are_read_by_the_row_and_written_back_unchanged(text, layout, monkeypatch, tmp_path):
    count_as_large(monkeypatch)
    content = json.dumps(json.loads(text), **layout).replace("\n", "\r\n").encode("utf-8-sig")
    assert len(large_tables.without_large_tables(content)[1]) == 2
    write_day(load_day(content, "day.json"), tmp_path / "day.json")
    assert (tmp_path / "day.json").read_text(encoding="utf-8") == text


CELLS = [
    "-1",
    "true",
    '"5"',
    "NaN",
    "1e999",
    "9" * 400,
    "1,2",
    "",
    "01",
    "1.",
    "nul",
    "[1]",
    "1]",
    "2e9",
    "1E2",
]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        *((old, cell) for cell in CELLS for old in ("123.456", "77.125")),
        ("[0.0,", "[5,"),
        ('"duration_min"', '"distance_km"'),
        ('"duration_min"', '"durations"'),
        ('"duration_min"', "duration_min"),
        ("]\n  }", "],\n  }"),
        ("]\n    ]", "],\n    ]"),
    ],
)
def test_a_fault_is_worded_as_in_a_small_table(text, old, new, monkeypatch):
    assert old in text
    usual = outcome(text := text.replace(old, new))
    count_as_large(monkeypatch)
    assert outcome(text) == usual


@pytest.mark.parametrize(
    ("cell", "bytes_per_cell"),
    [(7, 4), (0.1, 4), (1234.567891, 4), (np.nan, 4), (1 / 3, 8), (1e9, 8), (-0.0, 8), (-1, 8), (np.inf, 8)],
)
def test_a_large_table_is_compact_only_if_that_loses_no_bit(cell, bytes_per_cell, monkeypatch):
    count_as_large(monkeypatch)
    values = np.full((5, 5), 2.5)
    values[4, 3] = cell
    table = Matrix(values)
    assert table.values.tobytes() == values.tobytes()
    assert table._cells.itemsize == bytes_per_cell
    assert table == Matrix(values) != Matrix(values + 1)
