"""Prices and exchange rates as one index takes them."""
