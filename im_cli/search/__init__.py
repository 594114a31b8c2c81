"""Finding seeds. `solve`, `minimum_cost`, `front` and `what_if` are written against an `Engine`."""
