"""Steps of `schema.MIGRATIONS` that change what is stored. They work on plain JSON, as the model moves on."""

import contextlib
import json
import sqlite3
from collections.abc import Callable
from functools import cache, partial
from typing import Any

from planner.model import InputError
from planner.workspace.storage.contents import Contents

Json = dict[str, Any]

NOTE = "upgrade-note"  # the key of what the user has yet to be told
SAFER_DEFAULTS = (
    "In your saved days, trucks that had no reserve now keep 10%, and those without rules for breaks follow "
    "the EU's hours. Their earlier plans open as they were made, and show as out of date: plan again."
)
_PLANS = "SELECT id, content, day_content, summary FROM plans"


def spell_out_reserve_and_breaks(db: sqlite3.Connection) -> None:
    """Format 1 left out a reserve of 0 and the absence of breaks, which on a map now mean 0.1 and "eu".

    A plan keeps what it was made for, and the days that are still planned get the new defaults.
    """
    contents, replaced = Contents(db, set()), set()

    @cache
    def rewritten(key: str, change: Callable[[Json], None]) -> str:
        with contextlib.suppress(InputError):  # damaged, which is said when it is opened
            replaced.add(key)
            return contents.rewrite(key, change)
        return key

    def with_new_defaults(saved: Json) -> None:
        day, before = saved["day"], saved["day"]["vehicles"]
        on_map = all("x_km" not in depot for depot in day["depots"])
        day["vehicles"] = list(map(_safe if on_map else _as_made, before))
        if day["vehicles"] != list(map(_as_made, before)):
            db.execute("INSERT OR REPLACE INTO remembered VALUES (?, ?)", [NOTE, json.dumps(SAFER_DEFAULTS)])

    for (key,) in db.execute("SELECT DISTINCT content FROM versions").fetchall():
        db.execute(
            "UPDATE versions SET content = ? WHERE content = ?", [rewritten(key, with_new_defaults), key]
        )
    for plan_id, plan, day, summary in db.execute(_PLANS).fetchall():
        db.execute("UPDATE plans SET summary = ? WHERE id = ?", [_with_sets(summary), plan_id])
        if rewritten(day, _day_as_made) == day:  # it has had this step, or left nothing out
            continue
        db.execute(
            "UPDATE plans SET content = ?, day_content = ? WHERE id = ?",
            [rewritten(plan, _plan_as_made), rewritten(day, _day_as_made), plan_id],
        )
    contents.release(replaced)


def _spelt_out(vehicle: Json, min_soc: float, breaks: str) -> Json:
    """In the writer's order of fields, since a plan is out of date when its day has another hash."""
    fields = list(vehicle.items())
    first = dict(fields[: list(vehicle).index("battery_kwh") + 1])
    return first | {"min_soc": min_soc} | vehicle | {"breaks": vehicle.get("breaks", breaks)}


_as_made = partial(_spelt_out, min_soc=0, breaks="none")


def _safe(vehicle: Json) -> Json:
    has_room_for_reserve = vehicle.get("max_soc", 1) > 0.1  # or the day would no longer open
    return _spelt_out(vehicle, 0.1 if has_room_for_reserve else 0, "eu")


def _day_as_made(saved: Json) -> None:
    saved["day"]["vehicles"] = list(map(_as_made, saved["day"]["vehicles"]))


def _plan_as_made(plan: Json) -> None:
    for order in plan["unserved"]:
        if "vehicles" in (remedy := order.get("remedy", {})):
            remedy["vehicles"] = list(map(_as_made, remedy["vehicles"]))


def _with_sets(summary: str) -> str:
    """Settings that named no set were for the expected day, and would now be read as planning to odds."""
    with contextlib.suppress(ValueError, KeyError, TypeError):  # a damaged one is written anew by recovery
        facts = json.loads(summary)
        if "odds" not in facts["settings"]:  # which only a summary of the new format has
            facts["settings"] = {"uncertainty": "none", "energy_set": "none"} | facts["settings"]
        return json.dumps(facts)
    return summary
