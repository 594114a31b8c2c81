"""The engine for a model that has only a simulator."""
