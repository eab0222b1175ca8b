"""Route evaluation: from a sequence of customers to its least cost, departure, charging and breaks.

The search writes its question into a `pricer.Pricer` and calls `price.price`, then `price.write_schedule`
if it takes the route. Where a peak has a price it asks through `peak_rises`. `price` chooses among:

- `labelling`, with `trips`, `labels`, `extension`, `dominance`, `outlook` and `breaks`, for planned stops.
  `hurry` says what it leaves out while the search tries moves;
- `robust`, which runs the labelling and judges its winner on the worst day of a set;
- `rush`, with `slowdowns`, `departure` and `true_clock`, which does both of those in rush hours;
- any of those followed by `yard`, where the depot has a limit, a peak price, a tariff or unstaffed hours;
- `threshold`, where the drivers choose the stations.
"""
