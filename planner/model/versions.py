"""The `format` field: telling a day from a plan, and our version from a later one."""

import re
from typing import Final

from planner.model.faults import InputError, quote

DAY_FORMAT: Final = "voltplan.instance/1"
PLAN_FORMAT: Final = "voltplan.plan/1"
_NOUNS = {"instance": "day", "plan": "plan"}


def refuse_other_format(given: object, ours: str) -> None:
    """Another kind or version of file would fail on most of its fields, and none of that would help."""
    match = re.fullmatch(r"voltplan\.(instance|plan)/([0-9]{1,9})", given) if isinstance(given, str) else None
    if not match:
        return
    kind, version = ours.removeprefix("voltplan.").split("/")
    if match[1] != kind:
        raise InputError(f"This is a {_NOUNS[match[1]]}, where a {_NOUNS[kind]} is expected. Give the other.")
    if int(match[2]) > int(version):
        raise InputError(
            f"This {_NOUNS[kind]} was written by a newer Voltplan: its format is {quote(given)}, "
            f"and this one reads {quote(ours)}. Update Voltplan to open it."
        )
