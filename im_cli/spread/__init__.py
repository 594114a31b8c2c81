"""How far influence spreads from a set of seeds: models, simulation, formula and sketches."""
