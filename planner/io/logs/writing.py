"""A log as a CSV file, in the columns that the manual shows."""

import csv
import io

from planner.io.logs.columns import CHARGES, TIMES
from planner.io.logs.shifts import DrivenLog
from planner.model import Day
from planner.model.clock import Clock


def as_csv(log: DrivenLog, day: Day) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(("date", "truck", "stop", *TIMES, *CHARGES, "load_kg"))
    for shift in log.shifts:
        clock = Clock(shift.date, day.clock.zone)
        for stop in shift.stops:
            minutes = stop.arrived_min, stop.started_min, stop.left_min
            times = ("" if minute is None else clock.time(minute) for minute in minutes)
            charges = ("" if soc is None else f"{100 * soc:.1f}" for soc in (stop.soc_arrived, stop.soc_left))
            load = "" if stop.load_kg is None else round(stop.load_kg)
            writer.writerow((shift.date, shift.truck, stop.written, *times, *charges, load))
    return text.getvalue()
