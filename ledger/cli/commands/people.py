"""Who may write: `require-signatures`, `enrol`, `retire`, `people` and `signature`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ledger.cli import options
from ledger.cli.app import app, open_ledger, open_view
from ledger.cli.output import answer, say, tell

if TYPE_CHECKING:
    from ledger.application.proposals.correcting import Proposal

Name = Annotated[str, typer.Argument(metavar="NAME")]
Reason = Annotated[str | None, typer.Option(help="Why; it goes on record.")]


@app.command("require-signatures")
def require_signatures(
    context: typer.Context,
    admin: Annotated[
        list[str], typer.Option(metavar="NAME=FILE", help="An admin and their public SSH key.")
    ],
) -> None:
    """From here on, for good, every commit is signed. Name two admins or more."""
    pairs = [text.partition("=") for text in admin]
    admins = {name: str(Path(file).expanduser()) for name, _, file in pairs if name and file}
    if not all(name and file for name, _, file in pairs):
        raise typer.BadParameter("write it as NAME=FILE.pub", param_hint="--admin")
    open_ledger(context).require_signatures(admins)
    say(f"every commit from here on is signed; the admins are {' and '.join(admins)}")
    if len(admins) == 2:
        tell("enrol a third admin soon: with one of two keys lost, nobody can be enrolled again")


@app.command()
def enrol(
    context: typer.Context,
    name: Name,
    more_roles: Annotated[list[str] | None, typer.Argument(hidden=True)] = None,
    public_key: Annotated[str | None, typer.Option(metavar="FILE", help="Their SSH key.")] = None,
    role: Annotated[list[str] | None, typer.Option(help="operator, approver or admin.")] = None,
    service: Annotated[bool, typer.Option("--service", help="It is a job, not a person.")] = False,
    reason: Reason = None,
) -> None:
    """Propose to enrol somebody, or to change their key or roles."""
    roles = " ".join([*(role or ()), *(more_roles or ())]).replace(",", " ").split()
    ledger = open_ledger(context)
    _show(
        ledger.enrol(
            name, public_key=public_key, roles=roles, service=service or None, reason=reason
        )
    )


@app.command()
def retire(context: typer.Context, name: Name, reason: Reason = None) -> None:
    """Propose that somebody signs no more. What they have signed stays good."""
    _show(open_ledger(context).retire(name, reason=reason))


@app.command()
def people(
    context: typer.Context, known_at: options.KnownAt = None, style: options.Format = "table"
) -> None:
    """List who is or was enrolled, with their roles and keys."""
    from projections.recorded import signers

    answer(signers.people(open_view(context, known_at)), style)


@app.command()
def signature(
    context: typer.Context,
    commit: Annotated[int, typer.Argument(metavar="COMMIT", help="Its number, as `log` shows it.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="A folder for three new files.")],
) -> None:
    """Write out a commit's signature, for OpenSSH to check."""
    from ledger.store.files.opening import create_new
    from projections.recorded import signers

    files = signers.signature(open_view(context, None), commit)
    out.mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        create_new(out / name, content, 0o666)
    tell(f"wrote {', '.join(files)} to {out}; check them there with")
    say("ssh-keygen -Y verify -f allowed_signers -I signer -n indexledger -s signature < message")


def _show(proposal: "Proposal") -> None:
    number = proposal.id
    say(
        *proposal.notes,
        f"proposed change {number}; another admin can `indexledger approve {number}`",
    )
