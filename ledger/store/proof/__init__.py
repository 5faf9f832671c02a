"""Hashes and signatures, and their check."""
