"""A request becomes engine queries."""
