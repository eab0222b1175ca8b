"""Seeded days to plan: the papers' instance classes, and days that look like a haulier's."""

from planner.generator.kinds import KINDS, generate

__all__ = ["KINDS", "generate"]
