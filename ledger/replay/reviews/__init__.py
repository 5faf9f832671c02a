"""Reviews that need more than one index, or more than one position."""
