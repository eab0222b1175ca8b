"""A fleet's sizing for a board: `findings.py` words it, `chart.py` draws it, and `report.py` is the file."""
