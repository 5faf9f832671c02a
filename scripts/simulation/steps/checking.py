"""The checks of the inputs, as a nightly job meets them."""

import re

from scripts.simulation import facts
from scripts.simulation.checks import invariants
from scripts.simulation.desk.desk import Desk
from scripts.simulation.facts import Topic
from scripts.simulation.terminal import Failure

_MOST_STOPS = 3


def publish_strictly(desk: Desk) -> None:
    """A dry run foretells the publication, and each acceptance gets `--strict` past its day."""
    terminal, index = desk.terminal, desk.some_index()
    words = "publish", index, "--strict", "--carry-on", "--through", desk.today
    head, foretold = terminal.ledger.head(), terminal.run(*words, "--dry-run")
    if terminal.ledger.head() != head:
        raise Failure("checks", "a dry run has recorded something", foretold.command)
    result, accepted = terminal.run(*words), set[tuple[str, str]]()
    if not set(result.printed.splitlines()) <= set(
        foretold.printed.replace("would publish", "published").splitlines()
    ):
        raise Failure("checks", "the dry run said otherwise", foretold.command, result.command)
    while len(accepted) < _MOST_STOPS and (
        stop := re.search(r"`accept (\S+) --on (\S+) ", result.said)
    ):
        if (stop[1], stop[2]) in accepted:
            raise Failure("checks", f"it stops on what was accepted: {result.said}", result.command)
        accepted.add((stop[1], stop[2]))
        terminal.must("accept", stop[1], "--on", stop[2], "--reason", "Looked into", by="oversight")
        desk.count("accept")
        result = terminal.run(*words)


def crosscheck_the_truth(desk: Desk) -> None:
    """A second source that is right shows exactly the closes that are wrong on record."""
    recorded = facts.on_record(desk.terminal, Topic("prices"))
    true = [desk.world.truth[key] for key in recorded if key in desk.world.truth]
    wrong = {
        fact.key.cells: "close"
        for fact in true
        if fact.cells["close"] != recorded[fact.key].cells["close"]
    }
    words = "crosscheck", *facts.write(desk.terminal, true), "--skip-unknown", "--format", "csv"
    result = desk.terminal.run(*words, "--record")
    rows = (line.split(",") for line in result.printed.splitlines()[1:])
    found = {(day, security): check for day, security, check, *_ in rows}
    invariants.expect_same("checks", found, wrong, result.command)
    desk.count("crosscheck")
