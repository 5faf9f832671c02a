"""Walks over a whole log in bounded memory."""

from collections.abc import Iterator

from ledger.errors import Damaged
from ledger.store.entry import Commit, Header
from ledger.store.proof import merkle
from ledger.store.proof.canonical import commit_digest, leaf
from ledger.store.sources.overlay import Overlay
from ledger.store.view import View


def all_commits(view: View) -> Iterator[Commit]:
    after = 0
    while page := view.commits(after, limit=1000):
        yield from page
        # Always move forward, even if a damaged record has a wrong number.
        after = max(page[-1].number, after + len(page))


def all_headers(view: View) -> Iterator[Header]:
    after = 0
    while page := view.headers(after=after, limit=5000):
        yield from page
        after = page[-1].position


def all_bodies(view: View) -> Iterator[tuple[Header, bytes]]:
    after = 0
    while page := view.bodies(after=after, limit=100):
        yield from page
        last_header, _ = page[-1]
        after = last_header.position


def leaves(view: View) -> Iterator[bytes]:
    """Each event's leaf, worked out afresh from its header and its commit's record."""
    digests = ((commit.number, commit_digest(commit)) for commit in all_commits(view))
    number, digest = 0, b""
    for header in all_headers(view):
        if header.commit != number:
            number, digest = next(digests, (0, b""))
        try:
            yield leaf(header, digest)
        except (AttributeError, TypeError):
            raise Damaged(f"The header at position {header.position} is damaged.") from None


def rebuilt_root(view: View) -> bytes:
    return merkle.root(leaves(view))


def last_commit(view: View) -> Commit:
    """The commit that ends at the view's position, and so carries its root."""
    for commit in view.commits(newest_first=True, limit=1):
        if commit.last == view.position and commit.root:
            return commit
    raise Damaged(f"No stored commit ends at position {view.position}. Run `verify`.")


def last_stored_commit(view: View) -> Commit | None:
    """The last commit beneath any drafts. Its root identifies all that the view has in store."""
    source, position = view.source, view.position
    while isinstance(source, Overlay):
        position, source = min(position, source.base_position), source.base
    return next(iter(View(source, position).commits(newest_first=True, limit=1)), None)
