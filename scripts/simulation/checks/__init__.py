"""What must hold: the `invariants` after any step, and the `ending` once all is corrected."""
