"""The SIR epidemic."""
