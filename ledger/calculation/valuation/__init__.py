"""A basket's exact value at a close."""
