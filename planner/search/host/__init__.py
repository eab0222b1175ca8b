"""The Python side of the search. Nothing here is compiled, so a change here needs no new compile."""
