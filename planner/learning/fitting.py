"""A day's figures, fitted to logs of driven days."""

from planner.energy.vehicles import with_temperature
from planner.io.logs.shifts import DrivenLog
from planner.learning.calls import Call, calls_of
from planner.learning.charging import learn_charging
from planner.learning.consumption import learn_consumption
from planner.learning.driving import learn_driving
from planner.learning.evidence import Findings
from planner.learning.result import Figure, Learning, Outlier, Topic
from planner.learning.site_times import learn_site_times
from planner.learning.weights import learn_weights
from planner.model import Day, InputError
from planner.model.day import MILD_C
from planner.model.learned import Learned
from planner.model.wording import counted

FEW_DATES = 15
_TOGETHER: dict[str, tuple[Topic, str]] = {
    "travel": ("Driving", "Delays"),
    "service": ("Unloading", "Loading and unloading"),
    "wait": ("Queues", "Queues"),
    "energy": ("Consumption", "Consumption"),
    "charging": ("Charging", "Slow charging"),
    "demand": ("Weights", "Weights"),
}


def learn(day: Day, log: DrivenLog, temperature_c: float = MILD_C) -> Learning:
    """`temperature_c` is the usual one on the logged days. The new day keeps the old one's weather."""
    with_temperature(day, temperature_c)  # refuses one that cannot be
    calls, gaps = calls_of(day, log)
    findings = Findings(outliers=list(map(_missing_row, gaps)))
    # Driving comes first: a leg that is too short shows which stays have a mistyped time.
    new = learn_site_times(learn_driving(day, calls, findings), calls, findings)
    new = learn_charging(new, calls, temperature_c, findings)
    new = learn_weights(learn_consumption(new, calls, temperature_c, findings), calls, findings)
    if not findings.figures:
        raise InputError("\n  - ".join(["Nothing can be learned from these logs.", *findings.not_learned]))
    new = _remembering_estimate(_with_together(new, findings), findings)

    dates = log.dates
    if len(dates) < FEW_DATES:
        findings.notes.append(
            f"With only {counted(len(dates), 'date')}, deviations are wider than the logs themselves, to "
            "allow for days unlike these. They narrow as you add dates."
        )
    if any(it.is_electric and it.consumption_at_c != temperature_c for it in day.vehicles):
        findings.notes.append(
            f"The logged days were taken to be at {temperature_c:zg} °C, and what they show was carried to "
            "the day's own temperature."
        )
    span = f"{dates[0]} to {dates[-1]}" if len(dates) > 1 else dates[0]
    headline = f"Learned from {counted(len(log.shifts), 'shift')} on {counted(len(dates), 'date')}, {span}."
    topics = list(dict.fromkeys(it.topic for it in findings.figures))
    figures = sorted(findings.figures, key=lambda it: topics.index(it.topic))
    outliers = sorted(findings.outliers, key=lambda it: (it.file, it.row))
    return Learning(
        new, headline, tuple(figures), tuple(findings.not_learned), tuple(outliers), tuple(findings.notes)
    )


def _missing_row(call: Call) -> Outlier:
    words = f"{call.leg_words} seems to have had a stop that the log lacks"
    return Outlier("Driving", call.shift.date, call.shift.truck, call.shift.file, call.stop.row, words)


def _with_together(day: Day, findings: Findings) -> Day:
    ties = {}
    for kind, spreads in findings.spreads.items():
        count = sum(len(it.kept) for it in spreads)
        ties[kind] = round(min(1, sum(it.together * len(it.kept) for it in spreads) / count), 2)
        topic, subject = _TOGETHER[kind]
        figures = 100 * getattr(day.together, kind), 100 * ties[kind]
        evidence = counted(max(it.date_count for it in spreads), "date")
        findings.figures.append(Figure(topic, "Luck that the fleet shares", subject, "%", *figures, evidence))
    return day.replace(together=day.together.replace(**ties))


def _remembering_estimate(day: Day, findings: Findings) -> Day:
    """For `roads/learned_roads.py`, when the roads are measured."""
    if day.travel.ids is not None:
        return day
    old = day.learned or Learned()
    kinds = {it.subject for it in findings.figures if it.title == "Consumption"} | set(old.consumption_of)
    speed_kmh = day.travel.speed_kmh if "travel" in findings.spreads else old.speed_kmh
    learned = old.replace(circuity=day.travel.circuity, speed_kmh=speed_kmh, consumption_of=sorted(kinds))
    return day.replace(learned=learned)
