"""The folder of a fit."""
