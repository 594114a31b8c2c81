"""The engine for given thresholds: a memetic algorithm on cascades that change seed by seed."""
