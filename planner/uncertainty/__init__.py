"""Which days a plan must withstand."""

from planner.uncertainty.protection import DURATIONS, KINDS, UNPROTECTED, Protection

__all__ = ["DURATIONS", "KINDS", "UNPROTECTED", "Protection"]
