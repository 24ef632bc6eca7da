"""The ways to change a catalogue: a full rebuild, an update, and the library's additions."""
