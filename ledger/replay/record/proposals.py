"""Corrections and decisions, which share one run of ids."""

from typing import SupportsIndex

from ledger.aggregates.correction import CorrectionApproved, CorrectionProposed, CorrectionRejected
from ledger.aggregates.methodology import DecisionProposed
from ledger.aggregates.publication import Impact, ImpactAssessed
from ledger.errors import BadInput, NotFound
from ledger.store.entry import Header
from ledger.store.view import View


def next_id(view: View) -> int:
    return view.count(CorrectionProposed, DecisionProposed) + 1


def proposal_header(view: View, number: int) -> Header:
    if not isinstance(number, SupportsIndex):
        raise BadInput(f"an id is an integer such as proposal.id, not a {type(number).__name__}")
    headers = view.headers(CorrectionProposed, DecisionProposed)
    if not 1 <= number <= len(headers):
        known = f"the ids run from 1 to {len(headers)}" if headers else "none has been proposed"
        raise NotFound(f"there is no correction or decision {number}; {known}")
    return headers[number - 1]


def open_corrections(view: View) -> list[int]:
    resolved = {header.stream for header in view.headers(CorrectionApproved, CorrectionRejected)}
    streams = (header.stream for header in view.headers(CorrectionProposed))
    return [int(stream.partition(":")[2]) for stream in streams if stream not in resolved]


def impacts_as_proposed(view: View, header: Header) -> list[Impact]:
    commit = view.at(view.commit(header.commit).last)
    assessed = commit.events(ImpactAssessed, after=header.position)
    return [event.impact for _, event in assessed if event.impact]
