"""Given thresholds, in whole numbers: simulated from scratch, and changed seed by seed."""
