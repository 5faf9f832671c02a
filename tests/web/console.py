"""The console in process, and a ledger of two stocks for it to read."""

import asyncio
import re
from html import unescape

import httpx

from ledger.application.parallel.workers import Workers
from ledger.application.verifying import verify
from ledger.store.proof.anchor import Anchor
from ledger.store.store import Store
from projections.web import create_app

PAIR = """
id = "PAIR"
name = "Two shares"
currency = "EUR"
formula = "shares"
variants = ["PR", "GTR"]
calendar = "weekdays"
base_date = 2024-01-02
base_level = 100
precision = { level = 2 }
"""


def pair(desk, rulebook=PAIR):
    """5 A and 2.5 B: 100, then 5 x 12 + 2.5 x 20 = 110, then 5 x 12 + 2.5 x 18 = 105 in PR."""
    desk.define(rulebook)
    desk.load("securities", "security,currency\nA,EUR\nB,EUR\nOUT,EUR")
    closes = {"02": (10, 20), "03": (12, 20), "04": (12, 18)}
    rows = [f"2024-01-{day},A,{a}\n2024-01-{day},B,{b}" for day, (a, b) in closes.items()]
    desk.load("prices", "\n".join(["date,security,close", *rows]))
    dividends = "2024-01-04,B,dividend,2\n2024-01-03,OUT,dividend,1"
    desk.load("actions", f"ex_date,security,type,amount\n{dividends}")
    desk.load("composition", "date,security,weight\n2024-01-02,A,0.5\n2024-01-02,B,0.5")
    desk.run("publish")


class Console:
    def __init__(self, desk, token=None, verifier=None):
        self.store = Store.open(desk.db)
        verifier = verifier or (lambda view: verify(view, Anchor(), None, Workers()))
        self.app = create_app(self.store.view, verifier, token)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.store.close()

    def request(self, path, method="GET", **options):
        async def ask():
            transport = httpx.ASGITransport(self.app)
            async with httpx.AsyncClient(
                transport=transport, base_url="http://127.0.0.1"
            ) as client:
                return await client.request(method, path, **options)

        return asyncio.run(ask())

    def get(self, path):
        response = self.request(path)
        assert response.status_code == 200, (path, response.text)
        return response

    def rows(self, path):
        return self.get(f"/api/v1{path}").json()["rows"]

    def text(self, path):
        """What a reader sees, on one line."""
        return " ".join(unescape(re.sub(r"<[^>]*>", " ", self.get(path).text)).split())

    def links(self, path):
        found = re.findall(r'<a [^>]*?href="(/[^"]*)"', self.get(path).text)
        return {unescape(link) for link in found}
