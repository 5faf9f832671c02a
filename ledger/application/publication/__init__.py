"""`publish`: from calculated days to events."""
