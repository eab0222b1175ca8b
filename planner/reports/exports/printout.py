"""One HTML file to print: the summary, a page for each driver, and each yard's plug list."""

import re
from base64 import b64encode
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from planner.model import Depot
from planner.model.clock import Clock
from planner.reports.changes.calls import Changes
from planner.reports.changes.sheets import runs_empty, stays_done
from planner.reports.checked_plan import CheckedPlan, notes
from planner.reports.exports.gpx import gpx
from planner.reports.exports.sketches import MapSketch, YardSketch, overview, route_sketch
from planner.reports.formatting import (
    count,
    hours,
    legible,
    money,
    power_range,
    price_in_words,
    short,
    target_percent,
)
from planner.reports.loads import in_unit, shows_loads
from planner.reports.maps import courses_in_words
from planner.reports.navigation import link_to, links_along
from planner.reports.shifts import TruckView
from planner.reports.site import line_of, outlines, scheduled_yards
from planner.reports.tables.cables import cables_in_words
from planner.reports.tables.columns import Row
from planner.reports.tables.for_export import LIKELY_DETOUR, PlanTables
from planner.reports.trips import TripView, total_of, trips_of
from planner.reports.words.summary import date_in_words, day_line, totals, verdict
from planner.roads.road_table import doubt_about_distances
from planner.roads.shapes import credit_for_shapes

_ONE_NUMBER = re.compile(r"\+?(?:[0-9][ .-]?){5,15}")


@dataclass(frozen=True)
class DriverPage:
    truck: TruckView
    facts: Row
    stops: Sequence[Row]
    sketch: MapSketch | None
    links: Sequence[str]
    trips: Sequence[TripView]
    gpx_link: str | None
    done: int  # how many of its first stops lie behind it
    faults: Sequence[str]  # of a truck that was seen under way, and can no longer keep the rules


@dataclass(frozen=True)
class YardPage:
    depot: Depot
    stays: Sequence[Row]
    cables: Sequence[Row]
    sketch: YardSketch | None


def html_report(checked: CheckedPlan, changes: Changes | None = None) -> bytes:
    """With `changes`, only the sheets that they outdate, behind the list of whom to tell."""
    day, report, tables = checked.day, checked.report, PlanTables(checked)
    with_loads = shows_loads(day)
    pages = [
        DriverPage(
            truck,
            facts,
            stops,
            route_sketch(checked, truck),
            _links(stops[max(0, stays_done(truck, checked.plan.now_min) - 1) :]),
            trips_of(truck),
            _gpx_link(checked, truck) if line.course != "straight" and links_along(stops) else None,
            stays_done(truck, checked.plan.now_min),
            [fault.message for fault in report.violations if fault.route == truck.shift.route],
        )
        for truck, facts, stops, line in zip(
            checked.trucks, tables.trucks.rows, tables.stops_by_truck, checked.lines, strict=True
        )
    ]
    scheduled = scheduled_yards(day.with_plugs(checked.settings.plugs), checked.trucks)
    sketches = {yard.depot.id: YardSketch(yard) for yard in scheduled}
    yards = [
        YardPage(
            depot,
            [row for row in tables.plug_stays if row["yard"] == depot.id],
            [row for row in tables.cables.rows if row["yard"] == depot.id],
            sketches.get(depot.id),
        )
        for depot in day.depots
        if any(charger.depot == depot.id for charger in day.chargers)
    ]
    news = dict(changes.trucks) if changes else {}
    sheets = {
        number: page
        for number, page in enumerate(pages, start=1)
        if not (page.truck.route and page.truck.route.broke_down_min is not None)
        and not runs_empty(page.truck, checked.plan.now_min)
        and (changes is None or page.truck.label in news)
    }
    template = _templates(day.clock).get_template("revised.html" if changes else "report.html")
    return template.render(
        checked=checked,
        changes=changes,
        news=news,
        revised=_revised(checked, changes),
        sheets=sheets,
        date=date_in_words(day),
        day_line=day_line(day),
        verdict=verdict(day, report),
        totals=totals(day, report) if pages else {},
        notes=notes(checked),
        doubt=doubt_about_distances(day),
        roads_credit=credit_for_shapes(day) if checked.has_shapes else "",
        overview=overview(checked),
        lines=courses_in_words(checked.lines),
        pages=pages,
        unserved=tables.unserved.rows,
        carrier=tables.carrier.rows,
        with_loads=with_loads,
        has_trips=tables.has_trips,
        yards=[yard for yard in yards if changes is None or yard.depot.id in changes.yard_sheets],
        is_certified=bool(report.certified),
    ).encode()


def _revised(checked: CheckedPlan, changes: Changes | None) -> str:
    """What tells a sheet from the one that it replaces."""
    if (now_min := checked.plan.now_min) is not None:
        return f"Revised at {checked.day.clock(now_min)}"
    return "Revised" if changes else ""


def _links(stops: Sequence[Row]) -> list[str]:
    return links_along([stop for stop in stops if stop["task"] != LIKELY_DETOUR])


def _gpx_link(checked: CheckedPlan, truck: TruckView) -> str:
    """The file is in the link, so that a driver who is sent the page has it too."""
    return f"data:application/gpx+xml;base64,{b64encode(gpx(checked, [truck], with_tracks=False)).decode()}"


def _unbroken(times: str) -> str:
    """A line may break before the date of a time, but not within it."""
    return re.sub(r"(?<=\w) (?=\w)", "\N{NO-BREAK SPACE}", times)


def _printed(value: object) -> object:
    return legible(value) if isinstance(value, str) and not isinstance(value, Markup) else value


@lru_cache(maxsize=4)
def _templates(clock: Clock) -> Environment:
    templates = Environment(
        loader=PackageLoader("planner.reports.exports"),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_printed,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters |= {
        "clock": lambda minutes: _unbroken(clock(minutes)),
        "target": target_percent,
        "hours": hours,
        "price": price_in_words,
        "percent": "{:z.0%}".format,
        "whole": "{:z,.0f}".format,
        "short": short,
        "power_range": power_range,
        "count": count,
    }
    templates.globals |= {
        "span": lambda *ends: _unbroken(clock.span(*ends)),
        "money": money,
        "line_of": line_of,
        "outlines": outlines,
        "cables_in_words": cables_in_words,
        "link_to": link_to,
        "link_to_call": _link_to_call,
        "in_unit": in_unit,
        "total_of": total_of,
    }
    return templates


def _link_to_call(phone: str) -> str | None:
    """Only for what is plainly one number: "+31 (0)30 123" or an extension would ring somebody else."""
    return f"tel:{re.sub('[ .-]', '', phone)}" if _ONE_NUMBER.fullmatch(phone) else None
