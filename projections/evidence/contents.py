"""All that a pack says of one index.

`PackContents` reads through a view that notes each event body it is asked for. Those bodies are the
ones that the pack must hold, so a checker can repeat the same steps on the pack alone.
"""

from dataclasses import dataclass
from datetime import date, datetime

from ledger.aggregates.correction import CorrectionProposed
from ledger.aggregates.market import RowsDisregarded
from ledger.aggregates.methodology import ReviewAnnulled
from ledger.aggregates.settings import STREAM, LedgerCreated
from ledger.judge.judge import Judge
from ledger.judge.log_rules import correction_breaches
from ledger.judge.signatures import Signatures
from ledger.replay.record.governance import filed
from ledger.replay.record.overrides import overrides
from ledger.replay.replay import Replay
from ledger.replay.reviews.revisiting import reviews_revisited
from ledger.store.files.extract import holds
from ledger.store.paging import last_commit
from ledger.store.sources.watch import watched
from ledger.store.view import View
from projections import arguments
from projections.evidence.disclosure import Disclosure
from projections.evidence.relevance import correction_headers, relevant_corrections
from projections.figures import findings, series
from projections.recorded import governance
from projections.recorded.crosschecks import crosschecks
from projections.regulation.articles import articles


@dataclass(frozen=True)
class Scope:
    index: str
    start: date | None
    end: date | None
    release: str
    """The release of indexledger that made the pack."""


class PackContents:
    def __init__(self, whole: View, scope: Scope, stored_format: int | None = None) -> None:
        """With `stored_format`, `whole` is the log of a pack that another build made.

        That build may have read more or less, so the inputs are then those that the pack holds.
        """
        self.scope, self.head = scope, last_commit(whole)
        self.view, self.read = view, _ = watched(whole)
        name, days = scope.index, arguments.days(scope.start, scope.end)
        replay = Replay(view)
        self.index, self.rules = replay.index(name), replay.rules(name)
        self.start, self.end = days
        self.verdict = Judge(view).verify(name, *days)
        self.gaps = series.gaps(view, name, *days)
        self.revisited = [] if stored_format else reviews_revisited(replay, name, *days)
        if stored_format == 1:
            headers = correction_headers(view).items()
            relevant = [number for number, header in headers if holds(whole, header.position)]
        else:
            relevant = list(relevant_corrections(view, whole, name, self.end))
        inputs = [
            position
            for position in range(1, view.position + 1)
            if (holds(whole, position) if stored_format else position in self.read)
        ]
        self.disclosure = Disclosure(view, self.index)
        self.deliveries = self.disclosure.deliveries(inputs)
        self.proposals = self.disclosure.proposals(relevant, self.end)
        self.withheld = self.disclosure.withheld(inputs)
        self.corrections = [
            record for record in self.proposals if isinstance(record.proposal, CorrectionProposed)
        ]
        self.decisions = [
            record
            for record in self.proposals
            if not isinstance(record.proposal, CorrectionProposed)
        ]
        breaches = correction_breaches(
            view, [record.id for record in self.corrections], set(inputs)
        )
        self.signatures = Signatures(view)
        self.forgeries = list(self.signatures.breaches())
        self.problems = [*self.verdict.problems, *breaches, *self.forgeries]
        """The judge's verdict on the index, and on the corrections that the pack holds."""
        self.settings = view.events(LedgerCreated, stream=STREAM)[0].event
        self.findings = findings.findings(view, name, *days)
        self.causes = findings.findings(view, name, *days, grouped=True)
        self.acceptances = findings.accepted(view, name, *days)
        self.crosschecks = crosschecks(view, name, *days, self.disclosure.commit)
        self.articles = articles(view, name, self.time.date(), self.crosschecks, self.forgeries)
        self.annulments = view.events(ReviewAnnulled, stream=self.index.stream, end=self.end)
        self.records = governance.records(view, name)
        self.documents = {
            (record.event.number, name): content
            for record in filed(view, scope.index)
            for name, content in governance.documents(view, record).items()
        }
        self.overrides = list(overrides(view, name, self.end))
        delivered = {commit.number for commit in self.deliveries}
        self.left_out = [
            (header, event)
            for header in view.headers(RowsDisregarded)
            if header.commit in delivered
            and isinstance(event := view.event_at(header.position).event, RowsDisregarded)
        ]

    @property
    def time(self) -> datetime:
        return self.head.time
