"""Proposals, and what their approval changed."""
