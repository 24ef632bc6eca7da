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
MAX_ROWS = 1 << 20
"""Rows with a value, as in Excel."""
MAX_COLUMNS = 1 << 14
"""Cells in one row, empty or not, as in Excel."""
MAX_ROW_CHARACTERS = 1_000_000
"""The text of one row: thirty of the longest cells that Excel allows."""
COLUMNS_READ = 256
"""The columns of a workbook that are read. Those further right are passed over."""
MAX_CELLS = 10_000_000
"""In the rows that have a value."""
MAX_REPEATED_ROWS = 10_000
"""Rows with a value that an ods file writes as "the same again", at no cost to itself."""
MAX_WORKBOOK_BYTES = 512 << 20
"""What an xlsx or ods file unpacks to, and the text of its cells."""
WORKBOOK_GRACE_BYTES = 8 << 20
"""Past this, neither may be over `MAX_EXPANSION` times the size of the file."""
