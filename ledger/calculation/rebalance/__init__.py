"""A new basket after a close."""
