"""The tables and keys of a rule book."""
