"""Text to vectors with a local model, their cache, and the search among them."""
