"""What to tell a driver whose sheet has changed: the stops, then charging and breaks, then the times."""

from collections.abc import Iterator, Sequence

from planner.model import TruckName
from planner.model.wording import counted, listed
from planner.reports.changes.sheets import PlanSheets, SheetLine, still_to_come

Lines = Sequence[SheetLine]
Pairs = Sequence[tuple[SheetLine, SheetLine]]  # a stay on the old sheet, and the same on the new


def for_driver(truck: TruckName, old: PlanSheets, new: PlanSheets) -> str:
    """Nothing if what is still to come on the two sheets is the same."""
    was, now = still_to_come(old.lines.get(truck, ()), new.lines.get(truck, ()))
    if truck in new.broken_down:
        return "" if truck in old.broken_down else f"has broken down{_without(_orders(was))}"
    if truck in new.stranded:
        return "" if truck in old.stranded else "must not drive on, since its battery would run empty"
    if truck in old.stranded and now:
        return "; ".join([f"can drive on, and {_next(now)}", *_in_full(now)])
    if truck not in new.lines:
        gone = "is out" if truck in new.plan.trucks_out else "no longer drives"
        return f"{gone}{_without(_orders(was))}" if was else ""
    if not was:
        past = (
            "was out"
            if truck in old.plan.trucks_out
            else "had finished"
            if truck in old.lines
            else "was idle"
        )
        first = f"{past}, and now {_next(now)}"
        return "; ".join([first, *_in_full(now)]) if now else ""
    before = {line.key: line for line in was}
    pairs = [(before[line.key], line) for line in now if line.key in before]
    words = [*_stops(was, now), *_orders_changed(pairs), *_charging(was, now), *_breaks(was, now)]
    words += _times(pairs, [line for line in now if line.key not in before])
    return "; ".join(words or _lesser_changes(was, now, pairs))


def _orders(lines: Lines) -> list[str]:
    return [line.id for line in lines if line.kind == "order"]


def _without(orders: Sequence[str]) -> str:
    return f", and does not serve {listed(orders, 'or')}" if orders else ""


def _course(lines: Lines) -> str:
    """The shift's first loading goes without saying."""
    calls = (
        line.id if line.kind == "order" else f"reload at {line.id}"
        for at, line in enumerate(lines)
        if line.kind == "order"
        or (line.kind == "loading" and (line.arrives or line.call > 1 or _orders(lines[:at])))
    )
    return " > ".join(calls)


def _next(lines: Lines) -> str:
    return f"serves {_course(lines)}" if _orders(lines) else "drives back"


def _in_full(lines: Lines) -> Iterator[str]:
    yield from (
        f"loads at {line.id} at {line.starts}" for line in lines if line.kind == "loading" and line.starts
    )
    yield from [f"leaves at {line.leaves}" for line in lines if line.leaves][:1]
    yield from _charging((), lines)
    yield from _breaks((), lines)
    if lines[-1].arrives:
        yield f"is back at {lines[-1].arrives}"


def _stops(was: Lines, now: Lines) -> Iterator[str]:
    before, after = _orders(was), _orders(now)
    if added := [order for order in after if order not in before]:
        yield f"takes on {listed(added)}"
    if dropped := [order for order in before if order not in after]:
        yield f"no longer serves {listed(dropped, 'or')}"
    trips_before, trips = (sum(line.kind == "loading" for line in lines) for lines in (was, now))
    if trips != trips_before:
        more = counted(abs(trips - trips_before), "trip")
        yield f"makes {more} {'more' if trips > trips_before else 'fewer'}"
    if _course(was) != _course(now):
        yield f"now serves {_course(now)}" if after else "drives back"
    if now and was[-1].id != now[-1].id:
        yield f"ends at {now[-1].id}"


def _orders_changed(pairs: Pairs) -> Iterator[str]:
    for old, new in pairs:
        if old.goods != new.goods and "return" in (old.kind, new.kind):
            yield f"is to {new.goods}" if new.goods else "brings no goods back"
        elif old.goods != new.goods:
            yield f"is to {new.goods or 'deliver nothing'} at {new.id}"
        if old.window != new.window:
            yield f"serves {new.id} {f'in its window of {new.window}' if new.window else 'at any time'}"
        if old.papers != new.papers:
            yield f"has a new address or note for {new.id}"


def _charging(was: Lines, now: Lines) -> Iterator[str]:
    before, after = (_in_their_places(lines, "charging") for lines in (was, now))
    if before != after:
        sessions = (
            line.charging + _place_among_orders(now, at) for at, line in enumerate(now) if line.charging
        )
        yield f"charges {', then '.join(sessions)}" if after else "needs no more charging"


def _place_among_orders(lines: Lines, at: int) -> str:
    return f", before {ahead[0]}" if lines[at].arrives and (ahead := _orders(lines[at:])) else ""


def _breaks(was: Lines, now: Lines) -> Iterator[str]:
    before, after = (_in_their_places(lines, "breaks") for lines in (was, now))
    if before != after:
        rests = (f"{words} at {site}" for site, words in after)
        yield f"rests {', then '.join(rests)}" if after else "needs no more breaks"


def _in_their_places(lines: Lines, field: str) -> list[tuple[str, str]]:
    return [(line.id, getattr(line, field)) for line in lines if getattr(line, field)]


def _times(pairs: Pairs, added: Lines) -> Iterator[str]:
    """Each loading, the first stop that moves, and the return. The sheet has those in between."""
    yield from (f"loads at {it.id} at {it.starts}" for it in added if it.kind == "loading" and it.starts)
    moved = []
    for old, new in pairs:
        if new.kind == "return" or old.kind == "return":
            continue
        if new.kind == "loading" and old.starts != new.starts:
            yield f"loads at {new.id} at {_instead(new.starts, old.starts)}"
        if new.leaves and old.leaves != new.leaves and (new.kind == "loading" or not new.arrives):
            yield f"leaves at {_instead(new.leaves, old.leaves)}"
        elif old.charging == new.charging and (words := _retimed(old, new)):  # or it has been said
            moved.append(words)
    if moved:
        yield moved[0] + f", with new times at {counted(len(moved) - 1, 'more stop')}" * (len(moved) > 1)
    yield from (f"reaches {it.id} at {it.arrives}" for it in added if it.kind == "order" and it.arrives)
    back = {line.kind: line.arrives for line in (*added, *(new for _, new in pairs))}.get("return")
    was_back = next((old.arrives for old, _ in pairs if old.kind == "return"), "")
    if back and back != was_back:
        yield f"is back at {_instead(back, was_back)}"


def _retimed(old: SheetLine, new: SheetLine) -> str:
    events = {"arrives": "reaches", "starts": "starts at", "leaves": "leaves"}
    for field, verb in events.items():
        before, after = getattr(old, field), getattr(new, field)
        if after and before != after and not (new.kind == "loading" and field == "starts"):
            return f"{verb} {new.id} at {_instead(after, before)}"
    return ""


def _instead(new: str, old: str) -> str:
    return f"{new} instead of {old}" if old else new


def _lesser_changes(was: Lines, now: Lines, pairs: Pairs) -> list[str]:
    """For a driver who has no other news, since the sheet is out of date all the same."""
    if [line.id for line in was] != [line.id for line in now]:
        return [f"now calls at {' > '.join(line.id for line in now)}" if now else "has finished"]
    for old, new in pairs:
        if old.charge != new.charge:
            return [f"reaches {new.id} with {_instead(new.charge, old.charge)}"]
    if any(old.figures != new.figures for old, new in zip(was, now, strict=True)):
        return ["has other distances or loads on its sheet"]
    return []
