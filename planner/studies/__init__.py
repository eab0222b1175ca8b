"""Studies for analysts. Each returns a DataFrame, and runs its searches where its `Runner` says.

table = planner.studies.sweep(day, {"threshold": [0.2, 0.3], "goal": [0.7, 0.8]}, {"scenarios": 20})
"""

from planner.model.progress import StudyProgress
from planner.studies.api import (
    policies,
    side_by_side,
    sobol_of_days,
    sobol_of_plan,
    stability,
    sweep,
    value_of_information,
)
from planner.studies.runner import Runner, StudyStopped

__all__ = [
    "Runner",
    "StudyProgress",
    "StudyStopped",
    "policies",
    "side_by_side",
    "sobol_of_days",
    "sobol_of_plan",
    "stability",
    "sweep",
    "value_of_information",
]
