"""Linear threshold: each node keeps at most one live arc."""
