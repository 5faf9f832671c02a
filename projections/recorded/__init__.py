"""The log and its facts, listed as they were recorded."""
