"""Looking after a catalogue: its status, checks, rollbacks and backups."""
