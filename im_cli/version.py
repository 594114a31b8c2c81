"""In a module of its own, so that any layer can read it without importing the package's API."""

__version__ = "0.3.0"
