"""Made-up worlds that break the assumptions of a drawn day, or whose logs are spoilt."""

import datetime
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy import stats

import planner
from planner import Day
from planner.evaluate.driving import Shares
from planner.generator.logs import Luck, drawn_luck
from planner.io.logs.reading import load_logs
from planner.io.logs.shifts import DrivenLog, LoggedStop
from planner.io.logs.writing import as_csv
from planner.model import Route
from planner.model.deviations import ONE_SIDED
from planner.model.rush import RushHour, as_steps

_KINDS = ("travel", "service", "wait", "charging", "energy")
_LAST_LOGGED = datetime.date(2027, 4, 29)

Change = Callable[[str, np.ndarray, datetime.date, Route], np.ndarray]  # of a kind's shares
Spoiling = Callable[[LoggedStop, np.random.Generator], LoggedStop | None]


@dataclass(frozen=True)
class World:
    believed: Day
    day: Day  # as it is, but for its luck
    luck: Luck
    spoilt: Callable[[DrivenLog], DrivenLog]


def _world(
    change: Change | None = None, spoiling: Spoiling | None = None, rush: tuple[RushHour, ...] = ()
) -> Callable[[int], World]:
    def make(seed: int) -> World:
        believed = _believed(seed)
        day = _truth(believed, seed, rush)
        drawn, random = drawn_luck(day, seed), np.random.default_rng(seed)

        def luck(date: datetime.date, route: Route) -> Shares:
            shares = drawn(date, route)
            if change is None:
                return shares
            return replace(
                shares,
                **{it: change(it, np.array(getattr(shares, it)), date, route).tolist() for it in _KINDS},
            )

        def spoilt(log: DrivenLog) -> DrivenLog:
            """Through a sheet, so that the reader has its say."""
            if spoiling:
                stops = (
                    tuple(filter(None, (spoiling(it, random) for it in one.stops))) for one in log.shifts
                )
                log = DrivenLog(
                    tuple(replace(it, stops=own) for it, own in zip(log.shifts, stops, strict=True))
                )
            return load_logs([("log.csv", as_csv(log, believed).encode())], believed)

        return World(believed, day, luck, spoilt)

    return make


def _believed(seed: int) -> Day:
    """With drivers' breaks, which a log does not name."""
    day = planner.generate("medium", seed=seed, customers=20)
    return day.replace(vehicles=[it.replace(breaks="eu") for it in day.vehicles])


def _truth(day: Day, seed: int, rush: tuple[RushHour, ...]) -> Day:
    random = np.random.default_rng(seed)
    orders = [
        it.replace(service_min=it.service_min * random.uniform(0.8, 1.5), wait_min=3, wait_dev_min=6)
        for it in day.customers
    ]
    chargers = [it if it.depot else it.replace(power_kw=220, slowdown_dev=0.15) for it in day.chargers]
    trucks = [it.replace(consumption=it.consumption.replace(factor=1.08)) for it in day.vehicles]
    speed_kmh = 0.94 * (day.travel.speed_kmh or 0)
    travel = day.travel.replace(speed_kmh=speed_kmh, dev_min_per_km=0.14, rush=as_steps(rush))
    return day.replace(customers=orders, chargers=chargers, vehicles=trucks, travel=travel)


def _shaped(distribution: stats.rv_continuous) -> Change:
    """With the uniform's mean and variance, and no upper limit."""
    ranks = np.linspace(0, 1, 100_001)[1:-1]
    standard = (distribution.ppf(ranks) - distribution.mean()) / distribution.std() / 3**0.5

    def change(kind: str, shares: np.ndarray, *_: object) -> np.ndarray:
        if kind in ONE_SIDED:
            return (1 + np.interp(shares, ranks, standard)) / 2
        return np.interp((1 + shares) / 2, ranks, standard)

    return change


def _thirsty_truck(kind: str, shares: np.ndarray, _: datetime.date, route: Route) -> np.ndarray:
    return shares + 1.2 * (kind == "energy" and route.truck == 1)


def _slow_fridays(kind: str, shares: np.ndarray, date: datetime.date, _: Route) -> np.ndarray:
    return shares + 1.0 * (kind in ("travel", "service") and date.weekday() == 4)


def _drift(kind: str, shares: np.ndarray, date: datetime.date, _: Route) -> np.ndarray:
    """It goes on for a week after the log ends."""
    return shares + (kind in ("travel", "energy")) * (1 + min(7, (date - _LAST_LOGGED).days) / 60)


def _lose_rows(stop: LoggedStop, random: np.random.Generator) -> LoggedStop | None:
    return None if random.random() < 0.08 else stop


def _lose_columns(stop: LoggedStop, _: np.random.Generator) -> LoggedStop:
    """And charge levels are in whole percent."""
    arrived, left = (None if it is None else round(it, 2) for it in (stop.soc_arrived, stop.soc_left))
    return replace(stop, started_min=None, load_kg=None, soc_arrived=arrived, soc_left=left)


def _mistype(stop: LoggedStop, random: np.random.Generator) -> LoggedStop:
    times = {name: getattr(stop, name) for name in ("arrived_min", "started_min", "left_min")}
    slips = [name for name, minute in times.items() if minute is not None and random.random() < 0.02]
    return replace(stop, **{it: times[it] + random.choice([-600, -60, -10, 10, 60, 600]) for it in slips})


WORLDS = {
    "as the model": _world(),
    "rush hours": _world(rush=(RushHour(420, 555, 1.35), RushHour(960, 1110, 1.25))),
    "skewed": _world(_shaped(stats.lognorm(0.7))),
    "heavy tails": _world(_shaped(stats.t(3))),
    "one thirsty truck": _world(_thirsty_truck),
    "slow Fridays": _world(_slow_fridays),
    "drift": _world(_drift),
    "8% of rows lost": _world(spoiling=_lose_rows),
    "no start or load": _world(spoiling=_lose_columns),
    "2% of times mistyped": _world(spoiling=_mistype),
}
