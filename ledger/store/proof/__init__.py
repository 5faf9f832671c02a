"""The hashes and signatures which prove that the log was not changed.

Each event is a leaf of one `merkle` tree, and each commit stores the tree's root up to its last
event. `canonical` fixes the bytes that are hashed. `integrity` works all hashes out again from the
rows that `inspection` reads. Someone who rewrites the log can rewrite its hashes too, so `signing`
makes checkpoints: signed roots that are kept elsewhere, with `timestamps` from an authority.
`ssh` has the keys with which people sign their commits.
"""
