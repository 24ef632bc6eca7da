"""Turning a spool of records into a published generation."""
