"""Kilometres and minutes between a day's sites."""

from planner.travel.roads import Roads

__all__ = ["Roads"]
