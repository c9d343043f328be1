"""The app as it is met: started by its command, and used in a browser."""

import re
import signal
import subprocess
from pathlib import Path

import pytest

from support import (
    BOOK_008,
    CHROMIUM,
    COMMAND,
    NODE_MODULES,
    book,
    needs,
    needs_chromium,
    put,
    records_in,
)

pytestmark = needs_chromium

AXE = NODE_MODULES / "axe-core" / "axe.min.js"
MARKUP = "<img src=x onerror=alert(1)></script>"
RECORDS = b"".join(
    book(name, f"245 00$a{MARKUP} {name}", text_008=put(BOOK_008, 15, place))
    for name, place in (("z1", "zz#"), ("z2", "zz#"), ("u1", "us#"))
)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    found = tmp_path_factory.mktemp("migration")
    (found / "old").mkdir()
    (found / "old" / "books.mrc").write_bytes(RECORDS)
    return found


@pytest.fixture(scope="module")
def address(folder):
    command = [*COMMAND, "review", "--no-browser", "--port", "0"]
    with subprocess.Popen(command, cwd=folder, stderr=subprocess.PIPE, text=True) as app:
        try:
            yield re.search(r"http://127\.0\.0\.1:\d+/\?key=\S{20,}", app.stderr.readline())[0]
        finally:
            app.send_signal(signal.SIGTERM)
        assert "Traceback" not in app.stderr.read()
    assert app.returncode == 0


@pytest.fixture(scope="module")
def tab(address):
    """After a first run."""
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM)
        tab = browser.new_context(base_url=address.partition("/?")[0]).new_page()
        faults = []
        tab.on("pageerror", lambda error: faults.append(error))
        tab.goto(address)
        tab.get_by_role("button", name="Open old").click()
        tab.get_by_label("books.mrc").check()
        tab.get_by_label("Output file").fill("new.mrc")
        tab.get_by_role("button", name="Run", exact=True).click()
        tab.get_by_role("link", name="Review this run").click()
        yield tab
        assert not faults


def open_record(tab, record_id):
    tab.goto("/")
    tab.get_by_label("Find a record by id or title").fill(record_id)
    with tab.expect_navigation():
        tab.keyboard.press("Enter")
    if "/records?" in tab.url:
        tab.get_by_role("link", name=f"{MARKUP} {record_id}").first.click()
    tab.wait_for_load_state()


def test_a_whole_migration(tab, folder):
    from playwright.sync_api import expect

    def places():
        return [record[2][19:22] for record in records_in(Path(folder, "new.mrc").read_bytes())]

    assert places() == ["zz#", "zz#", "xxu"]
    open_record(tab, "z1")
    value = tab.locator(".decide[data-key*='\"z1\"'] input").first
    value.fill("qqq")
    value.press("Enter")
    expect(tab.get_by_role("alert")).to_contain_text('"qqq" is not a code')
    value.fill("NYU")
    value.press("Enter")
    expect(tab.locator(".meaning", has_text="New York")).to_be_visible()

    tab.goto("/decide")
    group = tab.locator(".decide[data-key*='country.successor']").first
    if not group.is_visible():
        group.evaluate("control => control.closest('details').open = true")
    group.get_by_role("button", name="Decline").focus()
    for key in "dau":
        tab.keyboard.press(key)
    expect(tab.locator("#app-said")).to_contain_text("Undone")
    expect(group.get_by_role("button", name="Decline")).to_have_attribute("aria-pressed", "true")
    expect(tab.locator("#app-waiting")).to_have_text("2 decisions saved, not yet run")

    tab.get_by_role("button", name="Run again").click()
    tab.get_by_role("heading", name="What this run changed").wait_for()
    expect(tab.get_by_role("row", name="declined 0 1")).to_be_visible()
    assert places() == ["nyu", "zz#", "us#"]


def test_markup_in_a_title_stays_text(tab):
    open_record(tab, "z2")
    for path in (tab.url, "/rows", "/records"):
        tab.goto(path)
        assert MARKUP in tab.inner_text("main")
        assert not tab.locator("main img").count()


def test_another_browser_is_refused(tab, address):
    stranger = tab.context.browser.new_page()
    assert stranger.goto(address.partition("?")[0]).status == 403


@needs(AXE.exists(), "axe-core")
def test_axe_finds_nothing_serious(tab):
    open_record(tab, "z2")
    found = []
    for path in (tab.url, "/", "/decide", "/rows", "/records", "/catalogue", "/new", "/run", "/x"):
        tab.goto(path)
        tab.evaluate(AXE.read_text(encoding="utf-8"))
        found += [
            (path, fault["id"], fault["nodes"][0]["html"])
            for fault in tab.evaluate("axe.run({resultTypes: ['violations']})")["violations"]
            if fault["impact"] in ("serious", "critical")
        ]
    assert not found
