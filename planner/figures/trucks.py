"""How a truck is told from the others: the same colour and stop numbers in every picture."""

from dataclasses import dataclass

from planner.driving.report import Report, Trip, Visit
from planner.model import Plan, Route, Stop
from planner.model.guarantees import Certificate

DARK, LIGHT = "#16222e", "#ffffff"

# A colour and the ink that reads on it. Okabe and Ito's set without its yellow, which a map swallows,
# then three of Paul Tol's; both are made for colour-blind readers.
PALETTE = (
    ("#0072b2", LIGHT),
    ("#e69f00", DARK),
    ("#009e73", LIGHT),
    ("#cc79a7", DARK),
    ("#d55e00", LIGHT),
    ("#56b4e9", DARK),
    ("#332288", LIGHT),
    ("#999933", DARK),
    ("#882255", LIGHT),
    ("#333333", LIGHT),
)


@dataclass(frozen=True)
class Truck:
    trip: Trip
    number: int  # its route's place in the plan, from 0
    route: Route | None = None  # for what the plan says of its worst case

    @property
    def label(self) -> str:
        return self.trip.label

    @property
    def colour(self) -> str:
        return PALETTE[self.number % len(PALETTE)][0]

    @property
    def ink(self) -> str:
        return PALETTE[self.number % len(PALETTE)][1]

    @property
    def dashed(self) -> bool:
        """More colours could not be told apart, so every other round of them draws dashed lines."""
        return self.number // len(PALETTE) % 2 == 1

    @property
    def orders(self) -> int:
        return sum(visit.kind == "customer" for visit in self.trip.visits)

    @property
    def certificate(self) -> Certificate | None:
        return self.route.certificate if self.route else None

    def stop(self, visit: Visit) -> Stop:
        """The plan's own record of a visit; a blank one if there is none."""
        return (
            self.route.stops[visit.stop] if self.route and visit.stop is not None else Stop(id=visit.site.id)
        )

    def stops(self) -> list[tuple[int | None, Visit]]:
        """Each visit with its number among the truck's deliveries; other visits have none."""
        numbers = iter(range(1, len(self.trip.visits) + 1))
        return [(next(numbers) if visit.kind == "customer" else None, visit) for visit in self.trip.visits]

    def soc(self, kwh: float) -> float:
        return kwh / self.trip.vehicle.battery_kwh


def trucks_of(report: Report, plan: Plan | None = None) -> list[Truck]:
    return [
        Truck(trip, number, plan.routes[trip.route] if plan else None)
        for number, trip in enumerate(report.trips)
    ]
