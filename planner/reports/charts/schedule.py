"""Gantt charts on one clock: what each truck does, and who has which plug."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import plotly.graph_objects as go

from planner.model import Day
from planner.model.clock import Clock
from planner.model.rush import rush_hours
from planner.model.values import Steps
from planner.reports.breaks import Break
from planner.reports.charts.style import (
    ROW_PX,
    Bar,
    bars_trace,
    blank_figure,
    clock_axis,
    legend_key,
    row_axis,
    tint,
)
from planner.reports.formatting import DARK, LIGHT, MUTED
from planner.reports.plugs import (
    PlugHold,
    PlugRow,
    plugs_in_use,
)
from planner.reports.shifts import TruckView, is_loaded_on_its_plug, work

SHADE = {"type": "rect", "yref": "paper", "y0": 0, "y1": 1, "layer": "below", "line_width": 0}

# The timeline.
RUSH, RUSH_OPACITIES = "#e8833a", (0.06, 0.2)
WAITING, RESTING = "#c9d0d7", "#fff3b8"
WORKING, PAUSED, BREAK = "Loading or delivering", "Plugged in, paused", "Break, in minutes"
AT_DOCK = "Loading for trip 1, 2, \N{HORIZONTAL ELLIPSIS}"
STRIPES = {"shape": "/", "bgcolor": LIGHT, "fillmode": "replace", "size": 7, "solidity": 0.55}
DOTS = {**STRIPES, "shape": ".", "size": 5, "solidity": 0.15}
SMALL_TEXT = {"textfont_size": 10, "constraintext": "none"}

# Colour is taken by the trucks, so activities differ in thickness and pattern.
LOOKS: dict[str, dict[str, Any]] = {
    "Driving": {"thickness": 0.16},
    WORKING: {"thickness": 0.72},
    "Charging": {"thickness": 0.72, "marker_pattern": STRIPES},
    PAUSED: {"thickness": 0.72, "marker_pattern": DOTS},
    "Waiting": {"thickness": 0.36},
    BREAK: {"thickness": 0.5, "marker_line": {"color": DARK, "width": 1}, **SMALL_TEXT},  # over the charging
    AT_DOCK: {"thickness": 0.46, **SMALL_TEXT},
}
# Charging and a break may run alongside loading, which then has a lane of its own above all else.
TWO_LANES, DOCK_LANE, MAIN_LANE = 1.4, -0.28, 0.14  # a row's height in usual rows, and the lanes' middles
KEY_COLOURS = {"Waiting": WAITING, BREAK: RESTING, AT_DOCK: DARK}

# The plugs.
SPARE_MIN = 1  # a stay with less to spare is drawn as all charging
PALE = 0.28  # the opacity of a truck's colour while it has a plug and draws nothing
FADED = "#dfe4e9"
LETTERS_ACROSS = 170  # the chart, on a laptop
NAMES_THAT_FIT = {"mode": "hide", "minsize": 10}


def timeline_figure(trucks: Sequence[TruckView], rush: Steps | None = None) -> go.Figure:
    bars: dict[str, list[Bar]] = defaultdict(list)
    marks_trips = any(map(_marks_trips, trucks))
    for row, truck in enumerate(trucks):
        for activity, bar in _activities(row, truck, marks_trips):
            if bar.end_min - bar.start_min > 0.01:
                bars[activity].append(bar)

    scale = TWO_LANES if marks_trips else 1
    figure = blank_figure(64 + scale * ROW_PX * len(trucks))
    for activity, look in LOOKS.items():
        if bars[activity]:
            width, middle = look["thickness"] / scale, DOCK_LANE if activity == AT_DOCK else MAIN_LANE
            lane = {"thickness": width, "offset": middle - width / 2} if marks_trips else {}
            figure.add_trace(bars_trace(activity, bars[activity], **look | lane))
            figure.add_trace(legend_key(activity, colour=KEY_COLOURS.get(activity, MUTED), **look))
    times = [time for kind in bars.values() for bar in kind for time in (bar.start_min, bar.end_min)]
    rows = row_axis([truck.label for truck in trucks])
    if marks_trips:
        rows["tickvals"] = [row + MAIN_LANE for row in rows["tickvals"]]
    axis = clock_axis(trucks[0].clock if trucks else Clock(), times)
    _shade_rush_hours(figure, rush if trucks else None, *axis["range"])
    return figure.update_layout(xaxis=axis, yaxis=rows)


def _shade_rush_hours(figure: go.Figure, rush: Steps | None, first_min: float, last_min: float) -> None:
    """The slower, the darker."""
    if not (jams := [it for it in rush_hours(rush, first_min, last_min) if it.factor > 1]):
        return
    worst = max(jams, key=lambda jam: jam.factor)
    palest, darkest = RUSH_OPACITIES
    shapes = []
    for jam in jams:
        colour = tint(RUSH, palest + (darkest - palest) * (jam.factor - 1) / (worst.factor - 1))
        shapes.append({**SHADE, "x0": jam.from_min, "x1": jam.to_min, "fillcolor": colour})
    how_much = worst.effect if all(jam.factor == worst.factor for jam in jams) else f"up to {worst.effect}"
    figure.add_trace(legend_key(f"Rush hour, {how_much}", 1, tint(RUSH, darkest)))
    figure.update_layout(shapes=shapes)


def _marks_trips(truck: TruckView) -> bool:
    """Loading needs a look of its own once it happens again, or might be hidden by charging."""
    return truck.trip_count > 1 or is_loaded_on_its_plug(truck.shift.visits[0])


def _activities(row: int, truck: TruckView, marks_trips: bool) -> Iterator[tuple[str, Bar]]:
    def bar(start: float, end: float, *what: str, colour: str = truck.colour, text: str = "") -> Bar:
        ink = {truck.colour: truck.ink, DARK: LIGHT}.get(colour, DARK)
        return Bar(row, start, end, colour, (name, *what, truck.clock.span(start, end)), text, ink)

    for stay in truck.stays:
        name = f"{truck.label}, trip {stay.trip}" if truck.trip_count > 1 else truck.label
        visit, place = stay.visit, stay.visit.site.label
        drive = f"Drive {visit.leg_km:,.0f} km to {place}"
        yield "Driving", bar(visit.arrive_min - visit.leg_min, visit.arrive_min, drive)
        task = f"{work(truck, visit)} at {place}" + (f", plug {visit.plug}" if visit.plug else "")
        if stay.is_loading and marks_trips:
            yield AT_DOCK, bar(visit.start_min, visit.end_min, task, colour=DARK, text=str(stay.trip))
        elif visit.kind != "charger":
            yield WORKING, bar(visit.start_min, visit.end_min, task, text=str(stay.number or ""))
        elif not stay.sessions:
            yield "Charging", bar(visit.start_min, visit.end_min, task)
        flowing = stay.flowing
        for start, end in flowing:
            yield "Charging", bar(start, end, task, *filter(None, [stay.power_words]))
        for (_, start), (end, _) in pairwise(flowing):
            yield PAUSED, bar(start, end, f"Stays plugged in at {place}")
        if not visit.in_yard:  # standing in the yard is nobody's waiting time
            for start, end in ((visit.arrive_min, visit.start_min), (visit.end_min, visit.depart_min)):
                for idle in _outside_breaks(start, end, stay.breaks):
                    yield "Waiting", bar(*idle, f"Wait at {place}", colour=WAITING)
        for rest in stay.breaks:
            words = f"Break {rest.words}", f"At {place}"
            yield BREAK, bar(rest.start_min, rest.end_min, *words, colour=RESTING, text=rest.minutes)


def _outside_breaks(start: float, end: float, breaks: Sequence[Break]) -> Iterator[tuple[float, float]]:
    for rest in breaks:
        yield start, min(end, rest.start_min)
        start = max(start, rest.end_min)
    yield start, end


def plugs_figure(
    day: Day,
    trucks: Sequence[TruckView],
    focus: Collection[int] | None = None,
    except_yards: Collection[str] = (),
) -> go.Figure:
    """A row for each plug that a truck in `focus` uses, yards first. Other trucks on those plugs are grey."""
    focus = {truck.number for truck in trucks} if focus is None else focus
    rows = [row for row in used_by(plugs_in_use(day, trucks), focus) if row.charger.depot not in except_yards]
    times = [truck.shift.return_min for truck in trucks]
    times += [truck.shift.visits[0].start_min for truck in trucks]
    times += [time for row in rows for hold in row.holds for time in (hold.from_min, hold.to_min)]
    axis = clock_axis(day.clock, times)
    traces = plug_traces(rows, focus, *axis["range"])
    return (
        blank_figure(64 + ROW_PX * len(rows))
        .add_traces(traces)
        .update_layout(
            xaxis=axis,
            yaxis=row_axis([_plug_label(row) for row in rows]),
            showlegend=len(traces) > 1,
            uniformtext=NAMES_THAT_FIT,
        )
    )


def used_by(rows: Sequence[PlugRow], focus: Collection[int]) -> list[PlugRow]:
    return [row for row in rows if any(hold.truck.number in focus for hold in row.holds)]


def plug_traces(
    rows: Sequence[PlugRow], focus: Collection[int], first_min: float, last_min: float
) -> list[go.Bar | go.Scatter]:
    booked, queued, charging = [], [], []
    for number, row in enumerate(rows):
        for hold in row.holds:
            bar, visit = _held(number, row.plug, hold, hold.truck.number in focus), hold.stay.visit
            if _has_spare_time(hold) and hold.truck.number in focus:
                charging += list(_charging(bar, hold))
                bar = replace(bar, colour=tint(bar.colour, PALE), ink=DARK)
            booked.append(bar)
            if not visit.in_yard and hold.from_min - visit.arrive_min >= 1:
                hover = (hold.truck.label, f"Waits {hold.truck.clock.span(visit.arrive_min, hold.from_min)}")
                queued.append(Bar(number, visit.arrive_min, hold.from_min, WAITING, hover))

    places = _name_places(booked, first_min, last_min)
    names = {"textposition": places, "outsidetextfont_color": DARK, "constraintext": "inside"}
    traces = [bars_trace("Booked", booked, 0.76, marker_line={"color": LIGHT, "width": 1}, **names)]
    if queued:
        traces.append(bars_trace("Waiting to charge", queued, 0.12, offset=0.38))
        traces.append(legend_key("Waiting to charge", 0.14, WAITING))
    if charging:
        traces.append(bars_trace("Charging", charging, 0.18, offset=0.2))
        traces.append(legend_key("Has the plug", 0.76, tint(MUTED, PALE)))
        traces.append(legend_key("Charging on the expected day", 0.76))
    return traces


def _has_spare_time(hold: PlugHold) -> bool:
    charging_min = sum(part.end_min - part.start_min for part in hold.stay.parts)
    return hold.to_min - hold.from_min - charging_min >= SPARE_MIN


def _name_places(booked: Sequence[Bar], first_min: float, last_min: float) -> list[str]:
    """A booking too short for its truck's name has it alongside, unless the next one is in the way."""
    places = []
    for bar in booked:
        name_min = (last_min - first_min) * len(bar.text) / LETTERS_ACROSS
        later = (
            other.start_min for other in booked if other.row == bar.row and other.start_min > bar.start_min
        )
        room_min = min(later, default=last_min) - bar.end_min
        places.append("outside" if bar.end_min - bar.start_min < name_min <= room_min else "inside")
    return places


def _plug_label(row: PlugRow) -> str:
    charger = row.charger
    return row.label(f"{charger.label} at {charger.depot}" if charger.depot else charger.label)


def _held(row: int, plug: int, hold: PlugHold, in_focus: bool) -> Bar:
    truck, visit = hold.truck, hold.stay.visit
    energy = f"{work(truck, visit)}, {visit.charged_kwh:,.0f} kWh"
    held = f"Has plug {plug} {hold.truck.clock.span(hold.from_min, hold.to_min)}"
    hover = (truck.label, energy, held, *filter(None, [hold.stay.power_words]))
    if not in_focus:
        return Bar(row, *hold.minutes, FADED, hover, truck.label)
    return Bar(row, *hold.minutes, truck.colour, hover, truck.label, truck.ink)


def _charging(held: Bar, hold: PlugHold) -> Iterator[Bar]:
    for start_min, end_min in hold.stay.flowing:
        hover = (*held.hover, f"Expected to charge {hold.truck.clock.span(start_min, end_min)}")
        yield Bar(held.row, start_min, end_min, held.colour, hover)
