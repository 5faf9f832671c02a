"""What a new rule book must pass besides its shape."""
