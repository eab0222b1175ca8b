"""Rules of a day that the driving rule checks, but that the search cannot plan for."""

from collections.abc import Iterator

from planner.model import Day, Fault, InputError


def refuse_unsupported(day: Day) -> None:
    faults = list(_faults(day))
    if faults:
        raise InputError("This day has rules that this version can check but cannot plan for.", faults)


def _faults(day: Day) -> Iterator[Fault]:
    for number, depot in enumerate(day.depots):
        if depot.grid_limit_kw is not None:
            yield Fault(
                f"depots[{number}] ({depot.id}).grid_limit_kw",
                "the search does not honour grid limits.",
                "Remove it, and keep the yard's plugs and power within the limit.",
            )
    for number, charger in enumerate(day.chargers):
        if charger.tariff is not None:
            yield Fault(
                f"chargers[{number}] ({charger.id}).tariff",
                "the search does not honour tariffs.",
                "Give one price_per_kwh instead.",
            )
    for number, vehicle in enumerate(day.vehicles):
        if vehicle.breaks is not None:
            yield Fault(
                f"vehicles[{number}] ({vehicle.id}).breaks",
                "the search does not plan drivers' breaks.",
                "Remove it, and leave time for breaks in the windows or in max_duty_min.",
            )
