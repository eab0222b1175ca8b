"""Logs of driven days, with a row for each stop.

The file is opened as any sheet of figures is, with the headings in `columns`. `timing` reads its dates and
times, `naming` finds its sites and trucks in the day, and `reading` joins its rows into `shifts`. A log is
evidence, not an instruction, so a few cells that cannot be true are set aside and reported, where an order
sheet would be refused. `writing` makes the sample's file.
"""
