"""When reviews are held, and on which closes they are implemented."""
