"""A shelf served as a catalogue of its own."""

from flask import Flask


def install(app: Flask) -> None:
    """Serve the public pages again under the address of each such shelf."""
