"""Gives many books their tables of contents at once: from files, from other libraries and from publishers."""
