"""Beyond the records that have every word: the closest records, and the related ones."""
