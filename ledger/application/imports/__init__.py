"""`import`: a delivery against the record."""
