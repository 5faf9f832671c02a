from datetime import date, timedelta

import pytest

from ledger.errors import BadInput
from ledger.facts.security import Securities, Security
from ledger.intake import read
from ledger.intake.delivery import Context, ReadOptions

KNOWN = {"A": "USD", "B": "USD", "NA": "CAD", "0700": "HKD", "L": "GBX", "E": "EUR"}


def next_weekday(exchange, day):
    return day + timedelta({4: 3, 5: 2}.get(day.weekday(), 1))


class Desk:
    """Reads files, given as their content, for a ledger that knows a few securities."""

    def __init__(self, folder):
        self.folder = folder
        self.securities = [Security(security=name, currency=ccy) for name, ccy in KNOWN.items()]
        self.steps = []

    def lists(self, security, currency="USD", since=None, **details):
        since = since and date.fromisoformat(since)
        self.securities.append(
            Security(security=security, currency=currency, since=since, **details)
        )

    def file(self, content, name="file.csv"):
        path = self.folder / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def read(self, kind, *contents, adjusted=False, **options):
        inputs = [
            self.file(content, f"file{number or ''}.csv")
            if isinstance(content, str | bytes) and content != "-"
            else content
            for number, content in enumerate(contents)
        ]
        context = Context(Securities(self.securities), next_weekday, self.steps.append, adjusted)
        self.delivery = read(kind, inputs, ReadOptions(**options), context)
        self.notes = "\n".join(self.delivery.notes)
        self.warnings = "\n".join(self.delivery.warnings)
        return self.delivery

    def facts(self, kind, *contents, **options):
        """Each fact in words."""
        rows = self.read(kind, *contents, **options).rows
        return sorted(
            f"{row.fact.subject}: {'withdrawn' if row.withdrawn else row.fact.content}"
            for row in rows
        )

    def closes(self, *contents, **options):
        closes = self.read("prices", *contents, **options).closes.facts()
        return sorted(f"{close.day} {close.security} {close.content}" for close in closes)

    def refusal(self, kind, *contents, **options):
        with pytest.raises(BadInput) as refused:
            self.read(kind, *contents, **options)
        return str(refused.value)


@pytest.fixture
def desk(tmp_path):
    return Desk(tmp_path)


@pytest.fixture(params=["by rows", "in bulk"])
def either_path(request, monkeypatch):
    """Runs a test again with small files read as large ones are."""
    if request.param == "in bulk":
        monkeypatch.setattr("ledger.intake.files.delimited.BULK_BYTES", 0)
