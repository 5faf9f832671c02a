"""What a pack of one index shows, and what it withholds.

One ledger can hold the indices of several clients, and a commit's record or a proposal's reason can
speak of another index. A pack shows only the commits and proposals that concern its own.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date

from ledger.aggregates.correction import Approved, CorrectionProposed, Rejected
from ledger.aggregates.governance import governance_stream
from ledger.aggregates.index import Index, index_of, index_stream
from ledger.aggregates.market import SecuritiesListed, stream_of
from ledger.aggregates.methodology import DecisionProposed, ReviewAnnulled, RuleBookCorrected
from ledger.aggregates.outline import CorrectionOutlined
from ledger.aggregates.people import PEOPLE, SIGNATURES
from ledger.aggregates.publication import ImpactAssessed, LevelsRestated
from ledger.facts.kinds import OF_ONE_INDEX
from ledger.replay.record.indices import with_ancestors
from ledger.replay.record.proposals import proposal_header
from ledger.store.entry import Commit, Header
from ledger.store.files.extract import disclosed
from ledger.store.paging import all_headers
from ledger.store.view import View
from projections.restating.proposals import ProposalRecord

_MARKET = "market:"
_OWN_FACTS = tuple(stream_of(kind, "") for kind in OF_ONE_INDEX)
_OF_AN_INDEX = (index_stream(""), governance_stream(""), *_OWN_FACTS)


class Disclosure:
    """It decides from headers and shown bodies alone, so that a checker can decide the same."""

    def __init__(self, view: View, index: Index) -> None:
        self._view, self._index = view, index
        self._own = {prefix + index.id for prefix in _OF_AN_INDEX}
        self._headers = list(all_headers(view))
        self._by_commit: dict[int, list[Header]] = defaultdict(list)
        for header in self._headers:
            self._by_commit[header.commit].append(header)
        self.commits: dict[int, Commit] = {}
        """The commits whose records the pack holds."""
        self._foreign = dict(self._foreign_proposals())
        proposing = set(self._foreign.values())
        for number in self._by_commit:
            if number == 1 or (self._is_own(number) and number not in proposing):
                self.commit(number)

    def commit(self, number: int) -> Commit:
        if number not in self.commits:
            self.commits[number] = disclosed(self._view.commit(number))
        return self.commits[number]

    def headers(self, commit: int) -> list[Header]:
        """A commit's events, apart from those of other indices."""
        return [header for header in self._by_commit[commit] if not self._is_foreign(header)]

    def deliveries(self, read: Iterable[int]) -> list[Commit]:
        """The commits that brought the facts at these positions, corrections aside."""
        streams = (_MARKET, *_OWN_FACTS)
        numbers = {
            header.commit
            for header in (self._headers[position - 1] for position in read)
            if header.stream.startswith(streams) and not header.topic.endswith(".corrected")
        }
        return [self.commit(number) for number in sorted(numbers) if self._is_delivery(number)]

    def withheld(self, read: Iterable[int]) -> set[int]:
        """The commits that brought or corrected these facts, but were made for another index."""
        headers = (self._headers[position - 1] for position in read)
        return {
            header.commit for header in headers if header.stream.startswith(_MARKET)
        } - self.commits.keys()

    def proposals(self, corrections: Iterable[int], end: date) -> list[ProposalRecord]:
        """These corrections, and every proposal that the index's own events name."""
        records = map(self._proposal, sorted({*corrections, *self._named()} - self._foreign.keys()))
        return [record for record in records if _first_day(record) <= end]

    def _named(self) -> Iterator[int]:
        for _, event in self._view.events(stream=self._index.stream):
            if isinstance(event, DecisionProposed):
                yield event.decision.id
            elif isinstance(event, ImpactAssessed | LevelsRestated | ReviewAnnulled):
                yield event.proposal
            elif isinstance(event, RuleBookCorrected):
                yield event.correction

    def _foreign_proposals(self) -> Iterator[tuple[int, int]]:
        """The id and the commit of each proposal that is about an unrelated index.

        One that includes a correction of market data has an impact on this index too.
        """
        shown = {*with_ancestors(self._view, self._index.id), self._index.partner}
        proposals = self._view.headers(CorrectionProposed, DecisionProposed)
        for number, header in enumerate(proposals, 1):
            if header.topic == DecisionProposed.TOPIC and index_of(header.stream) not in shown:
                yield number, header.commit
        for header, outline in self._view.events(CorrectionOutlined):
            if outline.index and outline.index not in shown:
                yield outline.id, header.commit

    def _proposal(self, number: int) -> ProposalRecord:
        header = proposal_header(self._view, number)
        proposal, proposed = self._view.event_at(header.position).event, self.commit(header.commit)
        assert isinstance(proposal, CorrectionProposed | DecisionProposed)
        for resolution, outcome in self._view.events(Approved, Rejected, stream=header.stream):
            if isinstance(outcome, Approved | Rejected) and outcome.id == number:
                return ProposalRecord(
                    number, header, proposal, proposed, outcome, self.commit(resolution.commit)
                )
        return ProposalRecord(number, header, proposal, proposed, None, None)

    def _is_delivery(self, commit: int) -> bool:
        """Any command can list a security in passing, but only `import` records other facts."""
        headers = [header for header in self._by_commit[commit] if header.stream != SIGNATURES]
        market = [header.topic for header in headers if header.stream.startswith(_MARKET)]
        imported = any(topic != SecuritiesListed.TOPIC for topic in market)
        return imported or len(market) == len(headers) or commit in self.commits

    def _is_own(self, commit: int) -> bool:
        return any(header.stream in (*self._own, PEOPLE) for header in self._by_commit[commit])

    def _is_foreign(self, header: Header) -> bool:
        return header.stream.startswith(_OF_AN_INDEX) and header.stream not in self._own


def _first_day(record: ProposalRecord) -> date:
    if isinstance(record.proposal, DecisionProposed):
        return record.proposal.decision.effective
    return record.header.first_day or date.min
