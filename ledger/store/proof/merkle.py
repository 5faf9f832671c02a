"""The Merkle tree of RFC 6962 over SHA-256. Leaves are given as their hashes, indexed from 0."""

from collections.abc import Iterable, Sequence
from hashlib import sha256

HASH_BYTES = 32


def leaf_hash(data: bytes) -> bytes:
    return sha256(b"\x00" + data).digest()


def node_hash(left: bytes, right: bytes) -> bytes:
    return sha256(b"\x01" + left + right).digest()


class Frontier:
    """The roots of a tree's full subtrees, largest first: all that appending to it needs."""

    def __init__(self, size: int = 0, packed: bytes = b"") -> None:
        if size < 0 or len(packed) != size.bit_count() * HASH_BYTES:
            raise ValueError(f"not the frontier of {size} leaves")
        self.size = size
        self._peaks = [packed[at : at + HASH_BYTES] for at in range(0, len(packed), HASH_BYTES)]

    def append(self, leaf: bytes) -> None:
        node, carry = leaf, self.size
        while carry & 1:
            node = node_hash(self._peaks.pop(), node)
            carry >>= 1
        self._peaks.append(node)
        self.size += 1

    @property
    def packed(self) -> bytes:
        return b"".join(self._peaks)

    @property
    def root(self) -> bytes:
        if not self._peaks:
            return sha256().digest()
        *higher, node = self._peaks
        for peak in reversed(higher):
            node = node_hash(peak, node)
        return node


def root(leaves: Iterable[bytes]) -> bytes:
    frontier = Frontier()
    for leaf in leaves:
        frontier.append(leaf)
    return frontier.root


def inclusion_proof(leaves: Sequence[bytes], index: int) -> list[bytes]:
    """The hashes that lead from one leaf up to the root."""
    assert 0 <= index < len(leaves)
    return [root(leaves[start:stop]) for start, stop in _siblings(index, len(leaves))]


def proves_inclusion(
    proof: Sequence[bytes], leaf: bytes, index: int, size: int, tree_root: bytes
) -> bool:
    if not 0 <= index < size or any(len(node) != HASH_BYTES for node in (leaf, *proof)):
        return False
    siblings = _siblings(index, size)
    if len(proof) != len(siblings):
        return False
    node = leaf
    for (start, _), other in zip(siblings, proof, strict=True):
        node = node_hash(other, node) if start < index else node_hash(node, other)
    return node == tree_root


def consistency_proof(leaves: Sequence[bytes], old_size: int) -> list[bytes]:
    """The hashes that show the tree of the first `old_size` leaves to be a prefix of the whole."""
    assert 0 < old_size <= len(leaves)
    if old_size == len(leaves):
        return []
    start, siblings = _last_peak(old_size, len(leaves))
    spans = [(start, old_size), *siblings] if start else siblings
    return [root(leaves[first:stop]) for first, stop in spans]


def proves_consistency(
    proof: Sequence[bytes], old_size: int, old_root: bytes, size: int, tree_root: bytes
) -> bool:
    if not 0 < old_size <= size or any(len(node) != HASH_BYTES for node in proof):
        return False
    if old_size == size:
        return not proof and old_root == tree_root
    start, siblings = _last_peak(old_size, size)
    # A proof leaves the last peak out where it is the old root, which the verifier holds.
    nodes = [*proof] if start else [old_root, *proof]
    if len(nodes) != len(siblings) + 1:
        return False
    old = new = nodes[0]
    for (first, _), other in zip(siblings, nodes[1:], strict=True):
        if first < start:
            old, new = node_hash(other, old), node_hash(other, new)
        else:
            new = node_hash(new, other)
    return (old, new) == (old_root, tree_root)


def _siblings(index: int, size: int) -> list[tuple[int, int]]:
    """The spans of leaves under each sibling on the way from a leaf to the root."""
    spans = []
    start, stop = 0, size
    while stop - start > 1:
        middle = start + (1 << (stop - start - 1).bit_length() - 1)
        if index < middle:
            spans.append((middle, stop))
            stop = middle
        else:
            spans.append((start, middle))
            start = middle
    return spans[::-1]


def _last_peak(old_size: int, size: int) -> tuple[int, list[tuple[int, int]]]:
    """Where the old tree's smallest full subtree starts, and its siblings in the new tree."""
    width = old_size & -old_size
    return old_size - width, _siblings(old_size - 1, size)[width.bit_length() - 1 :]
