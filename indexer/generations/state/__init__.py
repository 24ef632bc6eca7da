"""What a generation is: its records, their revisions, and whether it is damaged or due for an upgrade."""
