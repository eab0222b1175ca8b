"""How long a study takes, and what it found, in sentences."""

from math import inf, isnan
from typing import TYPE_CHECKING

from planner.model.progress import StudyProgress
from planner.model.wording import counted
from planner.reports.formatting import amount, percent, with_unit

if TYPE_CHECKING:
    import pandas as pd

PUBLISHED_WORDS = "Spinelli et al., table 6: mean hours on their 10-customer days, with 20 scenarios."


def duration(seconds: float) -> str:
    if seconds < 90:
        return f"{max(1, round(seconds) if seconds < 20 else 5 * round(seconds / 5))} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"


def forecast_words(progress: StudyProgress) -> str:
    runs = counted(progress.total, "run")
    if progress.stored == progress.total:
        return f"{runs}, all stored already."
    stored = f", of which {progress.stored:,} stored" if progress.stored else ""
    if progress.seconds_left is None:
        return f"{runs}{stored}. The first will tell how long they take."
    return f"{runs}{stored}: about {duration(progress.seconds_left)}."


def progress_words(progress: StudyProgress) -> str:
    if progress.phase == "preparing":
        return "Starting the workers. The first time on a computer, that takes a minute or two."
    left = "" if progress.seconds_left is None else f", about {duration(progress.seconds_left)} to go"
    return f"{progress.done:,} of {counted(progress.total, 'run')} done{left}."


def _cost(value: float, currency: str) -> str:
    return with_unit(amount(value), currency)


def noise_words(table: "pd.DataFrame", currency: str) -> str:
    """Of a sweep: which row is the cheapest, and which cannot be told from it."""
    from planner.reports.tables.studies import SAME_COST, cheapest_row, within_noise  # loads pandas

    if (cheapest := cheapest_row(table)) is None:
        return "No row serves every order."
    noise = table["noise"].max()
    if isnan(noise):
        return "No row has two seeds to compare, so there is no telling an effect from chance."
    measured = (
        "In every row, all seeds found the same cost."
        if noise < SAME_COST
        else f"Searches of the same row differ by up to {_cost(noise, currency)}."
    )
    if len(table) == 1:
        return measured
    alike = [str(row + 1) for row in range(len(table)) if within_noise(table, row, cheapest)]
    if len(alike) == 1:
        return f"Row {cheapest + 1} is the cheapest, by more than the search's noise. {measured}"
    which = "All rows" if len(alike) == len(table) else f"Rows {', '.join(alike[:-1])} and {alike[-1]}"
    return f"{which} are the cheapest: they cost the same, within the search's noise. {measured}"


def information_words(row: "pd.Series", currency: str) -> str:
    knowing = row["note"] or (
        f"Knowing tomorrow's consumption would save {_cost(row['evpi'], currency)}, "
        f"or {row['evpi_pct']:.1f}%."
    )
    if row["eev"] == inf:
        return f"{knowing} A plan for the mean fails in {percent(row['evp_fails'])} of the scenarios."
    return f"{knowing} Planning for the scenarios rather than their mean saves {_cost(row['vss'], currency)}."
