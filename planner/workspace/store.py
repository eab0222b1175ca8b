"""Days and plans as plain numbered files. Each save is a new file, so an edit can be undone."""

import os
from pathlib import Path

import platformdirs

from planner.files import read_day, read_plan, write_day, write_plan
from planner.model import Day, InputError, Plan

VERSIONS_KEPT = 30


def data_folder() -> Path:
    home = os.environ.get("VOLTPLAN_HOME")
    return Path(home).expanduser() if home else platformdirs.user_data_path("voltplan", appauthor=False)


class Store:
    def __init__(self, folder: Path) -> None:
        self._days, self._plans = folder / "days", folder / "plans"

    def save_day(self, day: Day) -> None:
        self._days.mkdir(parents=True, exist_ok=True)
        versions = _numbered(self._days)
        write_day(day, _following(versions, self._days))
        for old in versions[: 1 - VERSIONS_KEPT]:
            old.unlink(missing_ok=True)

    def last_day(self) -> tuple[Day | None, list[Path]]:
        """The newest day that reads, and the newer files that did not. Those are renamed, never deleted."""
        damaged: list[Path] = []
        for path in reversed(_numbered(self._days)):
            try:
                return read_day(path), damaged
            except InputError:
                damaged.append(path.replace(path.with_suffix(".unreadable")))
        return None, damaged

    def has_earlier_day(self) -> bool:
        return len(_numbered(self._days)) > 1

    def undo(self) -> Day:
        """Drops the newest version and returns the one before it."""
        versions = _numbered(self._days)
        if len(versions) < 2:
            raise InputError("There is no earlier version of the day.")
        day = read_day(versions[-2])
        versions[-1].unlink()
        return day

    def save_plan(self, day: Day, plan: Plan) -> None:
        """The plan is written last, so one that exists always has its day."""
        self._plans.mkdir(parents=True, exist_ok=True)
        older = _numbered(self._plans)
        path = _following(older, self._plans)
        write_day(day, _day_beside(path))
        write_plan(plan, path)
        for old in older:
            old.unlink(missing_ok=True)
            _day_beside(old).unlink(missing_ok=True)

    def last_plan(self) -> tuple[Day, Plan] | None:
        plans = _numbered(self._plans)
        return (read_day(_day_beside(plans[-1])), read_plan(plans[-1])) if plans else None


def _numbered(folder: Path) -> list[Path]:
    paths = (path for path in folder.glob("*.json") if path.stem.isdecimal())
    return sorted(paths, key=lambda path: int(path.stem))


def _following(versions: list[Path], folder: Path) -> Path:
    return folder / f"{int(versions[-1].stem) + 1 if versions else 1:06d}.json"


def _day_beside(plan: Path) -> Path:
    return plan.with_suffix(".day.json")
