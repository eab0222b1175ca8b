"""Sizing a fleet: the cheapest trucks and plugs to own, for many days.

`sizing.py` is the study from start to end. It reads what may be bought in `offer.py`, and `search.py` chooses
which fleet to try on which day, from what `evidence.py` and `bounds.py` know already. `work.py` is what a
worker does, and `findings.py` turns the evidence into `result.py`. `dates.py` makes days from one sheet.
"""
