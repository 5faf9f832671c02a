"""What the log holds at a position: facts, indices, proposals and official levels."""
