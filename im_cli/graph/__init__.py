"""The immutable graph, the ways to get one, and what can be computed from its structure alone."""
