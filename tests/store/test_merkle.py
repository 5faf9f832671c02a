import json
from base64 import b64decode

from ledger.store.proof import merkle

# The eight leaves of the Certificate Transparency test tree.
LEAVES = [
    merkle.leaf_hash(bytes.fromhex(data))
    for data in (
        *("", "00", "10", "2021", "3031", "40414243"),
        *("5051525354555657", "606162636465666768696a6b6c6d6e6f"),
    )
]


def test_the_reference_trees_have_their_published_roots(shared_data):
    published = {}
    for name in ("inclusion", "consistency"):
        lines = (shared_data / "rfc6962" / f"{name}.jsonl").read_text().splitlines()
        for case in map(json.loads, lines):
            for size, root in (("treeSize", "root"), ("size1", "root1"), ("size2", "root2")):
                if case["desc"] == "happy path" and size in case:
                    published[case[size]] = b64decode(case[root])
    assert len(published) > 5
    assert {size: merkle.root(LEAVES[:size]) for size in published} == published


def test_a_stored_frontier_goes_on_to_the_same_root():
    frontier = merkle.Frontier()
    for leaf in LEAVES:
        frontier = merkle.Frontier(frontier.size, frontier.packed)
        frontier.append(leaf)
    assert frontier.root == b64decode("XcnaeacGWamtVZy3Ad7ZoqudgjqtL0lgz+Nw7/RgQyg=")
    assert frontier.packed == frontier.root
