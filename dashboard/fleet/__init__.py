"""The Fleet page: which trucks and plugs to own, for many days."""
