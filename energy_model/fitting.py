"""From physics to the four coefficients, with their error and the margin for a risk."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil

import numpy as np

from energy_model.coefficients import DIGITS, Coefficients, free_terms, least_squares
from energy_model.cycles import Cycle, Floats, standard_cycles
from energy_model.monte_carlo import Draws, Uncertainty
from energy_model.truck import MILD_C, Truck
from energy_model.weather import at_temperature

DRAWS = 100_000
LOAD_SHARES = np.linspace(0, 1, 5)
# With mean speeds closer together than this, a slope over them would be chance.
LEAST_SPEED_RATIO = 1.25


class DownhillError(ValueError):
    """A cycle on which the truck gains energy, which no leg of a plan can."""

    def __init__(self, cycle: Cycle) -> None:
        super().__init__(f"The truck gains energy on {cycle.title}.")
        self.cycle = cycle


@dataclass(frozen=True, eq=False)
class Table:
    """kWh per km over the draws, with a row for each cycle and a column for each mass."""

    cycles: tuple[Cycle, ...]
    masses_kg: Floats
    mean: Floats
    deviation: Floats
    low: Floats  # the risk's share of the draws lies under it
    high: Floats  # and as many above this

    @property
    def speeds_kmh(self) -> Floats:
        return np.array([cycle.mean_kmh for cycle in self.cycles])

    def given_by(self, use: Coefficients) -> Floats:
        return use.per_km(self.speeds_kmh[:, None], self.masses_kg)


@dataclass(frozen=True, eq=False)
class Fit:
    consumption: Coefficients
    # On no cycle and at no mass is it passed more often than the risk. It covers the fit's error too.
    energy_dev: float
    table: Table
    risk: float
    temperature_c: float

    @property
    def fitted(self) -> Floats:
        return self.table.given_by(self.consumption)

    @property
    def errors(self) -> Floats:
        """Above 0 where the coefficients give more than the mean of the draws."""
        return self.fitted / self.table.mean - 1

    @property
    def rms_error(self) -> float:
        return float(np.sqrt(np.mean(self.errors**2)))

    @property
    def worst_error(self) -> float:
        return float(max(self.errors.flat, key=abs))

    @property
    def factor(self) -> float:
        """The same margin as a multiplier, for plans without an energy set: de Goede's psi."""
        return round(1 + self.energy_dev, 3)


def fit(
    truck: Truck,
    cycles: Sequence[Cycle] | None = None,
    *,
    risk: float = 0.05,
    temperature_c: float = MILD_C,
    uncertainty: Uncertainty | None = None,
    draws: int = DRAWS,
    seed: int = 0,
) -> Fit:
    """Drives every draw over every cycle at five masses, and minimises the relative error of the means."""
    if not 0 < risk <= 0.5:
        raise ValueError("Give a risk above 0 and up to 0.5.")
    chosen = tuple(sorted(cycles or standard_cycles().values(), key=lambda cycle: cycle.mean_kmh))

    def table_at(degrees: float) -> Table:
        drawn = (uncertainty or Uncertainty()).draw(truck.physics.conditions(degrees), draws, seed)
        return _tabulated(Draws(drawn), chosen, np.unique([truck.mass_kg(s) for s in LOAD_SHARES]), risk)

    # Fitted in mild weather and then carried over, so that it equals a truck whose day is made colder later.
    mild = table_at(MILD_C)
    use = _coefficients(mild, truck.physics.conditions().auxiliary_kw)
    table = mild if temperature_c == MILD_C else table_at(temperature_c)
    use = at_temperature(use, truck, MILD_C, temperature_c)
    return Fit(use, margin(float((table.high / table.given_by(use)).max())), table, risk, temperature_c)


def margin(ratio: float) -> float:
    """The share above 1, rounded up to a thousandth."""
    return max(0, ceil(1000 * (ratio - 1))) / 1000


def tells_speeds_apart(speeds_kmh: Floats) -> bool:
    return bool(speeds_kmh.max() >= LEAST_SPEED_RATIO * speeds_kmh.min())


def _tabulated(draws: Draws, cycles: tuple[Cycle, ...], masses_kg: Floats, risk: float) -> Table:
    def figures(cycle: Cycle, mass_kg: float) -> list[float]:
        used = draws.kwh_per_km(cycle, mass_kg)
        if used.mean() <= 0:
            raise DownhillError(cycle)
        return [used.mean(), used.std(), *np.quantile(used, [risk, 1 - risk])]

    cells = np.array([[figures(cycle, mass_kg) for mass_kg in masses_kg] for cycle in cycles])
    return Table(cycles, masses_kg, *np.moveaxis(cells, -1, 0))


def _coefficients(table: Table, auxiliary_kw: float) -> Coefficients:
    paces, masses = (
        grid.ravel() for grid in np.meshgrid(60 / table.speeds_kmh, table.masses_kg, indexing="ij")
    )
    mean, by_time = table.mean.ravel(), tells_speeds_apart(table.speeds_kmh)
    # Where the cycles cannot tell what a delay costs, physics can: the auxiliaries run on.
    known = 0.0 if by_time else round(auxiliary_kw / 60, DIGITS)
    free = free_terms(by_mass=len(table.masses_kg) > 1, by_time=by_time)
    use = least_squares(paces, masses, mean - known * paces, 1 / mean, free)
    return use._replace(kwh_per_min=use.kwh_per_min + known)
