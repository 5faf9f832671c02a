"""Where procedure was not followed, and what is overdue or missing at the pack's position."""

from collections.abc import Iterator
from datetime import date, timedelta

from ledger.aggregates.correction import Approved
from ledger.aggregates.methodology import DecisionProposed
from ledger.aggregates.settings import same_person
from projections.evidence.contents import PackContents
from projections.restating.proposals import ProposalRecord

_YEAR = timedelta(days=366)


def attention(contents: PackContents) -> Iterator[str]:
    records, today = contents.records.records(), contents.time.date()
    days = (each["date"] for each in records if each["kind"] == "methodology-review")
    reviewed = max((day for day in days if isinstance(day, date)), default=None)
    if reviewed is None:
        yield "No methodology review is on record."
    elif today - reviewed > _YEAR:
        yield f"No methodology review in a year: the last was on {reviewed}."
    for each in records:
        if each["status"] == "open":
            yield f"Complaint {each['record']} of {each['date']} is open."
    for case in contents.cases:
        if case.status == "proposed":
            yield f"{_name(case)} is neither approved nor rejected."
        yield from _irregular(case)
    for finding in contents.findings.records():
        if finding["check"] == "notice":
            yield f"Short notice: {finding['message']}."


def deviations(contents: PackContents) -> Iterator[str]:
    if contents.settings.single_operator:
        yield "The ledger was created for a single operator: a proposer may approve."
    for case in contents.cases:
        yield from _irregular(case)
        if isinstance(outcome := case.outcome, Approved):
            if outcome.restate:
                yield (
                    f"{_name(case)}: {outcome.approver} departed from the restatement policy and "
                    f"restated {outcome.restate}: {outcome.reason}"
                )
            if case.kind == "calculator":
                yield f"{_name(case)} restated a fault in the calculator: {case.reason}"
            if isinstance(case.proposal, DecisionProposed) and case.kind == "disruption":
                since = case.proposal.decision.effective
                yield f"{_name(case)} declared a market disruption from {since}: {case.reason}"
    for _, annulled in contents.annulments:
        yield f"The {annulled.dates.label} was annulled on the approval of {annulled.proposal}."
    for finding in contents.findings.records():
        if finding["check"] in ("notice", "quiet", "calculator"):
            yield f"{finding['date']} was published although {finding['message']}."


def _irregular(case: ProposalRecord) -> Iterator[str]:
    if not isinstance(case.outcome, Approved):
        return
    if same_person(case.proposal.proposer, case.outcome.approver):
        yield f"{_name(case)} was self-approved by {case.outcome.approver}."
    if isinstance(case.proposal, DecisionProposed):
        for deviation in case.proposal.deviations:
            yield f"Short notice: {_name(case).lower()} had {deviation}."


def _name(case: ProposalRecord) -> str:
    noun = "Decision" if isinstance(case.proposal, DecisionProposed) else "Correction"
    return f"{noun} {case.id}"
