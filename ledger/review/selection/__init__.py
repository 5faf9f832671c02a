"""From all listed securities to the selected ones."""
