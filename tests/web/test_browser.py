"""The demo in headless Chromium, served by `indexledger serve`."""

import re
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support.demo import ROOT
from tests.support.missing import missing

CHROMIUM = Path("/usr/bin/chromium")


@pytest.fixture(scope="module")
def browser():
    if not CHROMIUM.exists():
        missing("Chromium is not installed")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM)


@pytest.fixture(scope="module")
def address(browser, demo):
    command = [sys.executable, "-m", "ledger", "--db", demo.db, "serve", "--port", "0"]
    with subprocess.Popen(command, cwd=ROOT, stderr=subprocess.PIPE, text=True) as server:
        try:
            yield re.search(r"http://127\.0\.0\.1:\d+", server.stderr.readline())[0]
            server.send_signal(signal.SIGINT)
            assert (server.communicate(timeout=30)[1], server.returncode) == ("", 0)
        finally:
            server.kill()


@pytest.fixture
def page(browser, address):
    """A tab that may log no error and ask no other host."""
    tab, faults = browser.new_page(base_url=address), []
    tab.on("console", lambda message: message.type == "error" and faults.append(message.text))
    tab.on("pageerror", faults.append)
    tab.on("request", lambda sent: sent.url.startswith(f"{address}/") or faults.append(sent.url))
    yield tab
    tab.close()
    assert faults == []


@pytest.fixture(scope="module")
def restated(demo):
    """What the command line says of the demo's correction."""
    desk = demo.desk
    [correction] = [row for row in desk.rows("corrections") if row["kind"] == "prices"]
    index = desk.rows("impact", correction["id"])[0]["index"]
    name = next(row["name"] for row in desk.rows("indices") if row["index"] == index)
    return {**desk.rows("restatements", index)[0], "index": index, "name": name}


def test_known_at_moves_a_level_and_a_click_finds_the_corrected_close(page, demo, restated):
    _, security, close, *_ = (
        (demo.folder / "corrected-prices.csv").read_text().split()[1].split(",")
    )
    page.goto("/")
    page.get_by_role("link", name=restated["name"]).click()
    page.get_by_role("link", name=restated["variant"], exact=True).click()
    level = page.get_by_role("row", name=restated["date"]).get_by_role("link").first
    expect(level).to_have_text(restated["new"])
    expect(page.locator(".differences circle")).to_have_count(1)

    page.get_by_label("Known at").fill(str(demo.before_correction))
    page.keyboard.press("Enter")
    expect(level).to_have_text(restated["old"])
    expect(page.locator(".differences")).to_have_count(0)
    assert f"known_at={demo.before_correction}" in page.url

    level.click()
    expect(page.locator("#level")).to_have_text(restated["old"])
    page.get_by_role("link", name="Back to the latest").click()
    expect(page.locator("#level")).to_have_text(restated["new"])

    page.get_by_role("link", name=f"close of {security}").first.click()
    newest = page.locator(".version").first
    for text in (close, "corrected-prices.csv", "approved by oversight"):
        expect(newest).to_contain_text(text)
    expect(page.locator(".version")).to_have_count(2)


def test_a_mark_on_the_chart_explains_its_day(page, restated):
    page.goto(f"/indices/{restated['index']}?variant={restated['variant']}")
    page.locator(".restated circle").click()
    expect(page.locator("#level")).to_have_text(restated["new"])


def test_the_keyboard_skips_to_the_content(page):
    page.goto("/")
    for key in ("Tab", "Enter", "Tab"):
        page.keyboard.press(key)
    expect(page.get_by_label("Id or name")).to_be_focused()


def test_no_page_is_wider_than_a_phone_or_a_sheet_of_paper(page, restated):
    tabs = ["", f"/levels/{restated['date']}", "/composition", "/reviews", "/reviews/1"]
    tabs += ["/rulebook", "/decisions", "/restatements", "/findings", "/records"]
    paths = ["/", "/corrections", f"/proposals/{restated['correction']}", "/log", "/log/3", "/api"]
    for path in [*paths, *(f"/indices/{restated['index']}{tab}" for tab in tabs)]:
        assert page.goto(path).ok, path
        for media, width in (("screen", 360), ("print", 690)):
            page.emulate_media(media=media)
            page.set_viewport_size({"width": width, "height": 800})
            assert page.evaluate("document.documentElement.scrollWidth") <= width, (path, media)
