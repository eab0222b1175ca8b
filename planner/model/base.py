"""What all parts of a day or a plan have in common: they are frozen, and valid once they exist."""

from collections.abc import Iterator, Mapping
from contextvars import ContextVar
from typing import ClassVar, Self

from pydantic import BaseModel, ConfigDict, ModelWrapValidatorHandler, ValidationError, model_validator

from planner.model.draft import Draft, Finding, Location, Rule, fields_of, parts_of
from planner.model.explain import field_findings, place_of
from planner.model.faults import Fault, InputError

# Records nest, and only the outermost knows the whole place of a fault and all the other faults.
_inside_a_record: ContextVar[bool] = ContextVar("inside_a_record", default=False)


class Record(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", revalidate_instances="always")

    rules: ClassVar[tuple[Rule, ...]] = ()  # across fields; each field checks its own range
    null_is_no_limit: ClassVar[tuple[str, ...]] = ()  # anywhere else, null means left out

    def replace(self, **changes: object) -> Self:
        """A copy with other values. Unlike `model_copy`, it is validated."""
        return self.model_validate(self.__dict__ | changes)

    @classmethod
    def refuse_at_once(cls, fields: Mapping[str, object]) -> None:
        """Raises for input whose single faults would not be worth listing."""

    @model_validator(mode="wrap")
    @classmethod
    def _validate(cls, data: object, build: ModelWrapValidatorHandler[Self]) -> Self:
        if isinstance(data, Mapping):
            optional = cls.model_fields.keys() - cls.null_is_no_limit
            data = {name: value for name, value in data.items() if value is not None or name not in optional}
        if _inside_a_record.get():
            return build(data)
        cls.refuse_at_once(fields_of(data))
        token = _inside_a_record.set(True)
        try:
            record = build(data)
        except ValidationError as error:
            findings, misspelt = field_findings(error, cls, data)
            raise cls._error(data, findings + cls._across(data, findings, misspelt)) from None
        finally:
            _inside_a_record.reset(token)
        if findings := cls._across(record, [], set()):
            raise cls._error(record, findings)
        return record

    @classmethod
    def _across(cls, data: object, findings: list[Finding], misspelt: set[Location]) -> list[Finding]:
        if not isinstance(data, Mapping | cls):
            return []

        def broken_rules(places: list[Location]) -> list[Finding]:
            faulty = frozenset(place[:depth] for place in places for depth in range(1, len(place) + 1))
            return list(_apply_rules(Draft(cls, fields_of(data), (), faulty)))

        places = [finding.location for finding in findings]
        broken = broken_rules(places)
        if not misspelt:
            return broken
        # What a wrong name stands for is a guess: it may excuse a fault, but never adds one.
        still_broken = set(broken_rules([*places, *misspelt]))
        return [finding for finding in broken if finding in still_broken]

    @classmethod
    def _error(cls, data: object, findings: list[Finding]) -> InputError:
        subject = f"The {cls.model_config.get('title') or cls.__name__.lower()}"
        rank = {name: number for number, name in enumerate(cls.model_fields)}

        def reading_order(finding: Finding) -> tuple[int, int]:
            part, item = (*finding.location, "", "")[:2]
            return rank.get(str(part), -1), item if isinstance(item, int) else -1

        faults = (
            Fault(place_of(location, data) or subject, cause, remedy)
            for location, cause, remedy in sorted(findings, key=reading_order)
        )
        return InputError.listing(subject, faults)


def _apply_rules(draft: Draft) -> Iterator[Finding]:
    assert issubclass(draft.kind, Record)
    for name in parts_of(draft.kind):
        for part in draft.records(name):
            yield from _apply_rules(part)
    for rule in draft.kind.rules:
        yield from rule(draft)
