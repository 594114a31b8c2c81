"""Independent cascades: every arc is live with a chance of its own."""
