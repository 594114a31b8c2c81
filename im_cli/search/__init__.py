"""Ways to find good seeds, and the certificate of how good they are."""
