"""A finished study as a value that the store can remember: its table, its notes and its plans."""

import base64
import json
import zlib
from typing import Any, NamedTuple

import pandas as pd

from planner.io import day_json, load_plan, plan_json
from planner.model import Day, InputError, parse_day
from planner.studies.study import Conclusion


class SavedStudy(NamedTuple):
    question: str  # the study's key
    day: Day
    subject: Any  # JSON
    findings: Conclusion


def packed(study: SavedStudy) -> str:
    """Rows mostly share their roads, which are most of a day, so each table of roads is written once."""
    roads: dict[str, int] = {}

    def written(day: Day) -> dict[str, Any]:
        fields = json.loads(day_json(day))
        return fields | {"travel": roads.setdefault(json.dumps(fields["travel"]), len(roads))}

    table = study.findings.table
    saved = {
        "question": study.question,
        "day": written(study.day),
        "subject": study.subject,
        "table": [
            [name, str(values.dtype), [None if value is pd.NA else value for value in values.tolist()]]
            for name, values in table.items()
        ],
        "notes": list(study.findings.notes),
        "plans": [made and [written(made[0]), plan_json(made[1])] for made in study.findings.plans],
        "roads": list(roads),
    }
    return base64.b64encode(zlib.compress(json.dumps(saved).encode())).decode()


def unpacked(text: str) -> SavedStudy:
    """Raises InputError if it is damaged."""

    def day_of(fields: dict[str, Any]) -> Day:
        return parse_day(fields | {"travel": json.loads(saved["roads"][fields["travel"]])})

    try:
        saved = json.loads(zlib.decompress(base64.b64decode(text)))
        table = pd.DataFrame({name: pd.Series(values, dtype=kind) for name, kind, values in saved["table"]})
        plans = [it and (day_of(it[0]), load_plan(it[1].encode(), "A study's plan")) for it in saved["plans"]]
        findings = Conclusion(table, saved["notes"], plans)
        return SavedStudy(saved["question"], day_of(saved["day"]), saved["subject"], findings)
    except (InputError, ValueError, TypeError, LookupError, zlib.error):
        raise InputError("The saved results of this study cannot be read. Run it again.") from None
