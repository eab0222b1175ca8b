"""Days and plans in their files: Voltplan's JSON both ways, and a day from a benchmark or from VROOM.

Faults of the JSON itself are listed beside those of the record. What is written has a line for each site,
stop or row of a matrix, so that people can read and compare it.
"""

import json
import logging
import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator
from functools import cache
from itertools import chain
from pathlib import Path, PurePath
from typing import TypeVar

from planner.io import evrp, li_lim, montoya, schneider, solomon, vroom, vrplib
from planner.io.files import not_text, read_bytes, refuse_too_large, write_atomically
from planner.io.large_tables import without_large_tables
from planner.io.numbering import with_numbers
from planner.model import (
    Consumption,
    Day,
    Fault,
    InputError,
    Matrix,
    Plan,
    Settings,
    Vehicle,
    parse_day,
    parse_plan,
)
from planner.model.faults import quote
from planner.model.validation import Location, Record, place_of

DAY_SUFFIXES = (".json", ".txt", ".xml", ".vrp", ".evrp", ".pdp")

_BENCHMARKS: dict[str, Callable[[bytes, str], dict[str, object]]] = {
    ".txt": schneider.read,
    ".xml": montoya.read,
    ".vrp": vrplib.read,
    ".evrp": evrp.read,
    ".pdp": li_lim.read,
    ".solomon": solomon.read,
}
# The content says more than the name: Notepad saves day.json as day.json.txt.
_OPENINGS = {
    ".json": r"[{\[]",
    ".xml": r"<",
    ".txt": r"StringID\b",
    ".evrp": r"(?s).*\bENERGY_CAPACITY\s*:",
    ".vrp": r"(NAME|COMMENT|TYPE|DIMENSION)\s*:",
    ".pdp": r"([0-9.]+[ \t]+){2}[0-9.]+[ \t]*[\r\n]\s*0\s",
    ".solomon": r"([^\r\n]*[\r\n]\s*)?VEHICLE\s+NUMBER\s",
}
_START_BYTES = 4096
_SHEETS = (".csv", ".tsv", ".xls", ".xlsx", ".ods")
_ALWAYS_IN_A_DAY = (
    *("Day.format", "Day.chargers", "Depot.window", "Charger.plugs", "Vehicle.count"),
    *("Vehicle.min_soc", "Vehicle.breaks"),  # whose defaults differ between a map and a plane
)

_ALWAYS_IN_A_PLAN = (
    *(f"Plan.{name}" for name in ("format", "unserved", "status", "bound")),
    *(f"Settings.{name}" for name in ("policy", "solver", "seed")),
    *("Unserved.reason", "Vehicle.min_soc", "Vehicle.breaks"),
)

_Parsed = TypeVar("_Parsed")


def read_day(path: str | Path) -> Day:
    """A day from its JSON, a benchmark file or VROOM's input. Assumptions are logged as warnings."""
    return load_day(read_bytes(Path(path)), str(path))


def load_day(content: bytes, name: str) -> Day:
    """As `read_day`, for an upload."""
    day, notes = load_day_noted(content, name)
    for note in notes:
        logging.getLogger(__name__).warning("%s: %s", name, note)
    return day


def load_day_noted(content: bytes, name: str) -> tuple[Day, list[str]]:
    """With what had to be assumed, for a caller that shows that itself."""
    suffix = PurePath(name).suffix.lower()
    if suffix in _SHEETS:
        raise _unknown_kind(name)
    _refuse_empty_or_huge(content, name)
    start = _start_of(content)
    kind = next((kind for kind, opening in _OPENINGS.items() if re.match(opening, start, re.I)), suffix)
    if kind == ".json":
        data, repeats = _json_data(content, name)
        notes: list[str] = []
        if vroom.is_input(data):
            data, notes = _parse_named(data, f"{name}, read as VROOM's input,", vroom.read, repeats)
        return _parse_named(data, name, parse_day, repeats), notes
    if kind not in _BENCHMARKS:
        raise _unknown_kind(name)
    return _parse_named(_BENCHMARKS[kind](content, name), name, parse_day, []), []


def day_json(day: Day) -> str:
    return _record_json(day, _ALWAYS_IN_A_DAY)


def write_day(day: Day, path: str | Path) -> None:
    # Parsed again because `model_copy` skips validation, and a file that we write must open.
    write_atomically(path, _pieces(_as_data(parse_day(day), _ALWAYS_IN_A_DAY)))


def read_plan(path: str | Path) -> Plan:
    return load_plan(read_bytes(Path(path)), str(path))


def load_plan(content: bytes, name: str) -> Plan:
    """As `read_plan`, for an upload."""
    _refuse_empty_or_huge(content, name)
    data, repeats = _json_data(content, name)
    return _parse_named(data, name, parse_plan, repeats)


def plan_json(plan: Plan) -> str:
    """A plan that lacks settings, truck numbers or plug numbers gets them here."""
    complete = plan.model_copy(
        update={"settings": plan.settings or Settings(), "routes": with_numbers(plan.routes)}
    )
    return _record_json(complete, _ALWAYS_IN_A_PLAN)


def write_plan(plan: Plan, path: str | Path) -> None:
    # Parsed again because `model_copy` skips validation, and a file that we write must open.
    write_atomically(path, plan_json(parse_plan(plan)))


def data_json(data: dict[str, object]) -> str:
    """Plain data, laid out as days and plans are."""
    return "".join(_pieces(_as_data(data, ())))


def _start_of(content: bytes) -> str:
    """Enough of the text to tell its format by."""
    return content[:_START_BYTES].decode(json.detect_encoding(content), "replace").lstrip()


def _refuse_empty_or_huge(content: bytes, name: str) -> None:
    refuse_too_large(len(content), name)
    if len(content) <= _START_BYTES and not _start_of(content):
        raise InputError(f"{name} is empty. Check that it was saved or copied in full.")


def _unknown_kind(name: str) -> InputError:
    return InputError(
        f"{name} is not a kind of file that holds a day. "
        "Give a .json of Voltplan or VROOM, a Schneider or Solomon .txt, a Montoya .xml, a VRPLIB .vrp, "
        "an .evrp, or one of Li and Lim's."
    )


def _parse_named(data: object, name: str, parse: Callable[[object], _Parsed], found: list[Fault]) -> _Parsed:
    """Parses, with the file's name in any error, and adds the faults found while reading it."""
    try:
        record = parse(data)
    except InputError as error:
        if not error.faults:
            raise InputError(f"{name}: {error.headline}") from None
        raise InputError.listing(name, [*found, *error.faults]) from None
    if found:
        raise InputError.listing(name, found)
    return record


class _WithRepeats(dict[str, object]):
    """An object that gave a key more than once. JSON parsers keep the last value without a word."""

    repeated: list[str]


def _json_data(content: bytes, name: str) -> tuple[object, list[Fault]]:
    any_repeats, (rest, tables) = False, without_large_tables(content)

    def build(pairs: list[tuple[str, object]]) -> dict[str, object]:
        nonlocal any_repeats
        if tables:
            pairs = [(key, tables.get(it, it) if isinstance(it, str) else it) for key, it in pairs]
        if len(fields := dict(pairs)) == len(pairs):
            return fields
        any_repeats, marked = True, _WithRepeats(fields)
        marked.repeated = [key for key, times in Counter(key for key, _ in pairs).items() if times > 1]
        return marked

    try:
        try:
            data = json.loads(rest, object_pairs_hook=build)
        except ValueError:
            if tables:  # for the fault's place in the file itself, without keeping a float for each cell
                json.loads(content, parse_float=bool)
            raise
        repeats = list(_repeats(data, ())) if any_repeats else []
    except json.JSONDecodeError as error:
        raise InputError(f"{name} is not valid JSON:", [_syntax_fault(error)]) from None
    except UnicodeDecodeError as error:
        raise not_text(name, error) from None
    except RecursionError:
        raise InputError(f"{name} nests too deeply to be a day or a plan. Check its brackets.") from None
    except ValueError:
        raise InputError(f"{name} holds a number of thousands of digits. Correct or remove it.") from None
    return data, [Fault(place_of(spot, data), "is given more than once.", "Keep one.") for spot in repeats]


def _repeats(data: object, location: Location) -> Iterator[Location]:
    if isinstance(data, _WithRepeats):
        yield from ((*location, key) for key in data.repeated)
    if isinstance(data, dict | list):
        for step, part in data.items() if isinstance(data, dict) else enumerate(data):
            if isinstance(part, dict | list):
                yield from _repeats(part, (*location, step))


def _syntax_fault(error: json.JSONDecodeError) -> Fault:
    place = f"line {error.lineno}, column {error.colno}"
    rest = error.doc[error.pos : error.pos + 30].strip().partition("\n")[0].strip()
    if not rest or (error.msg.startswith("Unterminated") and '"' not in error.doc[error.pos + 1 :]):
        return Fault(place, "the file ends too soon.", "Check that it was saved or copied in full.")
    before = error.doc[max(0, error.pos - 200) : error.pos].rstrip()
    remedy = "Check the commas, quotes and brackets here and just before."
    if error.msg == "Extra data":
        remedy = "Remove what follows the closing bracket."
    elif "trailing comma" in error.msg or (rest[0] in "]}" and before.endswith(",")):
        remedy = "Remove the comma before the closing bracket."
    elif not before:
        remedy = "Remove all that comes before the opening {."
    elif rest[0] in "/#":
        remedy = "Remove the comment: JSON has none."
    elif rest[0] in "'\u2018\u201c\u201d\u201e":
        remedy = 'Use straight double quotes: ".'
    elif error.msg.startswith("Expecting property") and rest[0].isdigit():
        remedy = "Write numbers with a decimal point, not a comma."
    problem = error.msg.removesuffix(" at").removesuffix(" starting")
    return Fault(place, f"{problem[0].lower()}{problem[1:]}, at {quote(rest)}.", remedy)


def _record_json(record: Record, always: Collection[str]) -> str:
    """Fields at their default are left out, except those named. Equal records give equal text."""
    return "".join(_pieces(_as_data(record, always)))


def _as_data(value: object, always: Collection[str]) -> object:
    if isinstance(value, Record):
        fields = vars(value)
        return {
            name: _as_data(fields[name], always)
            for name, full_name, default in _defaults(type(value))
            if (fields[name] != default or full_name in always) and not _only_stands_in(value, name)
        }
    if isinstance(value, dict):
        return {name: _as_data(field, always) for name, field in value.items()}
    if isinstance(value, tuple | list):
        return [_as_data(item, always) for item in value]
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        return int(value)
    return value


@cache
def _defaults(kind: type[Record]) -> list[tuple[str, str, object]]:
    """Each field's name, that name with its record's, and its default. Pydantic looks them up slowly."""
    return [(name, f"{kind.__name__}.{name}", field.default) for name, field in kind.model_fields.items()]


def _only_stands_in(record: Record, name: str) -> bool:
    """Whether this is a battery's field that a diesel truck has only for want of a value."""
    if not isinstance(record, Vehicle) or record.is_electric:
        return False
    stand_ins = {"battery_kwh": 0, "consumption": Consumption()}
    return name in stand_ins and getattr(record, name) == stand_ins[name]


def _pieces(data: object) -> Iterator[str]:
    """The text of a file, which for a large day is too long to copy again and again."""
    yield from _laid_out(data, "")
    yield "\n"


def _laid_out(value: object, indent: str) -> Iterator[str]:
    inner = indent + "  "
    lines: Iterable[Iterable[str]]
    if isinstance(value, Matrix):
        lines = ([json.dumps(row, separators=(",", ":"))] for row in value.each_row())
    elif isinstance(value, list) and _has_lines(value):
        lines = (_laid_out(item, inner) for item in value)
    elif isinstance(value, dict) and (not indent or any(map(_has_lines, value.values()))):
        lines = (chain([f'"{name}": '], _laid_out(field, inner)) for name, field in value.items())
    else:
        yield json.dumps(value, ensure_ascii=False, allow_nan=False)
        return
    opens, closes = "{}" if isinstance(value, dict) else "[]"
    yield opens
    comma = ""
    for line in lines:
        yield f"{comma}\n{inner}"
        yield from line
        comma = ","
    yield f"\n{indent}{closes}" if comma else closes


def _has_lines(value: object) -> bool:
    return isinstance(value, Matrix) or (
        isinstance(value, list) and bool(value) and isinstance(value[0], dict)
    )
