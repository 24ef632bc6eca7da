"""Hits, why each was found, and facets."""
