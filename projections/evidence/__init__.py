"""Audit packs: one index's evidence in a zip file, and its check on a machine with no ledger.

A pack holds an extract of the log, a `report`, its `annexes` as CSV files, and a `manifest` with
the digest of each file. `contents` gathers what they say through a view that notes what is read,
and only those event bodies go into the extract. `relevance` and `disclosure` decide which
corrections and commits are shown.

`pack.build_pack` makes a pack, and `checking.verify_pack` makes it again from its own log. A pack
that another build of the code wrote is compared by what it states; see `other_builds`.
"""
