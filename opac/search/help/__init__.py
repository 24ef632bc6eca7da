"""Spelling, ways out of an empty search, and completion."""
