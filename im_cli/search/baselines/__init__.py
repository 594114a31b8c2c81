"""The algorithms that experiments compare with."""
