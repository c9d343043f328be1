"""What a cataloguer is sent holds all that needs one."""

from pathlib import Path

import openpyxl

from marcferry.convert.report import lists, workbook

from support import BOOK_008, CHROMIUM, book, changes_csv, needs_chromium, put, run, saved

MENDED = b"".join(book(f"m{n}", text_008=put(BOOK_008, 15, "us#")) for n in range(8))
FAULTY = b"".join(
    book(f"f{n}", f"245 00$aÉcluse </script> {n}", text_008=put(BOOK_008, 15, "zz#"))
    for n in range(150)
)
RARE = book("rare", "500 ##$aNo title.")


def convert(*options):
    run("convert", saved("in.mrc", MENDED + FAULTY + RARE), "-o", "out.mrc", "--force", *options)
    return Path("out.mrc.report/report.html")


@needs_chromium
def test_any_record_can_be_found_on_the_page_and_given_a_value():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        tab = playwright.chromium.launch(executable_path=CHROMIUM).new_page()
        tab.goto(convert().resolve().as_uri())
        assert "Every proposal and finding is on this page" in tab.inner_text("header")
        tab.get_by_label("Search").fill("ECLUSE f149")
        tab.get_by_role("group", name="Only f149").get_by_label("Type a value").fill("NYU")
        assert "Écluse </script> 149" in tab.inner_text(".listed")
        with tab.expect_download() as download:
            tab.get_by_role("button", name="Save decisions").click()
        download.value.save_as("d.csv")
    convert("--decisions", "d.csv")
    typed = [row for row in changes_csv("out.mrc.report") if row["reason"].startswith("Typed")]
    assert [(row["id"], row["after"], row["kind"]) for row in typed] == [("f149", "nyu", "books")]
    assert typed[0]["title"] == "Écluse </script> 149"


@needs_chromium
def test_a_review_ends_on_the_page():
    from playwright.sync_api import sync_playwright

    twins = book("t1", "245 00$aKnots.") + book("t1", "245 00$aMore knots.")
    odd = book("o1", "245 00$aTides.", "287 ##$aOdd") + book(
        "z1", text_008=put(BOOK_008, 15, "zz#")
    )
    command = ("convert", saved("in.mrc", twins + odd + RARE), "-o", "out.mrc", "--force")
    run(*command)
    with sync_playwright() as playwright:
        tab = playwright.chromium.launch(executable_path=CHROMIUM).new_page()
        tab.goto(Path("out.mrc.report/report.html").resolve().as_uri())
        tab.evaluate("document.querySelectorAll('.item details').forEach((d) => (d.open = true))")
        sides = tab.locator(".twins > .line")
        assert [side.locator("b").inner_text() for side in sides.all()] == ["Knots.", "More knots."]
        sides.first.get_by_role("button", name="Leave out").click()
        tab.get_by_role("button", name="Add", exact=True).click()
        tab.keyboard.type("00$aFound.")
        tab.locator(".card", has_text="287").get_by_role("button", name="Seen").first.click()
        invalid = tab.locator("#proposed .decide").first
        invalid.get_by_label("Type a value").fill("nyu")
        invalid.get_by_role("button", name="Accept").click()
        for name in ("first.csv", "d.csv"):
            with tab.expect_download() as download:
                tab.get_by_role("button", name="Save decisions").click()
            download.value.save_as(name)
            tab.reload()
            tab.set_input_files("#file", name)
            tab.get_by_text("4 decisions").wait_for()
    assert "Nothing needs anyone" in run(*command, "--decisions", "d.csv").stderr
    output = Path("out.mrc").read_bytes()
    assert [text in output for text in (b"aKnots.", b"More", b"Found.", b"zz ")] == [0, 1, 1, 0]


def test_the_page_cuts_its_largest_groups_and_says_so(monkeypatch):
    monkeypatch.setattr(lists, "MOST_LISTED", 21)
    text = convert().read_text("utf-8")
    assert ("no room for 130 of" in text, '"rare"' in text) == (True, True)
    monkeypatch.setattr(lists, "_MOST_BYTES_LISTED", 1000)
    assert '"f19"' not in convert().read_text("utf-8")


def test_proposals_and_findings_are_the_last_to_leave_the_workbook(monkeypatch):
    def ids(most):
        monkeypatch.setattr(workbook, "ROWS_UNASKED", most)
        convert()
        return [
            row[3] for row in openpyxl.load_workbook("out.mrc.report/review.xlsx")["Changes"].values
        ][1:]

    assert ids(152)[-2:] == ["rare", "m0"]
    assert ids(3) == ["f0", "f1", "rare"]


def test_an_audit_of_several_inputs_is_brief_unless_one_record_is_asked_for():
    files = saved("a.mrc", MENDED), saved("b.mrc", RARE)
    run("convert", *files, "-o", "out.mrc")
    audit = ("diff", *files, "out.mrc", "--ledger", "out.mrc.report")
    assert run(*audit).stdout.split("\n") == [
        "Records: 1 identical, 8 explained, 0 unexplained, 0 rejected, 0 skipped",
        "",
        "        8  explained by country.successor",
        "",
    ]
    one = run(*audit, "--id", "m3").stdout
    assert ("m3 (record 4" in one, "m4" in one) == (True, False)
    assert run(*audit, "--id", "none").exit_code == 2
