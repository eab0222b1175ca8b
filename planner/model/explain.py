"""From pydantic's errors to faults that people can act on."""

import difflib
import re
from collections.abc import Iterator
from functools import lru_cache

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from planner.model.draft import Finding, Location, fields_of, parts_of
from planner.model.faults import nearest, quote
from planner.model.values import Refusal


def place_of(location: Location, data: object) -> str:
    """`customers[3] (C4).window`: the path, with the id of each listed thing on the way."""
    place = ""
    for step in location:
        if isinstance(step, int):
            data = data[step] if isinstance(data, list | tuple) and 0 <= step < len(data) else None
            name = fields_of(data).get("id") or fields_of(data).get("vehicle")
            place += f"[{step}] ({_bare(name)})" if isinstance(name, str) else f"[{step}]"
        else:
            data = fields_of(data).get(step)
            place += f".{_bare(step)}" if place else _bare(step)
    return place


def _bare(text: str) -> str:
    return text if text and text == text.strip() and quote(text) == f'"{text}"' else quote(text)


def field_findings(
    error: ValidationError, kind: type[BaseModel], data: object
) -> tuple[list[Finding], set[Location]]:
    """What is wrong with single fields, and the fields that were only misspelt."""
    details = error.errors(include_url=False)
    misspelt = set(_misspelt(details, kind, data))
    findings = [
        Finding(detail["loc"], *_cause_and_remedy(detail, kind))
        for detail in details
        if detail["loc"] not in misspelt
    ]
    return findings, misspelt


def _misspelt(details: list[ErrorDetails], kind: type[BaseModel], data: object) -> Iterator[Location]:
    """A field that is there under a slightly wrong name is not also reported as missing."""
    for detail in details:
        if detail["type"] == "extra_forbidden":
            *path, name = detail["loc"]
            meant, is_close = _guess(str(name), _kind_at(detail["loc"], kind))
            if is_close and fields_of(_value_at(tuple(path), data)).get(meant) is None:
                yield (*path, meant)


@lru_cache(maxsize=256)  # a wrong name tends to be wrong on every row
def _guess(name: str, kind: type[BaseModel]) -> tuple[str, bool]:
    """The nearest known field, and whether it is near enough to be the one meant."""
    meant = nearest(name, kind.model_fields)
    return meant, difflib.SequenceMatcher(None, name[:99].lower(), meant).ratio() >= 0.5


def _value_at(location: Location, data: object) -> object:
    for step in location:
        if isinstance(step, int):
            data = data[step] if isinstance(data, list | tuple) else None
        else:
            data = fields_of(data).get(step)
    return data


def _kind_at(location: Location, kind: type[BaseModel]) -> type[BaseModel]:
    """The class of the record that holds the field at this location."""
    for step in location[:-1]:
        if isinstance(step, str):
            kind = parts_of(kind)[step]
    return kind


def _cause_and_remedy(detail: ErrorDetails, kind: type[BaseModel]) -> tuple[str, str]:
    context, given = detail.get("ctx", {}), quote(detail["input"])
    if isinstance(refusal := context.get("error"), Refusal):
        return refusal.cause, refusal.remedy
    match detail["type"]:
        case "missing":
            field = _kind_at(detail["loc"], kind).model_fields[str(detail["loc"][-1])]
            return "is missing.", f"Give {field.description}." if field.description else "Add it."
        case "extra_forbidden":
            holder = _kind_at(detail["loc"], kind)
            meant, is_close = _guess(str(detail["loc"][-1]), holder)
            others = "" if is_close else f" All are: {', '.join(holder.model_fields)}."
            remedy = f'The nearest known one is "{meant}": rename it or remove it.{others}'
            return "is not a known field.", remedy
        case "literal_error":
            choices = re.findall(r"'([^']*)'", context["expected"])
            return f"{given} is not a known choice.", f"Use {' or '.join(map(quote, choices))}."
        case "tuple_type":
            return f"is {given}, not a list.", "Write it between [ and ]."
        case "model_type":
            return f"is {given}, not an object.", "Write its fields between { and }."
    return f"{detail['msg']}.", "Correct or remove it."
