"""Proposals, and what their approval changed.

A correction or a committee decision is proposed by one person, and resolved when it is approved or
rejected. `proposals` lists them with their impact, `notices` writes the restatement notice for
clients, and `comparison` shows all that changed between two positions.
"""
