"""What changes a basket between two closes."""
