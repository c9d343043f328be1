"""Three migrations as a librarian does them: from an empty folder, by clicking and typing."""

import csv
import os
import re
import shlex
import threading
import tomllib
from pathlib import Path

import pytest
from waitress.server import create_server

from marcferry.convert.review.app import create_app

from support import (
    BOOK_008,
    CHROMIUM,
    FIXTURES,
    NODE_MODULES,
    book,
    needs,
    needs_chromium,
    put,
    records_in,
    run,
    saved,
)

AXE = NODE_MODULES / "axe-core" / "axe.min.js"
AXE_OPTIONS = {"resultTypes": ["violations"], "preload": False}
pytestmark = [needs_chromium, needs(AXE.exists(), "axe-core")]
sync_api = pytest.importorskip("playwright.sync_api")
expect = sync_api.expect

# Without these Chromium has much less to do. The list takes the place of Playwright's own.
UNUSED = (
    "WebUIOmniboxPopup,WebUIOmniboxAimPopup,RenderDocument,SpareRendererForSitePerProcess,"
    "PaintHolding,MediaRouter,DialMediaRouteProvider,GlobalMediaControls,Translate,"
    "OptimizationHints,HttpsUpgrades,AvoidUnnecessaryBeforeUnloadCheckSync"
)
THRIFT = ["--disable-gpu", "--disable-software-rasterizer", f"--disable-features={UNUSED}"]
MARKUP = "<img src=x onerror=alert(1)></script>"
RECORDS = b"".join(
    book(name, f"245 00$a{MARKUP} {name}", text_008=put(BOOK_008, 15, place))
    for name, place in (("z1", "zz#"), ("z2", "zz#"), ("u1", "us#"))
)


@pytest.fixture(scope="module")
def browser():
    expect.set_options(timeout=60_000)
    with sync_api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=THRIFT)


@pytest.fixture
def tab(browser):
    """At the first page of an app that was started in this test's folder."""
    server = create_server(create_app(None, Path.cwd(), "secret"), host="127.0.0.1", port=0)
    threading.Thread(target=server.run, daemon=True).start()
    context = browser.new_context(base_url=f"http://127.0.0.1:{server.effective_port}")
    context.set_default_timeout(60_000)
    faults = []
    context.on("weberror", lambda error: faults.append(error.error))
    tab = context.new_page()
    tab.goto("/?key=secret")
    yield tab
    context.close()
    server.task_dispatcher.shutdown()
    server.trigger.pull_trigger(lambda: server.asyncore.close_all(server._map))
    assert not faults


def click(place, name):
    button, link = (place.get_by_role(role, name=name, exact=True) for role in ("button", "link"))
    button.or_(link).first.click()


def go(tab, *names):
    for name in names:
        with tab.expect_navigation():
            click(tab, name)


def finish(tab, button):
    click(tab, button)
    expect(tab.get_by_role("heading", name="The run is finished")).to_be_visible()


def add(tab, file):
    with tab.expect_file_chooser() as chooser:
        click(tab, "Add a file from elsewhere…")
    chooser.value.set_files(file)


def audit(tab):
    go(tab, "Finish", "Audit the output")
    expect(tab.locator(".verdict")).to_contain_text("Passed")


def look_over(tab):
    """The page is accessible, fits a telephone, and names no option as the way out."""
    tab.evaluate(AXE.read_text(encoding="utf-8"))
    violations = tab.evaluate("async (how) => (await axe.run(how)).violations", AXE_OPTIONS)
    serious = [each for each in violations if each["impact"] in ("serious", "critical")]
    assert [(each["id"], each["nodes"][0]["html"]) for each in serious] == []
    said = tab.inner_text("main").partition("The same at the command line")[0]
    assert "/finish/load" in tab.url or not re.findall(r"\s--[a-z]+|\[[a-z]+[.\]]", said)
    for name, width in (("narrow", 380), ("wide", 1280)):
        tab.set_viewport_size({"width": width, "height": 800})
        assert tab.evaluate("document.documentElement.scrollWidth") <= width
        if folder := os.environ.get("SCREENSHOTS"):
            title = re.sub(r"\W+", "-", tab.title())
            tab.screenshot(path=f"{folder}/{title}-{name}.png", full_page=True)


def settle_everything(tab):
    go(tab, "Decide")
    for control in tab.locator(":is(#proposed, #finding) .groups").all():
        control.locator("[value=accept], [value=seen]").first.click()
    if tab.locator("#blanks").count():
        click(tab, "Keep all")
        expect(tab.locator("#app-said")).to_have_text("Kept: all blanks")
    for count in tab.locator("[data-open]").all():
        expect(count).to_have_text("0")


def the_command_gives_the_same(tab, output):
    command, by_the_app = tab.inner_text("#run-command"), Path(output).read_bytes()
    assert "--force" not in command
    assert run(*shlex.split(command)[1:], "-o", f"same-{output}").exit_code == 0
    assert Path(f"same-{output}").read_bytes() == by_the_app


def test_notis_to_marc_21_with_a_round_trip(tab):
    add(tab, FIXTURES / "notis-catalogue.txt")
    expect(tab.locator("#survey")).to_contain_text("3 authority records")
    tab.get_by_label("Output file").fill("new.mrc")
    finish(tab, "Try it first")
    assert not Path("new.mrc").exists()

    go(tab, "Set up")
    tab.get_by_label("Leave out deleted records").check()
    tab.get_by_label("MARC organization code").fill("ZZU")
    tab.get_by_label("Processing unit").fill("zz")
    go(tab, "Save")
    expect(tab.get_by_label("Processing unit")).to_be_focused()
    expect(tab.get_by_role("alert")).to_contain_text("must be two capitals")
    expect(tab.get_by_label("MARC organization code")).to_have_value("ZZU")
    look_over(tab)
    tab.get_by_label("Processing unit").fill("ZZ")
    with tab.expect_navigation():
        tab.keyboard.press("Enter")
    expect(tab.get_by_label("Processing unit")).to_be_focused()

    settle_everything(tab)
    look_over(tab)
    go(tab, "Finish")
    finish(tab, "Write the output")
    the_command_gives_the_same(tab, "new.mrc")
    assert [record[0][9] for record in records_in(Path("new.mrc").read_bytes())].count("d") == 0
    go(tab, "Overview")
    needs = tab.locator(".question", has_text="What needs me?")
    expect(needs).to_contain_text("Nothing needs anyone")
    audit(tab)

    tab.get_by_label("Export to").select_option("NOTIS screens")
    finish(tab, "Export and check")
    expect(tab.locator(".verdict")).to_contain_text("Passed")
    assert "ZZ" in Path("new-export.notis").read_text(encoding="utf-8")
    look_over(tab)


def test_symphony_to_koha(tab):
    add(tab, FIXTURES / "symphony-titles.mrk")
    tab.get_by_label("Target system").select_option("Koha")
    tab.get_by_label("Output file").fill("koha.mrc")
    expect(tab.locator("#survey")).to_contain_text(re.compile("949.*Symphony.*HARBOURSIDE", re.S))
    look_over(tab)
    finish(tab, "Try it first")
    go(tab, "Review this run")
    look_over(tab)

    go(tab, "Set them up")
    tab.get_by_label("Staff note comes from").fill("949 $l")
    expect(tab.locator(".goes").first).to_contain_text("$xSTACKS")
    look_over(tab)
    with tab.expect_navigation():
        click(tab.locator("form"), "Library")
    assert tab.locator(".codes code").all_inner_texts()[0] == "MAIN"
    tab.get_by_label("What HARBOURSIDE becomes").fill("HARB")
    tab.keyboard.press("Enter")
    look_over(tab)
    go(tab, "Keep them as they are", "Edits", "Add an edit")

    tab.get_by_label("What to do").select_option("Replace some text")
    tab.get_by_label("Field or subfield").fill("260$a")
    tab.get_by_label("Text to find", exact=True).fill("Me.")
    tab.get_by_label("Put in its place").fill("Maine")
    expect(tab.locator("#trial")).to_contain_text("It changes 2 of 5 records")
    expect(tab.locator("#trial .now").first).to_contain_text("Portland, Maine :")
    look_over(tab)
    go(tab, "Save the edit")

    tab.get_by_label("Find a record by id or title").fill("a1001")
    with tab.expect_navigation():
        tab.keyboard.press("Enter")
    with tab.expect_navigation():
        tab.get_by_role("link", name="Tides of the northern").click()
    tab.get_by_text("Correct, add or delete a field").click()
    tab.get_by_role("textbox", name="650").fill("#0$aTides$zMaine.")
    click(tab.get_by_role("group", name="300"), "Delete")
    tab.get_by_label("A new field").fill("500 ##$aCost {dollar}5.")
    click(tab, "Add")
    expect(tab.locator("#additions")).to_contain_text("is added")
    look_over(tab)
    go(tab, "Records", "Trajekti Jadrana / Ivo Marević.")
    click(tab, "Leave this record out")
    finish(tab, "Write the output")
    the_command_gives_the_same(tab, "koha.mrc")

    titles = {record[1]: record for record in records_in(Path("koha.mrc").read_bytes())}
    tides = "\n".join(titles["001 a1001"])
    for text in ("$aHARB$bHARB", "$xSTACKS", "Maine :", "$aTides$zMaine.", "500 ##$aCost $5."):
        assert text in tides
    assert "\n300 " not in tides and "001 a1002" not in titles
    audit(tab)
    look_over(tab)
    go(tab, "Open the instructions")
    expect(tab.locator("main")).to_contain_text("HARB")
    look_over(tab)
    go(tab, "Finish")
    tab.get_by_label("What Koha gave back").select_option("koha.mrc")
    go(tab, "Compare")
    expect(tab.get_by_role("row", name="Copies")).to_be_visible()
    look_over(tab)


def test_one_library_out_of_k10plus(tab):
    add(tab, FIXTURES / "k10plus-titles.pica")
    tab.get_by_label("Target system").select_option("FOLIO")
    tab.get_by_label("Output file").fill("ours.mrc")
    finish(tab, "Try it first")
    go(tab, "Set them up")
    ours = tab.get_by_role("group", name="Libraries to keep").get_by_role("checkbox").last
    ours.check()
    library = ours.get_attribute("value")
    tab.get_by_label("Titles that then have no copy").select_option("Leave them out")
    go(tab, "Save")
    finish(tab, "Write the output")
    assert tomllib.loads(Path("ours.mrc.toml").read_text())["copies"]["only"] == [library]
    with Path("ours.mrc.report/copies.csv").open(encoding="utf-8-sig", newline="") as file:
        carried = [copy for copy in csv.DictReader(file) if copy["outcome"] == "carried"]
    assert [copy["call_number"] for copy in carried] == ["61/4400"]
    assert [record[0][10] for record in records_in(Path("ours.mrc").read_bytes())] == ["a", "x"]
    go(tab, "3 skipped")
    look_over(tab)
    audit(tab)
    with tab.expect_navigation():
        tab.get_by_role("link", name="See the result").click()
    look_over(tab)

    go(tab, "Compare files")
    tab.get_by_label("The earlier file").select_option("k10plus-titles.pica")
    tab.get_by_label("The later file").select_option("ours.mrc")
    look_over(tab)
    go(tab, "Compare")
    expect(tab.get_by_role("heading", name="By record")).to_be_visible()
    look_over(tab)


def decisions(report):
    file = Path(report, "decisions.csv")
    rows = csv.DictReader(file.read_text().splitlines()) if file.exists() else ()
    return [(row["id"], row["decision"], row["after"]) for row in rows]


def test_a_page_belongs_to_its_run(tab):
    run("convert", saved("in.mrc", RECORDS), "-o", "a.mrc")
    tab.goto("/")
    look_over(tab)
    go(tab, "a.mrc", "Decide")
    other = tab.context.new_page()
    other.goto("/new")
    other.get_by_label("in.mrc").check()
    other.get_by_label("Output file").fill("b.mrc")
    finish(other, "Run")

    click(tab, "Decline")
    expect(tab.locator("#app-waiting")).to_have_text("1 decision saved, not yet run")
    assert (decisions("a.mrc.report"), decisions("b.mrc.report")) == ([("", "decline", "")], [])
    go(tab, "Records")
    expect(tab.locator(".app-home b")).to_have_text("a.mrc")
    assert MARKUP in tab.inner_text("main") and not tab.locator("main img").count()


def test_a_typed_value_outlives_whatever_is_clicked_next(tab):
    run("convert", saved("in.mrc", RECORDS), "-o", "a.mrc")
    tab.goto("/runs")
    go(tab, "a.mrc")
    tab.goto(f"{tab.url}record/1/0")
    page, control = tab.url, tab.get_by_role("group", name="Only in z1").first
    box = control.get_by_label("Type a value")

    def enter_and_accept():
        box.press("Enter")
        click(control, "Accept")

    next_things = {
        "nyu": lambda: click(control, "Accept"),
        "cau": enter_and_accept,
        "txu": lambda: control.get_by_role("button", name="Accept").dblclick(),
        "meu": lambda: box.press("Tab"),
        "ohu": lambda: tab.get_by_label("Find a record by id or title").click(),
        "ilu": lambda: [click(tab, "Keys"), click(tab, "Close")],
        "wau": lambda: [go(tab, "Next →"), tab.goto(page)],
        "oru": lambda: [go(tab, "Options"), tab.goto(page)],
    }
    for code, do in next_things.items():
        box.fill(code)
        do()
        tab.evaluate("queue")
        expect(box).to_have_value(code)
        assert decisions("a.mrc.report") == [("z1", "accept", code)]

    for name in ("Accept", "Run again", "Overview"):
        box.fill(f"q{name[0]}q")
        click(tab, name)
        expect(tab.get_by_role("alert")).to_contain_text(f'"q{name[0]}q" is not a code')
        assert (tab.url, box.input_value()) == (page, f"q{name[0]}q")
    box.fill("nyu")
    click(control, "Decline")
    expect(tab.locator("#app-said")).to_contain_text("Declined")
    click(tab, "Undo")
    expect(box).to_have_value("nyu")
    box.fill("vtu")
    finish(tab, "Run again")
    assert records_in(Path("a.mrc").read_bytes())[0][2][19:22] == "vtu"
