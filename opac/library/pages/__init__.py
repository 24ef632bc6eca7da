"""The library's own pages: how they are kept, turned into HTML and found by a search."""
