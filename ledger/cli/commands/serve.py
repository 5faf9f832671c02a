"""`serve`, which runs the web console."""

import socket
from contextlib import suppress
from typing import Annotated

import typer

from ledger.cli.app import app
from ledger.cli.output import tell
from ledger.errors import BadInput, NotAllowed

_SHUTDOWN_SECONDS = 3


@app.command()
def serve(
    context: typer.Context,
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes a free one.")] = 8000,
    host: Annotated[
        str, typer.Option(help="Any but a loopback address needs a token.")
    ] = "127.0.0.1",
    token: Annotated[
        str | None, typer.Option(envvar="INDEXLEDGER_TOKEN", help="What every request must carry.")
    ] = None,
) -> None:
    """Serve the read-only console and its JSON API."""
    import uvicorn

    from ledger.application.parallel.workers import Workers
    from ledger.application.verifying import verify
    from ledger.store.files.archive import Archive
    from ledger.store.proof.anchor import Anchor
    from ledger.store.store import Store
    from projections.web import create_app
    from projections.web.guard import is_loopback

    if not token and not is_loopback(host):
        raise NotAllowed(
            f"'{host}' can be reached from other machines, so it needs a token; "
            "set INDEXLEDGER_TOKEN or give --token"
        )
    store = context.with_resource(Store.open(context.obj.db))
    archive = Archive.at(context.obj.archive)
    console = create_app(
        store.view, lambda view: verify(view, Anchor(), archive, Workers(), now=store.view()), token
    )
    listener = context.with_resource(_listen(host, port))
    shown = f"[{host}]" if ":" in host else host
    tell(f"serving {store.name} on http://{shown}:{listener.getsockname()[1]}/ until Ctrl-C")
    config = uvicorn.Config(
        console, log_level="warning", ws="none", timeout_graceful_shutdown=_SHUTDOWN_SECONDS
    )
    with suppress(KeyboardInterrupt):
        uvicorn.Server(config).run([listener])


def _listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family)
    except OSError as error:
        cause = (error.strerror or str(error)).partition(" (")[0]
        raise BadInput(
            f"cannot listen on {host}, port {port}: {cause}; choose another --port or --host"
        ) from None
    # Connections inherit this. Without it, a short answer waits 40 ms for an acknowledgement.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
