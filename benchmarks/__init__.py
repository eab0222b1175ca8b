"""Measurements against the shared instances, each plan judged by the independent referee."""
