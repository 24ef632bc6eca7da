"""What the library keeps beside its records: staff accounts and counts of searches."""
