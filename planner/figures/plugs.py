"""Who is on which plug, and when."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import plotly.graph_objects as go

from planner.driving.report import Visit
from planner.figures.style import (
    MUTED,
    ROW_PX,
    Bar,
    bars_trace,
    blank_figure,
    clock_axis,
    legend_key,
    row_axis,
    tint,
)
from planner.figures.timeline import WAITING
from planner.figures.trucks import DARK, LIGHT, Truck
from planner.figures.words import span, work
from planner.model import Charger, Day

SPARE_MIN = 1  # a booking with less to spare is drawn as all charging
FADED = "#dfe4e9"
LETTERS_ACROSS = 170  # the chart, on a laptop


@dataclass(frozen=True)
class Session:
    truck: Truck
    visit: Visit
    start_min: float
    end_min: float

    @property
    def has_spare_time(self) -> bool:
        return (self.end_min - self.start_min) - (self.visit.end_min - self.visit.start_min) >= SPARE_MIN


def plugs_figure(day: Day, trucks: Sequence[Truck], focus: Collection[int] | None = None) -> go.Figure:
    """A row for each plug that a truck in `focus` uses, yards first. Other trucks on those plugs are grey."""
    focus = {truck.number for truck in trucks} if focus is None else focus
    sessions: dict[str, dict[int, list[Session]]] = defaultdict(lambda: defaultdict(list))
    for truck in trucks:
        for visit in truck.trip.visits:
            if visit.booking:
                kept = truck.stop(visit).plug_window or visit.booking
                sessions[visit.site.id][visit.plug or 1].append(Session(truck, visit, *kept))

    labels: list[str] = []
    booked, queued, charging = [], [], []
    for charger in sorted(day.chargers, key=lambda charger: charger.depot is None):
        for plug, on_plug in sorted(sessions[charger.id].items()):
            if not any(session.truck.number in focus for session in on_plug):
                continue
            for session in on_plug:
                bar = _booking(len(labels), session, session.truck.number in focus)
                if session.has_spare_time and session.truck.number in focus:
                    charging.append(_charging(bar, session))
                    bar = replace(bar, colour=tint(bar.colour, 0.28), ink=DARK)
                booked.append(bar)
                if not session.visit.in_yard and session.start_min - session.visit.arrive_min >= 1:
                    queued.append(_queue(len(labels), session))
            labels.append(_plug_label(charger, plug))

    times = [truck.trip.return_min for truck in trucks]
    times += [truck.trip.visits[0].start_min for truck in trucks]
    times += [time for bar in booked for time in (bar.start_min, bar.end_min)]
    axis = clock_axis(times)
    places = _name_places(booked, *axis["range"])

    figure = blank_figure(64 + ROW_PX * len(labels))
    outline = {"color": LIGHT, "width": 1}
    names = {"textposition": places, "outsidetextfont_color": DARK, "constraintext": "inside"}
    figure.add_trace(bars_trace("Booked", booked, 0.76, marker_line=outline, **names))
    if queued:
        figure.add_trace(bars_trace("Waiting to charge", queued, 0.12, offset=0.38))
        figure.add_trace(legend_key("Waiting to charge", 0.14, WAITING))
    if charging:
        figure.add_trace(bars_trace("Charging", charging, 0.24, offset=0.14))
        figure.add_trace(legend_key("Booked, with time for a bad day", 0.76, tint(MUTED, 0.28)))
        figure.add_trace(legend_key("Charging on the expected day", 0.76))
    return figure.update_layout(
        xaxis=axis,
        yaxis=row_axis(labels),
        showlegend=bool(queued or charging),
        uniformtext={"mode": "hide", "minsize": 10},
    )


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


def _plug_label(charger: Charger, plug: int) -> str:
    place = f"{charger.label} at {charger.depot}" if charger.depot else charger.label
    return place if charger.plugs == 1 and plug == 1 else f"{place}, plug {plug}"


def _booking(row: int, session: Session, in_focus: bool) -> Bar:
    truck, visit = session.truck, session.visit
    energy = f"{work(truck, visit)}, {visit.depart_kwh - visit.arrive_kwh:,.0f} kWh"
    hover = (truck.label, energy, f"Booked {span(session.start_min, session.end_min)}")
    if not in_focus:
        return Bar(row, session.start_min, session.end_min, FADED, hover, truck.label)
    return Bar(row, session.start_min, session.end_min, truck.colour, hover, truck.label, truck.ink)


def _charging(booked: Bar, session: Session) -> Bar:
    start_min, end_min = session.visit.start_min, session.visit.end_min
    hover = (*booked.hover, f"Expected to charge {span(start_min, end_min)}")
    return Bar(booked.row, start_min, end_min, booked.colour, hover)


def _queue(row: int, session: Session) -> Bar:
    hover = (session.truck.label, f"Waits {span(session.visit.arrive_min, session.start_min)}")
    return Bar(row, session.visit.arrive_min, session.start_min, WAITING, hover)
