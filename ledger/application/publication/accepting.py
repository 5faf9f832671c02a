"""`accept`: sign off a day's findings, so that `publish --strict` goes on past them."""

from datetime import date

from ledger.aggregates.publication import FindingsAccepted
from ledger.application.publication.batch import calculate_batches
from ledger.calculation.checks.findings import Finding
from ledger.errors import BadInput, CannotCalculate, NotFound
from ledger.replay.findings import acceptances, published_findings
from ledger.replay.replay import Replay
from ledger.store.draft import Draft


def accept(draft: Draft, name: str, day: date, reason: str) -> list[Finding]:
    """Only the findings as they stand are signed off. A changed or a new one is open again."""
    if not reason.strip():
        raise BadInput("an acceptance needs a reason")
    index = Replay(draft).index(name)
    if day <= (index.published_through or date.min):
        found = [finding for finding, _ in published_findings(draft, name, day, day)]
    else:
        found = _coming(draft, name, day)
    if not found:
        raise NotFound(
            f"{name} has no finding on {day}; `findings {name}` and `publish --dry-run` list them"
        )
    accepted = acceptances(draft, name)
    if found := [finding for finding in found if finding.key not in accepted]:
        draft.save(
            index, FindingsAccepted(day=day, findings=tuple(found), by=draft.author, reason=reason)
        )
    return found


def _coming(draft: Draft, name: str, day: date) -> list[Finding]:
    today = draft.overlay.pending.today
    if day > today:
        raise BadInput(f"{day} lies in the future: nowhere is it later than {today}")
    [batch] = calculate_batches(draft, [name], {name: day}, strict=False, carry_on=True)
    if batch.stopped:
        raise CannotCalculate(f"{name} cannot be calculated through {day}: {batch.stopped}")
    return [finding for finding in batch.findings if finding.day == day]
