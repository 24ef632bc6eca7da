"""What was typed becomes one request: its words, its syntax, and what was understood."""
