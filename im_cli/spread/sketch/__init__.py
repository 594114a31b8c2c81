"""Reverse-reachable sets: sampling them, indexing them, and counting those that seeds cover."""
