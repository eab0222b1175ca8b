"""Sizing a fleet: the cheapest trucks and plugs to own, for many days."""
