"""The console's pages for a large index, against the same pages of the demo."""

import asyncio
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from time import process_time

import httpx
from market import invent
from timing import PROGRAM, Result, process, scaled

import projections
from ledger import Ledger
from projections.web import create_app

PAGES = {
    "chart": "",
    "explained level": "/levels/{day}",
    "composition": "/composition",
    "rule book": "/rulebook",
    "restatements": "/restatements",
}


def pages(work: Path, scale: float) -> Iterator[Result]:
    process(PROGRAM, "demo", work / "demo")
    members = scaled(500, scale)
    large = invent(work / "large", members, 2520, rich=True).ledger("BENCH")
    with Ledger(large, by="operations") as ours, Ledger(work / "demo" / "index.ledger") as demo:
        ours.publish()
        for name, path in PAGES.items():
            seconds, usual = _seconds(ours, path), _seconds(demo, path)
            yield Result(
                f"the console's {name} page, {members} members over ten years",
                f"{seconds:.3f} s against {usual:.3f} s: {seconds / usual:.1f} times",
                "at most 3 times the demo",
                seconds <= 3 * usual,
            )


def _seconds(ledger: Ledger, path: str) -> float:
    """The median over a ledger's indices, each time from a console that has kept no answer."""
    indices, times = projections.indices(ledger).drop_duplicates("index"), []
    for index, day in zip(indices["index"], indices.published_through, strict=True):
        page = f"/indices/{index}{path.format(day=day.date())}"
        times.append(min(asyncio.run(_request(ledger, page)) for _ in range(4)))
    return median(times)


async def _request(ledger: Ledger, page: str) -> float:
    console = httpx.ASGITransport(create_app(ledger.at, lambda _: ledger.verify()))
    async with httpx.AsyncClient(transport=console, base_url="http://127.0.0.1") as client:
        (await client.get("/api")).raise_for_status()
        start = process_time()
        (await client.get(page)).raise_for_status()
        return process_time() - start
