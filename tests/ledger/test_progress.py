import io
import time

from ledger import Ledger
from ledger.cli import output


def test_long_commands_name_their_steps(pair):
    steps = []
    with Ledger(pair.db, by="operations", progress=steps.append) as ledger:
        ledger.publish()
        assert steps == ["calculating AB", "calculating AB (1 of 1)"]
        ledger.verify()
        assert steps[-1] == "replaying AB (1 of 1)"
        ledger.restate(reason="a new release", dry_run=True)
        assert steps[-1] == "recalculating AB (1 of 1)"


def test_a_terminal_shows_a_step_while_it_lasts(monkeypatch):
    terminal = io.StringIO()
    terminal.isatty = lambda: True
    monkeypatch.setattr("sys.stderr", terminal)
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(output, "_QUIET_SECONDS", 0)
    with output.Progress(logged=False) as progress:
        progress("reading [b].csv")
        deadline = time.monotonic() + 10
        while "reading" not in terminal.getvalue() and time.monotonic() < deadline:
            time.sleep(0.01)
    assert "reading [b].csv" in terminal.getvalue()


def test_a_log_gets_only_the_steps_of_reading_files(pair, monkeypatch):
    monkeypatch.setattr(output, "_QUIET_SECONDS", 0)
    assert pair.run("verify").err == ""
    assert "recording ..." in pair.load("prices", "date,security,close\n2024-01-09,A,110").err
