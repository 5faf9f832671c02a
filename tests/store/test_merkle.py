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


def cases(shared_data, name):
    lines = (shared_data / "rfc6962" / f"{name}.jsonl").read_text().splitlines()
    assert len(lines) == 98
    for case in map(json.loads, lines):
        hashes = {key: b64decode(case[key] or "") for key in case if key[:4] == "root"}
        yield {**case, **hashes}, [b64decode(node or "") for node in case["proof"] or []]


def test_every_reference_inclusion_proof_is_judged_and_built_as_published(shared_data):
    for case, proof in cases(shared_data, "inclusion"):
        leaf, index, size = b64decode(case["leafHash"] or ""), case["leafIdx"], case["treeSize"]
        accepted = merkle.proves_inclusion(proof, leaf, index, size, case["root"])
        assert accepted != case["wantErr"], case
        if case["desc"] == "happy path":
            assert merkle.root(LEAVES[:size]) == case["root"]
            assert merkle.inclusion_proof(LEAVES[:size], index) == proof


def test_every_reference_consistency_proof_is_judged_and_built_as_published(shared_data):
    for case, proof in cases(shared_data, "consistency"):
        old, new = (case["size1"], case["root1"]), (case["size2"], case["root2"])
        assert merkle.proves_consistency(proof, *old, *new) != case["wantErr"], case
        if case["desc"] == "happy path":
            assert merkle.consistency_proof(LEAVES[: case["size2"]], case["size1"]) == proof


def test_proofs_hold_for_every_tree_of_up_to_20_leaves():
    leaves = [merkle.leaf_hash(bytes([index])) for index in range(20)]
    for size in range(1, 21):
        tree, root = leaves[:size], merkle.root(leaves[:size])
        for index in range(size):
            proof = merkle.inclusion_proof(tree, index)
            assert merkle.proves_inclusion(proof, tree[index], index, size, root)
            proof, old = merkle.consistency_proof(tree, index + 1), merkle.root(tree[: index + 1])
            assert merkle.proves_consistency(proof, index + 1, old, size, root)


def test_a_stored_frontier_goes_on_to_the_same_root():
    frontier = merkle.Frontier()
    for leaf in LEAVES:
        frontier = merkle.Frontier(frontier.size, frontier.packed)
        frontier.append(leaf)
    assert frontier.root == b64decode("XcnaeacGWamtVZy3Ad7ZoqudgjqtL0lgz+Nw7/RgQyg=")
    assert frontier.packed == frontier.root
