"""The judge behind `verify`, `audit` and `verify-pack`."""
