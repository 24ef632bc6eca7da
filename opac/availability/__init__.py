"""Asks the library system whether copies are on the shelf now."""
