"""Fits a unit's inputs to its own recordings."""
