"""The one search: ruin and recreate with annealing, compiled by Numba.

`host` is the Python side, which packs a day, runs the threads and reads the result. All else is compiled.
"""
