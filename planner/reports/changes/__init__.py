"""Who must be told of a changed plan, and what.

`sheets.py` reads what is still to come on the sheets of a plan. `drivers.py`, `yards.py` and `customers.py`
compare two such readings, and `calls.py` gathers the result. `answers.py` words what became of an event.
"""
