"""What reading refuses. Each limit is far above real use."""

MAX_RECORD_BYTES = 16 << 20
MAX_UNPACKED_BYTES = 64 << 30
"""What one compressed file may hold."""
MAX_EXPANSION = 500
"""How many times its own size a compressed file may hold, once past `EXPANSION_GRACE_BYTES`."""
EXPANSION_GRACE_BYTES = 64 << 20
MAX_NESTING = 4
"""Archives within archives."""

MAX_TABLE_BYTES = 128 << 20
"""A spreadsheet is held whole, since the copies of a title may be anywhere in it."""
