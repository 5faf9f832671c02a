"""Where procedure was not followed, and what is overdue or missing at the pack's position."""

from collections.abc import Iterator

from ledger.aggregates.correction import Approved
from ledger.aggregates.methodology import DecisionProposed
from ledger.aggregates.settings import same_person
from projections.evidence.contents import PackContents
from projections.regulation.articles import outstanding
from projections.restating.proposals import ProposalRecord


def overdue_or_missing(contents: PackContents) -> Iterator[str]:
    yield from outstanding(contents.articles)
    for proposal in contents.proposals:
        if proposal.status == "proposed":
            yield f"{_name(proposal)} is neither approved nor rejected."
        yield from _irregular(proposal)
    if unsigned := contents.findings.cells("status").count("open"):
        yield f"Nobody has accepted {unsigned:,} of the findings that went out."
    for finding in contents.findings.records():
        if finding["check"] == "notice":
            yield f"Short notice: {finding['message']}."


def deviations(contents: PackContents) -> Iterator[str]:
    if contents.settings.single_operator:
        until = " until signatures were required" if contents.signatures.since else ""
        yield f"The ledger was created for a single operator: a proposer may approve{until}."
    for record in contents.proposals:
        yield from _irregular(record)
        if isinstance(outcome := record.outcome, Approved):
            if outcome.restate:
                yield (
                    f"{_name(record)}: {outcome.approver} departed from the restatement policy and "
                    f"restated {outcome.restate}: {outcome.reason}"
                )
            if record.kind == "calculator":
                yield f"{_name(record)} restated a fault in the calculator: {record.reason}"
            if isinstance(record.proposal, DecisionProposed) and record.kind == "disruption":
                since = record.proposal.decision.effective
                yield f"{_name(record)} declared a market disruption from {since}: {record.reason}"
    for _, annulled in contents.annulments:
        yield f"The {annulled.dates.label} was annulled on the approval of {annulled.proposal}."
    for finding in contents.findings.records():
        if finding["check"] in ("notice", "quiet", "calculator"):
            yield f"{finding['date']} was published although {finding['message']}."


def _irregular(record: ProposalRecord) -> Iterator[str]:
    if not isinstance(record.outcome, Approved):
        return
    if same_person(record.proposal.proposer, record.outcome.approver):
        yield f"{_name(record)} was self-approved by {record.outcome.approver}."
    if isinstance(record.proposal, DecisionProposed):
        for deviation in record.proposal.deviations:
            yield f"Short notice: {_name(record).lower()} had {deviation}."


def _name(record: ProposalRecord) -> str:
    noun = "Decision" if isinstance(record.proposal, DecisionProposed) else "Correction"
    return f"{noun} {record.id}"
