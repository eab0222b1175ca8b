"""Drivers' hours in the pricers: what has been driven, and where the breaks go."""
