"""From the selected securities to weights and holdings."""
