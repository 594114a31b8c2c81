"""The engine that blocks, for a model with live-edge worlds."""
