"""Plans on bad days: their certificates, adaptive plans, and simulation."""
