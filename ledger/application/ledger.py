"""The use cases as one object. Every method that writes is one commit: all of it or none."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import AbstractContextManager
from copy import copy
from dataclasses import fields
from datetime import UTC, date, datetime
from decimal import Decimal
from os import PathLike
from typing import TYPE_CHECKING, Any, Self

from ledger.aggregates.correction import Restate
from ledger.aggregates.crosscheck import Compared
from ledger.aggregates.governance import RecordKind
from ledger.aggregates.settings import STREAM, LedgerCreated
from ledger.application import defining, enrolling, erasing, filing
from ledger.application.committing import Author, check_vendor, command_line, committing
from ledger.application.crosschecks import crosschecking
from ledger.application.imports import importing
from ledger.application.parallel.workers import Workers
from ledger.application.proposals import correcting, deciding, resolving
from ledger.application.proposals.enacting import included
from ledger.application.proposals.undoing import undo
from ledger.application.publication import accepting, publishing
from ledger.application.verifying import Verification, verify
from ledger.calculation.checks.findings import Finding
from ledger.errors import BadInput, suggestion
from ledger.facts.days import Day, as_day
from ledger.facts.decision import DecisionKind
from ledger.facts.kinds import Kind
from ledger.intake.delivery import Input, ReadOptions
from ledger.store.draft import Draft, dry_run_over
from ledger.store.entry import Commit
from ledger.store.files.archive import Archive
from ledger.store.files.export import export, restore
from ledger.store.known_at import KnownAt, moment
from ledger.store.proof.anchor import Anchor
from ledger.store.store import Store
from ledger.store.view import View

if TYPE_CHECKING:
    from ledger.store.proof.signing import SignedCheckpoint

Path = str | PathLike[str]


class Ledger:
    """A book of record in a SQLite file or at a `postgresql://` URL.

    `by` is the author of what it records: by default `INDEXLEDGER_USER`, or the login name. Where
    signatures are required, `identity` is the author's SSH key. `archive` is the folder that keeps
    source files. With `workers` or `scheduler`, work on many indices goes over Dask.
    """

    def __init__(
        self,
        db: Path = "index.ledger",
        *,
        by: str | None = None,
        identity: Path | None = None,
        passphrase: str | None = None,
        archive: Path | None = None,
        workers: int | None = None,
        scheduler: str | None = None,
        progress: Callable[[str], None] = lambda step: None,
    ) -> None:
        self._author, self._progress = Author(by, identity, passphrase), progress
        self.archive = Archive.at(archive)
        self._workers = Workers(workers, scheduler, progress)
        self._store = Store.open(db)

    @classmethod
    def create(
        cls,
        db: Path = "index.ledger",
        *,
        by: str | None = None,
        single_operator: bool = False,
        archive: Path | None = None,
    ) -> Self:
        """Make a new ledger. `single_operator` lets a proposer approve, and is on record."""
        first = LedgerCreated(single_operator=single_operator)
        Store.create(db, Author(by).asserted, STREAM, first).close()
        return cls(db, by=by, archive=archive)

    @classmethod
    def restore(cls, file: Path, db: Path = "index.ledger", *, by: str | None = None) -> Self:
        """Make a new ledger from an export, with the same root."""
        restore(file, db)
        return cls(db, by=by)

    def by(self, author: str, identity: Path | None = None, passphrase: str | None = None) -> Self:
        """The same ledger in another person's name, and with their key."""
        other = copy(self)
        other._author = Author(author, identity, passphrase)
        return other

    def at(self, known_at: KnownAt | None = None) -> View:
        """The log at a position or time, for `projections` to read. Its own methods may change."""
        return self._store.view(known_at)

    def head(self, known_at: KnownAt | None = None) -> int:
        return self.at(known_at).position

    def import_facts(
        self,
        kind: Kind,
        *files: Input,
        index: str | None = None,
        vendor: str | None = None,
        dry_run: bool = False,
        **options: Any,
    ) -> importing.Imported:
        """Record the facts in files or DataFrames. The options are those of the command."""
        request = importing.Request(kind, files, index, _read_options(options), self._progress)
        with self._commit(
            f"import {kind}", None, dry_run, vendor=vendor, **request.as_typed
        ) as draft:
            return importing.import_facts(draft, request, self._workers)

    def define(self, rulebook: Path, *, id: str | None = None, base_date: Day | None = None) -> str:
        """Add an index from a TOML file or a shipped rule book's name, and give its id."""
        with self._commit("define", id=id, base_date=as_day(base_date)) as draft:
            return defining.define(draft, rulebook, id, as_day(base_date))

    def publish(
        self,
        *indices: str,
        through: Day | None = None,
        strict: bool = False,
        carry_on: bool = False,
        dry_run: bool = False,
    ) -> publishing.Published:
        """Run due reviews and publish each close; by default of all indices, as far as closes go.

        An index that cannot go on is published up to there, and `Stopped` is raised afterwards.
        """
        options = {"through": as_day(through), "strict": strict, "carry_on": carry_on}
        with self._commit("publish", None, dry_run, index=indices, **options) as draft:
            published = publishing.publish(
                draft, indices, as_day(through), strict, carry_on, self._workers
            )
        if any(publication.stopped for publication in published.indices):
            raise publishing.Stopped(published)
        return published

    def accept(self, index: str, on: Day, *, reason: str) -> list[Finding]:
        """Sign off a day's findings, published or not, and give those that were still open."""
        with self._commit("accept", reason, index=index, on=as_day(on)) as draft:
            return accepting.accept(draft, index, as_day(on), reason)

    def crosscheck(
        self,
        kind: Compared,
        *files: Input,
        tolerance: Decimal | float | str = 0,
        out: Path | None = None,
        record: bool = False,
        vendor: str | None = None,
        known_at: KnownAt | None = None,
        **options: Any,
    ) -> crosschecking.Crosscheck:
        """Hold a second source against the record. The options are those of `import`.

        `out` gets the missing and wrong actions, as a file to review and import.
        """
        if record and known_at is not None:
            raise BadInput("a crosscheck is recorded against the ledger as it is now")
        request = importing.Request(kind, files, None, _read_options(options), self._progress)
        if not record:
            return crosschecking.crosscheck(
                dry_run_over(self.at(known_at)), request, tolerance, out
            )
        options = {"vendor": vendor, "tolerance": tolerance or None, **request.as_typed}
        with self._commit(f"crosscheck {kind}", **options) as draft:
            return crosschecking.crosscheck(draft, request, tolerance, out)

    def correct(
        self,
        kind: Kind,
        *files: Input,
        reason: str,
        index: str | None = None,
        vendor: str | None = None,
        with_proposal: int | None = None,
        dry_run: bool = False,
        **options: Any,
    ) -> correcting.Proposal:
        """Propose that facts be changed, withdrawn or recorded late.

        `with_proposal` names an open one that needs this, so that the two are approved together.
        """
        request = importing.Request(kind, files, index, _read_options(options), self._progress)
        options = {"vendor": vendor, "with": with_proposal, **request.as_typed}
        with self._commit(f"correct {kind}", reason, dry_run, **options) as draft:
            proposer = self._proposer(draft, reason, with_proposal)
            return importing.correct_facts(draft, request, proposer)

    def undo(
        self, commit: int, *, reason: str, with_proposal: int | None = None, dry_run: bool = False
    ) -> correcting.Proposal:
        """Propose to take back every fact that a commit brought or changed."""
        with self._commit(f"undo {commit}", reason, dry_run, **{"with": with_proposal}) as draft:
            return undo(draft, commit, self._proposer(draft, reason, with_proposal))

    def correct_rulebook(
        self,
        index: str,
        rulebook: Path,
        *,
        reason: str,
        amendment: int | None = None,
        with_proposal: int | None = None,
        dry_run: bool = False,
    ) -> correcting.Proposal:
        """Propose the text that an index's definition, or one amendment, should have had."""
        options = {"index": index, "amendment": amendment, "with": with_proposal}
        with self._commit("correct rulebook", reason, dry_run, **options) as draft:
            text = defining.rulebook_text(draft, rulebook)
            proposer = self._proposer(draft, reason, with_proposal)
            return correcting.correct_rulebook(draft, index, text, amendment, proposer)

    def restate(
        self, index: str | None = None, *, reason: str, dry_run: bool = False
    ) -> correcting.Proposal:
        """Propose to bring the record in line with this calculator, with no change of data."""
        with self._commit("restate", reason, dry_run, index=index) as draft:
            return correcting.propose_restatement(draft, index, self._proposer(draft, reason))

    def decide(
        self,
        index: str,
        kind: DecisionKind,
        *,
        reason: str,
        effective: Day | None = None,
        announced: Day | None = None,
        with_proposal: int | None = None,
        dry_run: bool = False,
        **terms: str | int | Decimal | date | Path | None,
    ) -> correcting.Proposal:
        """Propose a committee decision. The terms are those of the command."""
        days = {"effective": as_day(effective), "announced": as_day(announced)}
        options = {**days, **terms, "rulebook": None, "with": with_proposal}
        with self._commit(f"decide {kind}", reason, dry_run, **options) as draft:
            if isinstance(rulebook := terms.get("rulebook"), str | PathLike):
                terms["rulebook"] = defining.rulebook_text(draft, rulebook)
            proposer = self._proposer(draft, reason, with_proposal)
            return deciding.decide(draft, index, {**terms, **days, "kind": kind}, proposer)

    def approve(
        self,
        id: int,
        *,
        restate: Restate | None = None,
        reason: str | None = None,
        redo_reviews: bool = False,
        impact: str | None = None,
        dry_run: bool = False,
    ) -> resolving.Approval:
        """Make a correction or decision count. `restate` departs from the rule books' policy.

        `redo_reviews` conducts again those that would differ, if nobody has traded on them.
        `impact` is the `digest` of a dry run: the approval is refused if its impact is another.
        """
        options = {"restate": restate, "redo_reviews": redo_reviews, "impact": impact}
        with self._commit(f"approve {id}", reason, dry_run, **options) as draft:
            terms = restate, reason, redo_reviews, self._workers, impact
            return resolving.approve(draft, id, resolving.Approver(draft.author, *terms), dry_run)

    def reject(self, id: int, *, reason: str) -> None:
        with self._commit(f"reject {id}", reason) as draft:
            resolving.reject(draft, id, draft.author, reason)

    def require_signatures(self, admins: Mapping[str, Path]) -> None:
        """From here on, for good, every commit is signed. Name two admins and their public keys."""
        with self._commit("require-signatures", admin=tuple(admins)) as draft:
            enrolling.require_signatures(draft, admins)

    def enrol(
        self,
        name: str,
        *,
        public_key: Path | None = None,
        roles: Iterable[str] = (),
        service: bool | None = None,
        reason: str | None = None,
    ) -> correcting.Proposal:
        """Propose to enrol somebody, or to change their key or roles. Another admin approves."""
        roles, reason = (
            (roles,) if isinstance(roles, str) else tuple(roles),
            reason or f"enrol {name}",
        )
        with self._commit("enrol", reason, role=roles, service=service) as draft:
            proposer = self._proposer(draft, reason)
            return enrolling.enrol(draft, name, public_key, roles, service, proposer)

    def retire(self, name: str, *, reason: str | None = None) -> correcting.Proposal:
        """Propose that somebody signs no more. What they have signed stays good."""
        with self._commit("retire", reason := reason or f"retire {name}") as draft:
            return enrolling.retire(draft, name, self._proposer(draft, reason))

    def record(
        self,
        index: str,
        kind: RecordKind,
        *documents: Path,
        summary: str,
        party: str | None = None,
        on: Day | None = None,
        complaint: int | None = None,
        consultation: int | None = None,
        concerns: str | None = None,
        investigator: str | None = None,
    ) -> int:
        """File a complaint, an audit or another governance record, and give its number."""
        terms = as_day(on), party, complaint, consultation, concerns, investigator
        with self._commit(f"record {kind}", on=as_day(on)) as draft:
            return filing.file_record(draft, index, filing.Filing(kind, summary, documents, *terms))

    def erase(self, index: str, record: int, name: str, *, reason: str) -> erasing.Erasure:
        """Erase a record's document for good, on the record. Other records keep their copies."""
        if self.archive is None:
            raise BadInput("name the folder that keeps the document with --archive")
        with self._commit("erase", reason) as draft:
            erasure = erasing.erase(draft, index, record, name, reason, self.archive)
        if erasure.deletes:
            self.archive.erase(erasure.digest)
        return erasure

    def verify(
        self,
        *,
        checkpoint: Path | None = None,
        public_key: Path | None = None,
        tsa_certificate: Path | None = None,
        known_at: KnownAt | None = None,
        since: KnownAt | None = None,
    ) -> Verification:
        """Check every hash, signature, level and review on record, and the ledger's own rules.

        The levels and reviews up to `since`, a position or a time, are taken on trust.
        """
        passed = moment(since or 0)
        if isinstance(passed, datetime) and (passed - datetime.now(UTC)).days > 1:
            raise BadInput(f"--since names {passed.date()}, at which no `verify` can have passed")
        trusted = self.head(passed) if passed else 0
        anchor = Anchor(checkpoint, public_key, tsa_certificate)
        return verify(self.at(known_at), anchor, self.archive, self._workers, trusted, self.at())

    @staticmethod
    def keygen(file: Path) -> Path:
        """Write a new private key for `checkpoint`, and give the path of its public key."""
        from ledger.store.proof import signing

        return signing.keygen(file)

    def checkpoint(
        self, *, key: Path, out: Path, tsa: str | None = None, known_at: KnownAt | None = None
    ) -> "SignedCheckpoint":
        """Sign the log's size and root. `tsa` is the address of a time-stamping authority."""
        from ledger.store.proof import signing

        signed = signing.sign(self.at(known_at), key)
        signed = signing.stamped(signed, tsa) if tsa is not None else signed
        return signing.write_checkpoint(signed, out, self.at())

    def export(self, file: Path, *, known_at: KnownAt | None = None) -> Commit:
        """Write the whole log as JSON Lines, and give its last commit."""
        return export(self.at(known_at), file)

    def close(self) -> None:
        self._store.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _proposer(self, draft: Draft, reason: str, other: int | None = None) -> correcting.Proposer:
        return correcting.Proposer(draft.author, reason, self._workers, included(draft, other))

    def _commit(
        self, verb: str, reason: str | None = None, dry_run: bool = False, /, **options: object
    ) -> AbstractContextManager[Draft]:
        """The options go on record, so none may be a secret."""
        check_vendor(options.get("vendor"))
        command = command_line(verb, {**options, "archive": self.archive is not None})
        return committing(self._store, self._author, self.archive, command, reason, dry_run)


def _read_options(options: dict[str, Any]) -> ReadOptions:
    day = as_day(options.pop("date", None))
    known = {option.name for option in fields(ReadOptions)} - {"day"}
    for name in options.keys() - known:
        raise BadInput(f"'{name}' is no option{suggestion(name, [*known, 'date'])}")
    return ReadOptions(day=day, **options)
