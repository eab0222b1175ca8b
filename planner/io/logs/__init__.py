"""Logs of driven days, with a row for each stop."""
