"""Roads for the day in hand and its plan: asked for, on a background thread, or unasked, from a map."""

import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from planner.model import Day, InputError
from planner.model.places import on_plane
from planner.roads.distances import position_of, refuse_plane, sites_with_a_row
from planner.roads.estimates import with_legs_of
from planner.roads.learned_roads import keeping_learned
from planner.roads.longer_ways import with_longer_ways
from planner.roads.measuring import BadSites, map_or_service, map_to_use_unasked, measure
from planner.roads.monitor import RESUMES, FetchMonitor, Stopped
from planner.roads.offline.building import build_map
from planner.roads.offline.maps import RoadMap
from planner.roads.ors.access import required_server
from planner.roads.shapes import fetch_shapes, map_for_shapes
from planner.roads.truck_size import largest_truck
from planner.workspace.open_day import OpenDay
from planner.workspace.result import Result
from planner.workspace.tasks import BackgroundTask

Unit = Literal["legs", "routes"]  # what a fetch counts: of distances, or of shapes

_PATIENCE_S = 2.0  # an edit waits this long for its roads, and is then one step to undo

_FETCH_BUSY = "Roads are already being fetched. Wait for that, or press Stop."
FETCH_STOPPED = f"Stopped. {RESUMES}"
BUILD_STOPPED = "Stopped. The map was not built, and the day is as it was."
OVERTAKEN = (
    "The day changed while its roads were fetched, so its distances are as they were. "
    "Press Fetch roads again: only what is new is asked for."
)
_FETCH_BROKE = f"The fetch ended unexpectedly, and the day is as it was. {RESUMES}"


@dataclass(frozen=True)
class UploadedMap:
    name: str
    content: bytes


@dataclass(eq=False)
class RoadFetch(BackgroundTask):
    unit: Unit
    day: Day  # that its outcome speaks of
    share_done: float = 0
    doing: str = "Fetching roads."
    waiting: str = ""  # why nothing moves
    remarks: list[str] = field(default_factory=list)
    good_news: str = ""
    is_building: bool = False
    has_bad_sites: bool = False  # without which the day could be measured
    stop: threading.Event = field(default_factory=threading.Event)

    @property
    def status(self) -> str:
        if self.stop.is_set():
            return "Stopping."
        return " ".join(filter(None, [self.doing, self.waiting, *self.remarks]))

    def watch(self) -> FetchMonitor:
        def on_progress(done: int, total: int) -> None:
            show(done / total if total else 0, f"Fetching roads: {done:,} of {total:,} {self.unit}.")

        def show(share_done: float, doing: str) -> None:
            self.share_done, self.doing, self.waiting = share_done, doing, ""

        def on_wait(why: str) -> None:
            self.waiting = why

        return FetchMonitor(on_progress, on_wait, self.remarks.append, self.stop, on_building=show)

    def run(self, work: Callable[["RoadFetch"], None]) -> None:
        problem: str | None = _FETCH_BROKE
        try:
            work(self)
            problem = None
        except Stopped:
            problem = BUILD_STOPPED if self.is_building else FETCH_STOPPED
        except InputError as refusal:
            problem, self.has_bad_sites = str(refusal), isinstance(refusal, BadSites)
        finally:
            self.end(problem)


class RoadFetcher:
    def __init__(self, open_day: OpenDay) -> None:
        self.fetch: RoadFetch | None = None  # the latest
        self._open_day = open_day
        self._drawn: Result | None = None
        self._lock = threading.Lock()

    @property
    def is_busy(self) -> bool:
        return self.fetch is not None and self.fetch.running

    def fetch_distances(self, skip_bad_sites: bool = False) -> RoadFetch:
        """The day gets them as one edit, which can be undone."""
        day = self._open_day.day
        road_map = map_or_service(day)
        return self._start(RoadFetch("legs", day), lambda it: self._measure(it, road_map, skip_bad_sites))

    def use_map(self, source: Path | UploadedMap) -> RoadFetch:
        """Builds it, and measures the day that is then in hand if that lies in its region."""

        def work(fetch: RoadFetch) -> None:
            try:
                with _as_file(source) as file:
                    road_map = build_map(file, fetch.watch())
            finally:
                fetch.day = self._open_day.day
            fetch.is_building, sites = False, sites_with_a_row(fetch.day)
            fetch.good_news = f"The map {road_map.name} is ready, and days in its region will use it."
            if on_plane(fetch.day) or not sites:
                return
            if any(map(road_map.reaches, filter(None, map(position_of, sites)))):
                self._measure(fetch, road_map, skip_bad_sites=False)
            else:
                fetch.remarks.append("This day lies outside it, and keeps the distances that it had.")

        if self.is_busy:
            raise InputError(_FETCH_BUSY)
        return self._start(
            RoadFetch("legs", self._open_day.day, doing="Reading the map.", is_building=True), work
        )

    def saved_with_roads(self, day: Day, save: Callable[[Day], None], before: Day | None) -> None:
        """Saves an edit of `before`, or a new day, with what a remembered map can measure of it.

        What takes longer goes on in the background, and the day has its estimates meanwhile.
        """
        is_new = before is None
        needs_roads = before is None or _needs_other_roads(before, day)
        road_map = map_to_use_unasked(day, is_new=is_new) if needs_roads and not self.is_busy else None
        if road_map is None:
            return save(day)

        def work(fetch: RoadFetch) -> None:
            measured = measure(day, fetch.watch(), road_map=road_map, skip_bad_sites=True)
            fetch.day, fetch.remarks = measured.day, list(measured.remarks)

        at_once = RoadFetch("legs", day)
        patience = threading.Timer(_PATIENCE_S, at_once.stop.set)
        patience.start()
        try:
            at_once.run(work)
        finally:  # whatever becomes of the roads, the edit is not lost
            patience.cancel()
            save(at_once.day)
        if at_once.problem == FETCH_STOPPED:
            self._start(RoadFetch("legs", day), lambda it: self._measure(it, road_map, skip_bad_sites=True))
        elif not self.is_busy:
            self.fetch = at_once
        return None

    def fetch_shapes(self, result: Result) -> RoadFetch:
        """Where the truck's road is longer than the day says, it counts, and the plan is checked again."""

        def work(fetch: RoadFetch) -> None:
            fetch.remarks += fetch_shapes(result.day, result.plan.routes, fetch.watch())
            day, longer = with_longer_ways(result.day, result.plan.routes)
            if longer:
                fetch.remarks.append(f"{longer} {self._check_again(fetch, result, day)}")

        refuse_plane(result.day)
        if not map_for_shapes(result.day):
            required_server()
        return self._start(RoadFetch("routes", result.day), work)

    def draw_unasked(self, result: Result) -> None:
        """Once for each plan of a day that a map has measured."""
        if result is self._drawn or self.is_busy or not result.day.travel.measured_for:
            return
        self._drawn = result
        with suppress(InputError):  # its map is gone, which "Draw the roads" will say
            self.fetch_shapes(result).wait(_PATIENCE_S)

    def stop(self) -> None:
        if self.fetch:
            self.fetch.stop.set()

    def _measure(self, fetch: RoadFetch, road_map: RoadMap | None, skip_bad_sites: bool) -> None:
        """A map costs no quota, so it goes on with the sites that were added meanwhile."""
        open_day, day_id = self._open_day, self._open_day.entry.id
        while True:
            day = fetch.day
            measured = measure(day, fetch.watch(), road_map=road_map, skip_bad_sites=skip_bad_sites)
            revision, fetch.day = open_day.revision, open_day.day
            is_same = _places(fetch.day) == _places(day) and largest_truck(fetch.day) == largest_truck(day)
            if open_day.entry.id != day_id or not (is_same or road_map):
                raise InputError(OVERTAKEN)
            if is_same:
                break
        day = fetch.day.replace(travel=with_legs_of(fetch.day.travel, measured.day.travel))
        day = keeping_learned(fetch.day, day)
        open_day.change(day, revision)
        fetch.day, fetch.remarks = day, list(measured.remarks)

    def _check_again(self, fetch: RoadFetch, result: Result, day: Day) -> str:
        from planner.planning.replanning.recheck import rechecked  # only here, since it loads Numba

        open_day, revision = self._open_day, self._open_day.revision
        again = Result.of(day, rechecked(day, result.plan))
        if open_day.result is not result or open_day.plan_is_stale:
            return "The day or its plan has changed since: press Fetch roads on the Day page, and plan again."
        open_day.change(open_day.day.replace(travel=day.travel), revision)
        open_day.keep(open_day.entry.id, again)
        fetch.day = day
        outcome = "no longer holds: replan it." if again.report.violations else "still holds."
        return f"The plan was checked again, and {outcome}"

    def _start(self, fetch: RoadFetch, work: Callable[[RoadFetch], None]) -> RoadFetch:
        with self._lock:
            if (other := self.fetch) and other.running:
                if (other.unit, other.day) == (fetch.unit, fetch.day) and not other.stop.is_set():
                    return other  # a button pressed twice
                raise InputError(_FETCH_BUSY)
            self.fetch = fetch
        threading.Thread(target=fetch.run, args=(work,), name="roads", daemon=True).start()
        return fetch


@contextmanager
def _as_file(source: Path | UploadedMap) -> Iterator[Path]:
    if isinstance(source, Path):
        yield source
        return
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / Path(source.name).name
        try:
            file.write_bytes(source.content)
        except OSError as error:
            raise InputError(
                f"{file.name} cannot be copied: {error.strerror}. Type where it is, which needs no copy."
            ) from None
        yield file


def _places(day: Day) -> dict[str, object]:
    return {site.id: position_of(site) for site in sites_with_a_row(day)}


def _needs_other_roads(before: Day, after: Day) -> bool:
    has_new_places = not set(_places(after).values()) <= set(_places(before).values())
    return has_new_places or largest_truck(after) != largest_truck(before)
