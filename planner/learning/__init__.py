"""Learning from the days driven: a day's figures fitted to logs, and a plan beside what happened."""
