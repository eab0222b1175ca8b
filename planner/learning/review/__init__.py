"""Plan against actual.

`matching` pairs a plan's shifts and stops with a log's. `differences` shares out the time and the energy by
which they differ, and `breaches` finds the rules that the log shows broken. `record` does that for each
date, and sets how often plans held beside their odds. `words` tells it, to the terminal and the page alike.
"""
