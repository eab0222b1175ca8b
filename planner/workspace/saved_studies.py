"""A finished study as a value that the store can remember: its table, its notes and its plans."""

from typing import Any, NamedTuple

import pandas as pd

from planner.model import Day, InputError
from planner.studies.study import Conclusion
from planner.workspace.packing import pack, unpack


class SavedStudy(NamedTuple):
    question: str  # the study's key
    day: Day
    subject: Any  # JSON
    findings: Conclusion


def packed(study: SavedStudy) -> str:
    table = [
        [name, str(values.dtype), [None if value is pd.NA else value for value in values.tolist()]]
        for name, values in study.findings.table.items()
    ]
    notes, plans = list(study.findings.notes), list(study.findings.plans)
    return pack([study.question, study.day, study.subject, table, notes, plans])


def unpacked(text: str) -> SavedStudy:
    """Raises InputError if it is damaged."""
    try:
        question, day, subject, columns, notes, plans = unpack(text)
        table = pd.DataFrame({name: pd.Series(values, dtype=kind) for name, kind, values in columns})
        findings = Conclusion(table, notes, [made and tuple(made) for made in plans])
        return SavedStudy(question, day, subject, findings)
    except (InputError, ValueError, TypeError):
        raise InputError("The saved results of this study cannot be read. Run it again.") from None
