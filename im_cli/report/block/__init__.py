"""The folder that `im block --out` writes."""
