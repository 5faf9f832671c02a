"""Evidence: verifying, checkpoints, audit packs, source files, and exports."""

from datetime import UTC, datetime
from typing import Annotated

import typer

from ledger.cli import options
from ledger.cli.app import app, open_ledger, open_view, progress
from ledger.cli.output import count, first_few, say, tell, verdict

_RECENT_DAYS = 31

File = Annotated[str, typer.Argument(metavar="FILE")]
Out = Annotated[str, typer.Option(metavar="FILE", help="The file to write.")]
Checkpoint = Annotated[str | None, typer.Option(metavar="FILE", help="A signed one.")]
PublicKey = Annotated[str | None, typer.Option(metavar="FILE", help="Its signer's.")]
Certificate = Annotated[
    str | None, typer.Option(metavar="FILE", help="One that you trust for its time stamp, in PEM.")
]


@app.command()
def verify(
    context: typer.Context,
    checkpoint: Checkpoint = None,
    public_key: PublicKey = None,
    tsa_certificate: Certificate = None,
    since: Annotated[
        str | None,
        typer.Option(metavar="POSITION", help="Or a time. Replay only what came after it."),
    ] = None,
    known_at: options.KnownAt = None,
    style: options.Format = "table",
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
) -> None:
    """Check every hash, every level and review on record, and the ledger's own rules."""
    if public_key and not checkpoint:
        raise typer.BadParameter("it goes with --checkpoint", param_hint="--public-key")
    ledger = open_ledger(context, workers, scheduler)
    verification = ledger.verify(
        checkpoint=checkpoint,
        public_key=public_key,
        tsa_certificate=tsa_certificate,
        known_at=known_at,
        since=since,
    )
    tell(*verification.notices)
    signed = "; the log continues the signed checkpoint" if checkpoint else ""
    events, levels = count(verification.position, "event"), count(verification.levels, "level")
    passed = f"verified {events} and {levels}{signed}"
    if verification.since:
        passed = (
            f"checked the hashes of {events}, and replayed {levels} recorded after position "
            f"{verification.since}{signed}; earlier levels and reviews were taken on trust"
        )
    verdict(passed, verification.problems, style, verification.superseded)


@app.command()
def keygen(file: File) -> None:
    """Make a key for signing checkpoints, and FILE.pub for those who check them."""
    from ledger.application.ledger import Ledger

    say(f"wrote the private key to {file} and the public key to {Ledger.keygen(file)}")


@app.command()
def checkpoint(
    context: typer.Context,
    key: Annotated[str, typer.Option(metavar="FILE", help="The private key.")],
    out: Out,
    tsa: Annotated[
        str | None, typer.Option(metavar="URL", help="An RFC 3161 time-stamping authority.")
    ] = None,
    known_at: options.KnownAt = None,
) -> None:
    """Sign the log's size and root. Keep the file where the ledger's operator cannot change it."""
    signed = open_ledger(context).checkpoint(key=key, out=out, tsa=tsa, known_at=known_at)
    say(
        f"signed position {signed.size} with root {signed.root} in {out}"
        + (", with a time stamp" if signed.timestamp else "")
    )


@app.command()
def audit(
    context: typer.Context,
    index: options.Index,
    out: Out,
    start: options.Start = None,
    end: options.End = None,
    known_at: options.KnownAt = None,
) -> None:
    """Write an audit pack: a zip with a report and all that is needed to check one index."""
    from ledger.judge.sources import archive_faults
    from ledger.store.files.archive import Archive
    from projections.evidence.pack import build_pack

    progress(context)(f"replaying {index} and making its pack")
    pack = build_pack(open_view(context, known_at), index, start, end)
    pack.write(out)
    tell(*first_few(pack.attention, "attention: "))
    day = pack.manifest.time.date()
    if (age := (datetime.now(UTC).date() - day).days) > _RECENT_DAYS:
        tell(
            f"attention: The pack holds as of its last commit on {day}, {age:,} days ago. The "
            "console's Regulation page shows what is overdue today."
        )
    say(f"wrote {out}: {pack.scope}", *first_few(pack.problems))
    if pack.problems:
        say(f"the pack will fail its check: {count(len(pack.problems), 'problem')}")
    archive = Archive.at(context.obj.archive)
    faults = [*archive_faults(open_view(context, None), archive, pack.commits)] if archive else []
    if faults:
        problems = count(len(faults), "problem")
        say(*first_few(faults), f"the archive, which is no part of the pack, has {problems}")
    if pack.problems or faults:
        raise typer.Exit(1)


@app.command("verify-pack")
def verify_pack(
    context: typer.Context,
    file: File,
    checkpoint: Checkpoint = None,
    public_key: PublicKey = None,
    tsa_certificate: Certificate = None,
    style: options.Format = "table",
) -> None:
    """Check an audit pack, with no ledger at hand."""
    from ledger.store.proof.anchor import Anchor
    from projections.evidence import checking

    if public_key and not checkpoint:
        raise typer.BadParameter("it goes with --checkpoint", param_hint="--public-key")
    progress(context)(f"checking {file}")
    verification = checking.verify_pack(file, Anchor(checkpoint, public_key, tsa_certificate))
    tell(*verification.notices, *first_few(verification.attention, "attention: "))
    signed = "\nthe log continues the signed checkpoint" if checkpoint else ""
    verdict(
        f"verified {verification.scope}\nroot {verification.root}{signed}",
        verification.problems,
        style,
    )


@app.command()
def source(
    context: typer.Context,
    name: Annotated[str, typer.Argument(metavar="SHA256", help="Or its start, or a file's name.")],
    out: Annotated[str, typer.Option(metavar="FILE", help="A new file.")],
    known_at: options.KnownAt = None,
) -> None:
    """Write a source file back from the archive, as it was received."""
    from ledger.store.files.archive import Archive
    from ledger.store.files.opening import create_new
    from projections.recorded import sources

    view, archive = open_view(context, known_at), Archive.at(context.obj.archive)
    content = sources.source(view, name, archive, open_view(context, None))
    create_new(out, content, 0o666)
    say(f"wrote {count(len(content), 'byte')} to {out}")


@app.command()
def export(context: typer.Context, file: File, known_at: options.KnownAt = None) -> None:
    """Write the whole log as JSON Lines."""
    head = open_ledger(context).export(file, known_at=known_at)
    say(f"exported {count(head.last, 'event')} with root {head.root.hex()} to {file}")


@app.command()
def restore(context: typer.Context, file: File) -> None:
    """Create a ledger from an export."""
    from ledger.application.ledger import Ledger
    from ledger.store.paging import last_commit

    with Ledger.restore(file, context.obj.db) as ledger:
        head = last_commit(ledger.at())
    say(f"restored {count(head.last, 'event')} with root {head.root.hex()}")
