"""Input that may be partly wrong, seen so that the rules across its fields can still be checked."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple, get_args

from pydantic import BaseModel

Location = tuple[str | int, ...]


class Finding(NamedTuple):
    location: Location
    cause: str
    remedy: str


def fields_of(data: object) -> Mapping[str, Any]:
    if isinstance(data, BaseModel):
        return data.__dict__
    return data if isinstance(data, Mapping) else {}


@cache
def parts_of(kind: type[BaseModel]) -> dict[str, type[BaseModel]]:
    """The fields that hold records, with the class of each."""

    def inside(annotation: object) -> Iterator[type[BaseModel]]:
        for argument in get_args(annotation):
            yield from inside(argument)
        if not get_args(annotation) and isinstance(annotation, type) and issubclass(annotation, BaseModel):
            yield annotation

    return {name: part for name, field in kind.model_fields.items() for part in inside(field.annotation)}


@dataclass(frozen=True)
class Draft:
    """One record of the input. A rule reads only its sound values, so that one slip is one fault."""

    kind: type[BaseModel]
    fields: Mapping[str, Any]
    location: Location
    faulty: frozenset[Location]  # every place in the whole input with a fault at or under it

    def is_faulty(self, name: str) -> bool:
        return bool(self.faulty) and (*self.location, name) in self.faulty

    def has(self, name: str) -> bool:
        """Whether the author gave this field, rightly or not."""
        return self.fields.get(name) is not None or self.is_faulty(name)

    def get(self, name: str) -> Any:  # noqa: ANN401
        """The field's value or default; None if it is faulty or missing."""
        if self.is_faulty(name):
            return None
        value, field = self.fields.get(name), self.kind.model_fields[name]
        return field.default if value is None and not field.is_required() else value

    def records(self, name: str) -> list["Draft"]:
        """The record, or the list of records, in this field."""
        value, here = self.fields.get(name), (*self.location, name)
        found: list[tuple[Location, object]] = [(here, value)]
        if isinstance(value, list | tuple):
            found = [((*here, number), item) for number, item in enumerate(value)]
        kind = parts_of(self.kind)[name]
        # A list where one record belongs, or the reverse, is a fault already.
        is_list = Ellipsis in get_args(self.kind.model_fields[name].annotation)
        if is_list != isinstance(value, list | tuple):
            return []
        return [
            Draft(kind, fields_of(item), location, self.faulty)
            for location, item in found
            if isinstance(item, Mapping | kind)
        ]

    def finding(self, name: str | None, cause: str, remedy: str) -> Finding:
        return Finding((*self.location, name) if name else self.location, cause, remedy)


Rule = Callable[[Draft], Iterator[Finding]]
