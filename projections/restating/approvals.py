"""What one approval did besides its own proposal: others that it took along, and reviews."""

from ledger.aggregates.index import index_of
from ledger.aggregates.methodology import ReviewAnnulled
from ledger.store.view import View
from projections.restating import proposals
from projections.table import Table


def approved_together(view: View, number: int) -> list[proposals.ProposalRecord]:
    """The proposals that were approved in the same commit as this one, which is among them."""
    cases = proposals.all_proposals(view)
    settled = proposals.by_id(view, number).settled
    return [case for case in cases if case.status == "approved" and case.settled == settled]


def annulled_reviews(view: View, number: int) -> Table:
    """Those that were set aside when this proposal was approved."""
    case, rows = proposals.by_id(view, number), []
    if case.settled and case.status == "approved":
        events = view.at(case.settled.last).events(ReviewAnnulled, after=case.settled.first)
        rows = [(index_of(header.stream), event.dates.label) for header, event in events]
    return Table(("index", "review"), rows, view.position)
