"""Printed tables of contents become entries, which the library adds to its records."""
