"""Corrections and decisions, from proposal to restatement."""
