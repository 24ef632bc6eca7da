"""The two ways to change a catalogue: a full rebuild, and an update."""
