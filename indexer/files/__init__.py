"""Files as people save them: archives, text in any character set, and sheets. Nothing here knows MARC."""
