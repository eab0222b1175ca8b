"""Plans that fix only their stops: times and charge amounts are chosen once the day is known."""

from planner.robust.adaptive.checking import faults
from planner.robust.adaptive.generation import adapt

__all__ = ["adapt", "faults"]
