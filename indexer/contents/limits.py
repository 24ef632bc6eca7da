"""What the readers of printed tables refuse, or leave unread."""

MAX_FILES = 20
"""The files of one table."""
MAX_FILE_BYTES = 200 << 20
"""A PDF, an EPUB or a picture."""
MAX_TEXT_BYTES = 1 << 20
"""A text, typed or in a file."""
MAX_NAVIGATION_BYTES = 4 << 20
"""Each of the XML files that lead to the table of an EPUB, once unpacked."""
MAX_LINES = 10_000
MAX_RUNS = 20_000
"""The pieces into which wide spaces part the lines of a text."""
MAX_LINE_CHARACTERS = 2_000
MAX_ENTRIES = 5_000
FRONT_PAGES = 30
"""How far from the start of a PDF its contents may begin."""
BACK_PAGES = 20
"""How far from the end of a PDF its contents may end."""
MAX_CONTENTS_PAGES = 60
MAX_PAGE_CHARACTERS = 30_000
"""A page of a PDF with more is not a contents page."""
