"""JSON values with days and plans in them, as compressed text that the store can remember."""

import base64
import json
import zlib
from typing import Any

from planner.io import day_json, load_plan, plan_json
from planner.model import Day, Plan, parse_day


def pack(value: object) -> str:
    """Days mostly share their roads, which are most of a day, so each table of roads is written once."""
    roads: dict[str, int] = {}

    def written(record: Day | Plan) -> dict[str, Any]:
        if isinstance(record, Plan):
            return {"$plan": plan_json(record)}
        fields = json.loads(day_json(record))
        travel = roads.setdefault(json.dumps(fields.pop("travel")), len(roads))
        return {"$day": json.dumps(fields), "travel": travel}

    text = json.dumps(value, default=written)
    return base64.b64encode(zlib.compress(json.dumps([text, *roads]).encode())).decode()


def unpack(packed: str) -> Any:  # noqa: ANN401
    """Raises ValueError or InputError if it is damaged."""

    def read(fields: dict[str, Any]) -> object:
        if "$day" in fields:
            return parse_day(json.loads(fields["$day"]) | {"travel": json.loads(roads[fields["travel"]])})
        return load_plan(fields["$plan"].encode(), "A saved plan") if "$plan" in fields else fields

    try:
        text, *roads = json.loads(zlib.decompress(base64.b64decode(packed)))
        return json.loads(text, object_hook=read)
    except (zlib.error, TypeError, LookupError) as error:
        raise ValueError(error) from None
