"""What the library publishes without a build: field weights and accepted references."""
