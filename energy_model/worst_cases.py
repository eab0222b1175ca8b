"""Each physical parameter at its worst, alone and together: Pelletier et al., section 6.7."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from energy_model.cycles import Cycle
from energy_model.dynamics import Conditions, kwh_per_km


@dataclass(frozen=True)
class WorstCase:
    title: str
    factors: Mapping[str, float] = field(default_factory=dict)  # on fields of Conditions
    speeds: tuple[float, ...] = (1.0,)  # whichever uses most

    def extra(self, cycle: Cycle, mass_kg: float, expected: Conditions) -> float:
        """The share of energy that it adds."""
        changes = {name: factor * getattr(expected, name) for name, factor in self.factors.items()}
        worst = max(kwh_per_km(cycle.faster(k), mass_kg, replace(expected, **changes)) for k in self.speeds)
        return max(0.0, float(worst / kwh_per_km(cycle, mass_kg, expected)) - 1)


# The paper's table 12, as ratios of worst to expected. Its efficiency is the inverse of ours.
_ALONE = (
    WorstCase("Rolling resistance +40%", {"rolling_resistance": 0.014 / 0.01}),
    WorstCase("Drivetrain efficiency -10%", {"motor_efficiency": 1.3175 / 1.4706}),
    WorstCase("Drag and air density +13%", {"drag_area_m2": 0.735 / 0.7, "air_kg_per_m3": 1.296 / 1.2041}),
    WorstCase("Auxiliaries +181%", {"auxiliary_kw": 4431 / 1575}),
    WorstCase("Speed ±20%", speeds=(0.8, 1.2)),
)
WORST_CASES = (
    *_ALONE,
    WorstCase("All together", {name: k for case in _ALONE for name, k in case.factors.items()}, (0.8, 1.2)),
)
