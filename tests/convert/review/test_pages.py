import re
import shutil
import sqlite3
import time
from contextlib import closing
from html import unescape
from pathlib import Path

import pytest
from lxml import html

from marcferry.convert import convert_file
from marcferry.convert.review.app import create_app
from marcferry.convert.review.catalogue import FOLDER_NAME, cache, release

from support import BOOK_008, FIXTURES, ROOT, book, put, records_in, saved

PAGES = ["/", "/decide", "/rows", "/records", "/catalogue", "/record/1/0"]
FROM_US = put(BOOK_008, 15, "us#")


@pytest.fixture(scope="module")
def app(tmp_path_factory):
    return create_app(None, tmp_path_factory.getbasetemp(), "key")


class Browser:
    def __init__(self, app, report):
        app.config.update(REPORT=Path(report).resolve(), TESTING=True)
        self.client = app.test_client()
        self.client.get("/style.css?key=key")

    def get(self, address):
        response = self.client.get(address, buffered=True)
        assert response.status_code == 200, response.text
        return response

    def find(self, address, path):
        return html.fromstring(self.get(address).text).xpath(path)

    def text(self, address, path="//main"):
        return " ".join(" ".join(e.text_content() for e in self.find(address, path)).split())

    def count(self, address):
        return int(self.text(address, "//*[@class='line found']//b").split()[0])


@pytest.fixture
def opened(app):
    def opened(source, output="out.mrc", **options):
        source = saved("in.mrc", source) if isinstance(source, bytes) else source
        return Browser(app, convert_file(source, output, **options).report)

    return opened


def test_every_count_leads_to_as_many_records(opened):
    browser = opened(FIXTURES / "marc-legacy.mrk")
    links = {
        link.get("href"): int(figure[1])
        for page in ("/", "/decide", "/catalogue")
        for link in browser.find(page, "//main//a[starts-with(@href, '/r')]")
        if not link.get("href").startswith("/record/")
        and (figure := re.search(r"(\d+)(?: rows?| records?)?$", link.text_content()))
    }
    assert len(links) > 30
    assert {address: browser.count(address) for address in links} == links


def test_a_holdings_record_made_for_an_export_has_a_page_for_its_rows(opened):
    source = FIXTURES / "symphony-titles.mrk"
    browser = opened(source, "out.pica", profile="k10plus", copies="auto")
    linked = set(browser.find("/rows", "//main//a[starts-with(@href, '/record/')]/@href"))
    [made, *_] = sorted(link for link in linked if "/1000000" in link)
    assert "made this record from a copy" in browser.text(made)
    assert "/record/1/0" in browser.find(made, "//main//a/@href")
    assert not browser.find(made, "//button[contains(., 'Leave')]")


def test_a_trait_is_followed_from_one_input_into_the_next(opened):
    noted = ("245 00$aA title.", "500 ##$aA note.")
    first = saved("1.mrc", book("a", *noted) + book("b"))
    browser = opened([first, saved("2.mrc", book("c")), saved("3.mrc", book("d", *noted))])
    assert browser.get("/records.txt?has=500$a").text.split() == ["a", "d"]
    assert browser.find("/record/4/0?has=500", "//main//a[@rel]/@href") == ["/record/1/0?has=500"]
    assert browser.count("/records?has=600") == 0


def test_search_folds_accents_and_case_and_markup_stays_text(opened):
    browser = opened(
        book("a", "245 00$aÉtudes <script>x</script>", text_008=FROM_US)
        + book("b", "245 00$aŁódź e\u0301tudes.")
        + book("c")
    )
    assert browser.count("/records?q=ETUDES") == 2
    assert browser.count("/records?q=etudes+lodz") == browser.count("/rows?q=etudes") == 1
    assert browser.count("/records?q=%25") == 0
    for page in PAGES:
        assert not browser.find(page, "//main//script")
    assert "Études <script>x</script>" in browser.text("/record/1/0", "//h1")


def test_pages_and_neighbours_stay_within_the_filter(opened):
    browser = opened(
        b"".join(book(f"b{n}", text_008=FROM_US if n % 2 else BOOK_008) for n in range(1, 121))
    )
    [later] = browser.find("/rows?value=xxu", "//a[@rel='next']/@href")
    records = browser.find(later, "//p[@class='whose']/a/@href")
    assert records == [f"/record/{n}/0?value=xxu" for n in range(101, 121, 2)]
    assert browser.find(records[1], "//main//a[@rel]/@href") == [records[0], records[2]]
    assert browser.get("/records.txt?value=xxu").text.split() == [f"b{n}" for n in range(1, 121, 2)]
    assert len(records_in(browser.get("/records.mrc?value=xxu").data)) == 60


@pytest.mark.parametrize("dry_run", [False, True])
def test_a_change_is_marked_and_explained(opened, dry_run):
    browser = opened(book("a", text_008=FROM_US), dry_run=dry_run)
    assert browser.text("/record/1/0", "//*[@class='field was']//mark") == "us#"
    assert browser.text("/record/1/0", "//*[@class='field now']//mark") == "xxu"
    assert "United States" in browser.text("/record/1/0", "//tr[@class='differs']")
    [key] = browser.find("/record/1/0", "//*[@class='item row']//@data-key")
    assert unescape(key).startswith('["country.successor", "15-17", "us#", "a"')


@pytest.mark.parametrize(
    ("name", "output", "options", "shown"),
    [
        ("notis-catalogue.txt", "out.mrc", {}, "As it came: NOTIS"),
        ("gnd-authorities.pica", "out.pica", {"dry_run": True}, "would become: PICA+"),
        ("marc-legacy.mrk", "out.pica", {}, "became: PICA+"),
        ("marc-legacy.mrk", "out.notis", {"dry_run": True}, "would become: NOTIS"),
        ("cbs-title-with-copies.cbs", "out.mrc", {"target": "koha"}, "Became items"),
    ],
)
def test_every_record_of_every_system_opens(opened, name, output, options, shown):
    browser = opened(FIXTURES / name, output, **options)
    pages = [
        browser.text(link) for link in browser.find("/records", "//*[@class='item line']//@href")
    ]
    assert shown in pages[0]
    assert all("The whole record" in page for page in pages)


def test_a_rejected_record_leads_to_its_cause_and_raw_text(opened):
    browser = opened(book("a") + b"00050nam a2200000 broken \xff beyond repair\x1d" + book("c"))
    [link] = browser.find("/records?outcome=rejected", "//*[@class='item line']//@href")
    assert "Kept in rejected.mrc" in browser.text(link)
    assert "broken {FF} beyond repair" in browser.text(link, "//pre")


def test_a_changed_input_is_not_shown(opened):
    browser = opened(book("a", "245 00$aThe first."))
    assert "As it came" in browser.text("/record/1/0")
    saved("in.mrc", book("a", "245 00$aAn impostor."))
    page = browser.text("/record/1/0")
    assert "in.mrc has changed since the run" in page
    assert "The first." in page
    assert "impostor" not in page


@pytest.mark.parametrize("format", ["1", "2"])
def test_a_released_ledger_opens_on_every_page(app, format):
    stored = ROOT / "tests" / "stored" / format
    Path("old").mkdir()
    shutil.copytree(stored, ".", dirs_exist_ok=True)
    with closing(sqlite3.connect("old/ledger.sqlite")) as database:
        database.executescript((stored / "ledger.sql").read_text(encoding="utf-8"))
    browser = Browser(app, "old")
    assert all(map(browser.text, [*PAGES, "/setup", "/setup/copies", "/finish", "/copies"]))
    assert "xxu" in browser.text("/record/1/0", "//*[@class='field now']//mark")


def test_a_large_run_is_indexed_in_the_background_and_again_after_a_new_run(opened, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(cache, "_FEW_RECORDS", 0)
        browser = opened(book("a", text_008=FROM_US))
        assert "Refresh" in browser.get("/records").headers
        assert browser.count("/rows") == 1
        while "Refresh" in browser.get("/records").headers:
            time.sleep(0.1)
        assert browser.count("/records") == 1
    release(Path("out.mrc.report"))
    assert opened(book("a") + book("b"), force=True).count("/records") == 2
    assert len(list(Path("out.mrc.report", FOLDER_NAME).iterdir())) == 1


@pytest.mark.parametrize(
    ("address", "status"), [("/record/9/0", 404), ("/rows?start=x", 400), ("/records.exe", 404)]
)
def test_a_wrong_address_gets_a_page(opened, address, status):
    assert opened(book("a")).client.get(address).status_code == status


def test_a_field_that_several_edits_touched_shows_once(opened):
    config = """edit = [
        { name = "a", move = "999", to = "945" },
        { name = "b", replace = "945$a", pattern = "old", with = "new" },
        { name = "c", delete = "945$x" },
    ]"""
    record = book("a", "245 00$aA title.", "999 ##$aold one$xjunk", "999 ##$aother")
    browser = opened(record, config=saved("site.toml", config))
    sides = [
        browser.text("/record/1/0", f"//*[@class='edited']//*[@class='field {side}']")
        for side in ("was", "now")
    ]
    assert sides == ["999##$aold one$xjunk 999##$aother", "945##$anew one 945##$aother"]


def test_with_no_copies_and_no_edits_neither_is_shown(opened):
    browser = opened(book("a"))
    assert not re.search("cop(y|ies)|edit", browser.text("/") + browser.text("/finish"), re.I)
    assert "Copies" not in browser.text("/setup", "//main//nav")


def test_a_files_name_stays_text(opened):
    name = "<img src=x>\"'&.mrc"
    browser = opened(saved(name, book("a")), f"out{name}")
    for page in ("/", "/runs", "/new?again", "/setup", "/finish", "/compare"):
        assert name in browser.text(page)
        assert not browser.find(page, "//img")


def test_a_skipped_record_is_shown_as_a_record(opened):
    decisions = saved("d.csv", "rule,id,decision\nrecord,a,skip")
    browser = opened(book("a", "245 00$aLeft out.") + book("b"), decisions=decisions)
    assert "Left out. (a)" in browser.text("/records?outcome=skipped")
    assert browser.text("/record/1/0", "//h1") == "Left out."
    assert "24500$aLeft out." in browser.text("/record/1/0", "//*[@class='card pane']")
    assert browser.find("/record/1/0", "//button[@value='skip']/@aria-pressed") == ["true"]
