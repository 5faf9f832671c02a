"""The program, its own options, and the ledger or view that a command opens."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer
from typer.core import TyperGroup

from ledger.cli.output import Progress
from ledger.logs import configure

if TYPE_CHECKING:
    from ledger.application.ledger import Ledger
    from ledger.store.view import View

_SECTIONS = {
    "Run indices": "demo init import define publish daily intraday",
    "Check the inputs": "findings accept crosscheck",
    "Read": "indices levels composition explain show history reconcile serve",
    "Reviews and decisions": "rulebooks schedule review reviews decide decisions",
    "Correct": (
        "correct undo restate approve reject corrections changes impact restatements gaps notice"
    ),
    "Evidence": "head log diff source verify keygen checkpoint audit verify-pack export restore",
    "People": "require-signatures enrol retire people signature",
    "Governance records": "record records document erase statement",
}


class _Commands(TyperGroup):
    def invoke(self, ctx: Any) -> Any:
        """Say what to do about the commonest wrong calls."""
        try:
            return super().invoke(ctx)
        except Exception as error:
            # Typer does not export the class of an unknown option's error.
            option = getattr(error, "option_name", None)
            if option in ("--db", "--by", "--identity", "--archive", "--log"):
                ctx.fail(f"{option} goes before the command: indexledger {option} ... COMMAND")
            if isinstance(error, typer.BadParameter):
                error.message = error.message.removeprefix("Value error, ")
            raise

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        """List the commands in sections, since one list would be long."""
        for title, names in _SECTIONS.items():
            with formatter.section(title):
                formatter.write_dl(
                    [(name, self.commands[name].get_short_help_str(100)) for name in names.split()]
                )


app = typer.Typer(
    cls=_Commands,
    help="The open book of record for equity indices.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)


@dataclass(frozen=True)
class Target:
    """The program's own options. The ledger reads the variables of those that are not given."""

    db: str
    by: str | None
    identity: str | None
    archive: str | None


def _version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(version("indexledger"))
        raise typer.Exit


@app.callback()
def program(
    context: typer.Context,
    db: Annotated[
        str, typer.Option(envvar="INDEXLEDGER_DB", help="A SQLite path or a postgresql:// URL.")
    ] = "index.ledger",
    by: Annotated[
        str | None, typer.Option(help="The author; by default INDEXLEDGER_USER or the login name.")
    ] = None,
    identity: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="The SSH key that signs; INDEXLEDGER_IDENTITY."),
    ] = None,
    archive: Annotated[
        str | None, typer.Option(metavar="DIR", help="Keeps source files; INDEXLEDGER_ARCHIVE.")
    ] = None,
    log: Annotated[
        Literal["text", "json"] | None,
        typer.Option(envvar="INDEXLEDGER_LOG", help="Write logs to standard error."),
    ] = None,
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    context.obj = Target(db, by, identity, archive)
    if log:
        configure(log)


def open_ledger(
    context: typer.Context, workers: int | None = None, scheduler: str | None = None
) -> "Ledger":
    from ledger.application.ledger import Ledger

    target: Target = context.obj
    ledger = Ledger(
        target.db,
        by=target.by,
        identity=target.identity,
        archive=target.archive,
        workers=workers,
        scheduler=scheduler,
        progress=progress(context),
    )
    return context.with_resource(ledger)


def progress(context: typer.Context) -> Progress:
    """Only the commands that read files also write their steps to a log."""
    logged = context.info_name in ("import", "correct", "crosscheck")
    return context.with_resource(Progress(logged))


def open_view(context: typer.Context, known_at: str | None) -> "View":
    import ledger.replay  # noqa: F401  (it registers the events)
    from ledger.store.store import Store

    return context.with_resource(Store.open(context.obj.db)).view(known_at)
