"""The app's guards, runs and decisions file, without a browser."""

import csv
import html
import json
import re
import shlex
import shutil
import sqlite3
import time
from contextlib import closing
from itertools import product
from pathlib import Path

import lxml.html
import openpyxl
import pytest

from marcferry.convert import convert_file
from marcferry.convert.review.app import create_app
from marcferry.convert.settings.decisions import read_decisions

from support import BOOK_008, book, put, records_in, run, saved

RECORDS = b"".join(
    book(name, text_008=put(BOOK_008, 15, place))
    for name, place in (("z1", "zz#"), ("z2", "zz#"), ("u1", "us#"))
)
INVALID = ["code.invalid", "15-17", "zz#", "", "bibliographic", "008", "|||"]
ONLY_Z1 = ["code.invalid", "15-17", "zz#", "z1", "", "008", "|||"]
FORMER = ["country.successor", "15-17", "us#", "", "bibliographic", "008", "xxu"]
NOTHING, ACCEPT, DECLINE = ["", ""], ["accept", ""], ["decline", ""]
REPORT = Path("out.mrc.report")


@pytest.fixture(autouse=True)
def _in_a_folder_with_an_outside(in_a_scratch_folder, monkeypatch):
    Path("root").mkdir()
    monkeypatch.chdir("root")
    saved("in.mrc", RECORDS)


def opened(report=None):
    client = create_app(report, Path.cwd(), "secret").test_client()
    client.get("/app.js?key=secret")
    return client


def converted(*options):
    assert run("convert", "in.mrc", "-o", "out.mrc", *options).exit_code == 0
    return opened(REPORT)


def decide(client, key, state, seen=NOTHING):
    return client.post("/decisions", json={"key": key, "state": state, "seen": seen})


def finished(client, path="/run/again", **form):
    answer = client.post(path, data=form)
    assert answer.status_code == 303, answer.text
    while client.get("/run/progress").json["state"] == "running":
        time.sleep(0.02)
    return client.get("/run").text


def places(name="out.mrc"):
    return [record[2][19:22] for record in records_in(Path(name).read_bytes())]


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "elsewhere.test"},
        {"Host": "localhost:81"},
        {"Origin": "http://elsewhere.test"},
        {"Origin": "http://localhost:81"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "same-site"},
    ],
)
def test_a_request_from_elsewhere_is_refused_even_with_the_key(headers):
    client = opened()
    assert client.get("/new?key=secret").status_code == 200
    assert client.get("/new?key=secret", headers=headers).status_code == 403
    assert client.post("/run/cancel?key=secret", headers=headers).status_code == 403


def test_the_key_or_its_cookie_is_needed():
    client = create_app(None, Path.cwd(), "secret").test_client()
    for path in ("/", "/new?key=", "/new?key=sécret", "/style.css", "/nowhere"):
        assert client.get(path).status_code == 403
    cookies = [
        client.get("/new?key=secret", base_url=f"http://127.0.0.1:{port}").headers["Set-Cookie"]
        for port in (5001, 5002)
    ]
    assert cookies[0].split("=")[0] != cookies[1].split("=")[0]
    assert "HttpOnly" in cookies[0] and "SameSite" in cookies[0]
    assert client.get("/nowhere", base_url="http://127.0.0.1:5001").status_code == 404


@pytest.mark.parametrize(
    "form",
    [
        {"input": "../private.mrc"},
        {"input": "link.mrc"},
        {"input": "folder"},
        {"output": "../out.mrc"},
        {"output": "up/out.mrc"},
        {"output": "link.mrc", "replace": "on"},
        {"output": "up.mrc", "for": "koha"},
        {"copies_from": "link.mrc"},
        {"config": "codes.toml"},
        {"config": "table.toml"},
        {"config": "links.toml"},
        {"decisions": "../private.mrc"},
    ],
)
def test_a_run_stays_in_the_folder(form):
    private = saved("../private.mrc", RECORDS).resolve()
    Path("folder").mkdir()
    for link in ("link.mrc", "folder/link.mrc"):
        Path(link).symlink_to(private)
    Path("up").symlink_to(private.parent)
    saved("table.toml", '[[edit]]\nname = "a"\nlookup = "852$b"\ntable = "../private.mrc"')
    Path("up.mrc.load").symlink_to(private.parent)
    saved("codes.toml", '[copies.codes]\nlibrary = "../private.mrc"')
    saved("links.toml", '[pica]\nlink_files = ["../private.mrc"]')
    client = opened()
    answer = client.post("/new", data={"input": "in.mrc", "output": "out.mrc"} | form)
    assert answer.status_code == 400 and "leads outside" in answer.text
    survey = client.post("/new/survey", data={"input": "in.mrc"} | form).json["html"]
    assert "leads outside" in survey or form.keys() & {"output", "decisions"}
    listing = client.post("/new", data={"open": "up"}).text
    assert "in.mrc" in listing and "private.mrc" not in listing and "link.mrc" not in listing


@pytest.mark.parametrize("victim", ["../notes.mrc", "notes.mrc"])
def test_a_ledger_from_elsewhere_cannot_have_a_file_replaced(victim):
    converted()
    with closing(sqlite3.connect(REPORT / "ledger.sqlite")) as ledger, ledger:
        [[text]] = ledger.execute("SELECT value FROM run WHERE key = 'summary'")
        facts = json.loads(text)
        facts["output"]["file"] = str(saved(victim, "mine").resolve())
        ledger.execute("UPDATE run SET value = ? WHERE key = 'summary'", [json.dumps(facts)])
    assert opened(REPORT).post("/run/again").status_code == 400
    assert Path(victim).read_text() == "mine"


def test_the_command_shown_does_what_the_app_did():
    Path("in.mrc").rename("-it's here.mrc")
    run("convert", "./-it's here.mrc", "-o", "out.mrc", "--dry-run", "--for", "alma", "--derive")
    client = opened(REPORT)
    decide(client, ONLY_Z1, ["accept", "NYU"])
    page = finished(client, write="")
    assert places()[0] == "nyu"
    command = html.unescape(re.search('id="run-command">(.*?)</pre>', page)[1])
    assert "--for alma --derive" in command
    by_the_app = Path("out.mrc").read_bytes()
    Path("out.mrc").unlink()
    run(*shlex.split(command)[1:])
    assert Path("out.mrc").read_bytes() == by_the_app


def test_a_failed_or_cancelled_run_leaves_all_as_it_was():
    client = converted()
    saved("in.mrc", RECORDS * 20_000)
    before = {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}
    client.post("/run/again")
    while client.get("/run/progress").json["words"] == "Starting":
        time.sleep(0.02)
    assert "was cancelled" in finished(client, "/run/cancel")
    assert {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()} == before
    page = finished(client, "/new", input=saved("letter.txt", "Dear Sir,").name)
    assert "could not finish" in page and "letter.txt" in page


def test_a_moved_folder_is_run_where_it_now_is(monkeypatch):
    converted()
    monkeypatch.chdir(shutil.copytree(".", "../copy"))
    client = opened(REPORT)
    decide(client, FORMER, DECLINE)
    finished(client)
    assert (places()[2], places("../root/out.mrc")[2]) == ("us#", "xxu")


def test_the_runs_own_file_keeps_its_notes_and_undecided_rows():
    text = "Rule;Decision;Note\ncountry.successor;decline;Müller asked\ndate.entered;;later\n"
    client = converted("--decisions", saved("mine.csv", text.encode("cp1252")))
    assert decide(client, ["country.successor", *[""] * 6], ACCEPT, DECLINE).status_code == 200
    assert decide(client, ONLY_Z1, ["accept", "ci"]).json["state"] == ["accept", "ci#"]
    with Path("mine.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = [row[:3] for row in csv.reader(file, delimiter=";")]
    assert rows[1:] == [
        ["country.successor", "accept", "Müller asked"],
        ["date.entered", "", "later"],
        ["code.invalid", "accept", ""],
    ]
    assert [(d.id, d.after) for d in read_decisions("mine.csv")] == [("", ""), ("z1", "ci ")]
    assert client.post("/decisions/states", json=[]).json["waiting"] == 2


def test_a_workbooks_decisions_count_until_a_new_one_is_made():
    workbook = openpyxl.Workbook()
    workbook.active.append(["rule", "position", "before", "id", "kind", "field", "decision"])
    workbook.active.append(["country.successor", "", "", "", "", "", "decline"])
    workbook.active.append(["code.invalid", "15-17", "zz#", "", "", "", "accept"])
    workbook.active.append(["code.invalid", "15-17", "zz#", "z1", "books", "008", "decline"])
    workbook.save("earlier.xlsx")
    client = converted("--decisions", "earlier.xlsx")
    assert places() == ["zz#", "|||", "us#"]
    assert client.post("/decisions/states", json=[]).json["waiting"] == 0
    decide(client, ONLY_Z1, ["accept", "nyu"], DECLINE)
    decide(client, ["country.successor", *[""] * 6], NOTHING, DECLINE)
    finished(client)
    assert places() == ["nyu", "|||", "xxu"]
    assert client.post("/decisions/states", json=[]).json["waiting"] == 0


def test_two_tabs_and_an_editor_do_not_overwrite_each_other():
    client, file = converted(), REPORT / "decisions.csv"
    decide(client, INVALID, ACCEPT)
    file.write_text(file.read_text() + "date.entered,,,,decline\n")
    assert decide(opened(REPORT), FORMER, DECLINE).status_code == 200
    stale = decide(client, FORMER, ACCEPT)
    assert (stale.status_code, stale.json["state"]) == (409, DECLINE)
    assert {d.rule: d.accept for d in read_decisions(file)} == {
        "code.invalid": True,
        "date.entered": False,
        "country.successor": False,
    }


def test_codes_are_offered_by_name_and_others_refused():
    client = converted()
    codes = client.get("/decisions/codes?position=15-17&field=008&kind=books").json
    assert codes["ci#"] == "Croatia"
    assert "not a code" in decide(client, ONLY_Z1, ["accept", "qqq"]).json["problem"]
    assert not (REPORT / "decisions.csv").exists()


def test_every_route_needs_the_key_the_host_and_the_origin():
    client = converted()
    app, address = client.application, client.get("/", headers={"Accept": "text/html"}).location
    stranger, rules = app.test_client(), [*app.url_map.iter_rules()]
    assert len(rules) > 40
    for rule, root in product(rules, ("", address.rstrip("/"))):
        path = root + re.sub("<[^>]*>", "1", rule.rule)
        method = "POST" if "POST" in rule.methods else "GET"
        assert stranger.open(path, method=method).status_code == 403
        for headers in ({"Host": "elsewhere.test"}, {"Origin": "http://elsewhere.test"}):
            assert client.open(path, method=method, headers=headers).status_code == 403


def test_a_runs_address_outlasts_the_app_and_a_page_its_records():
    address = converted().get("/", headers={"Accept": "text/html"}).location
    client = opened()
    assert client.get("/").location == "/runs"
    assert f'href="{address}"' in client.get("/runs").text
    inputs = re.search('data-inputs="(.*?)"', client.get(address).text)[1]
    body = {"inputs": inputs, "changes": [{"key": FORMER, "state": DECLINE, "seen": NOTHING}]}
    run("convert", saved("other.mrc", book("u1")), "-o", "out.mrc", "--force")
    assert "other records" in client.post(f"{address}decisions/several", json=body).json["problem"]
    assert client.post("/runs/0123456789/decisions/several", json=body).status_code == 400
    assert not (REPORT / "decisions.csv").exists()


def test_what_needs_me_counts_down_to_what_the_next_run_says():
    twice = book("d", "245 00$aOne.", "245 00$aTwo.")
    saved("in.mrc", RECORDS + twice + twice + b"00050nam a2200000 broken beyond repair\x1d")
    run("convert", "in.mrc", "-o", "out.mrc")
    client = opened(REPORT)

    def still_open():
        counts = client.post("/decisions/states", json=[]).json["open"]
        return counts["rejected"], counts["proposed"], counts["findings"]

    def press(page, word):
        key = html.unescape(
            re.search(f'data-key="([^"]*{word[1]}[^"]*)"', client.get(page).text)[1]
        )
        assert decide(client, json.loads(key), [word[0], ""]).status_code == 200
        return still_open()

    assert still_open() == (1, 2, 3)
    assert press("/record/1/0", ("accept", "code.invalid")) == (1, 1, 3)
    assert press("/decide", ("decline", "code.invalid")) == (1, 0, 3)
    assert press("/record/5/0", ("skip", "record")) == (1, 0, 1)
    assert press("/record/4/0", ("seen", "field")) == (1, 0, 0)
    assert press("/records?outcome=rejected", ("skip", "record")) == (0, 0, 0)
    summary = convert_file("in.mrc", "out.mrc", decisions=REPORT / "decisions.csv", force=True)
    assert (summary.rejected, summary.proposed, summary.findings, summary.skipped) == (0, 0, 0, 2)
    assert still_open() == (0, 0, 0) and "No new decisions" in client.get("/").text


def test_corrections_are_kept_apart_and_taken_back():
    client = converted()
    title = ["correction", "", "00$aA title.", "z1", "", "245", "", "", "", ""]
    note = ["correction", "", "", "z1", "", "500", "", "", "", ""]
    assert "indicators" in decide(client, title, ["accept", "New."]).json["problem"]
    decide(client, title, ["accept", "00$aOld one."])
    decide(client, title, ["accept", "00$aNew one."], ["accept", "00$aOld one."])
    for text in ("##$aFirst.", "##$aSecond.", "##$aThird."):
        decide(client, note, ["accept", text])
    decide(client, note, NOTHING, ["accept", "##$aSecond."])
    convert_file("in.mrc", "out.mrc", decisions=REPORT / "decisions.csv", force=True)
    fields = records_in(Path("out.mrc").read_bytes())[0][3:]
    assert fields == ["245 00$aNew one.", "500 ##$aFirst.", "500 ##$aThird."]
    assert client.post("/decisions/states", json=[title]).json["waiting"] == 0
    assert 'data-original="00$aA title.">00$aNew one.<' in client.get("/record/1/0").text


def test_an_audit_holds_only_for_the_files_as_they_were():
    client = converted()
    finished(client, "/finish/audit")
    assert "Passed" in opened(REPORT).get("/finish").text
    saved("out.mrc", Path("out.mrc").read_bytes().replace(b"A title.", b"<b>x</b>", 1))
    page = client.get("/finish").text
    assert "no longer holds" in page and "Passed" not in page
    finished(client, "/finish/audit")
    page = client.get("/finish/audit").text
    assert "Failed" in page and "&lt;b&gt;x" in page and "<b>x" not in page
    assert "<b>x</b>" in client.get("/finish/audit?csv", buffered=True).text


@pytest.mark.parametrize("query", ["name=in.mrc", "name=../a.mrc", "name=a.mrc&folder=..", "name="])
def test_an_added_file_replaces_none_and_stays_in_the_folder(query):
    assert opened().post(f"/files?{query}", data=b"new").status_code == 400
    assert [path.name for path in Path("..").rglob("*.*")] == ["in.mrc"]
    assert Path("in.mrc").read_bytes() == RECORDS


def test_a_decision_on_a_record_that_is_not_there_is_shown_and_can_be_taken_back():
    rows = "rule,id,field,after,decision\nrecord,gone,,,skip\ncorrection,lost,500,##$aA.,accept\n"
    client = converted("--decisions", saved("mine.csv", rows + "record,z1,,,skip\n"))
    listed = lxml.html.fromstring(client.get("/decide/saved").text)
    missed = listed.xpath("//*[@class='item line'][contains(., 'No such record')]/button/@value")
    assert len(missed) == 2
    for cells in missed:
        client.post("/decide/saved", data={"cells": cells})
    assert client.post("/decisions/states", json=[]).json["open"]["misses"] == 0
    assert [each.id for each in read_decisions("mine.csv")] == ["z1"]


def test_splitting_otherwise_takes_the_runs_own_earlier_parts_away():
    client = converted("--split", "2")
    theirs = saved("out-0002.mrc", book("someone's work"))
    form = {"again": "", "input": "in.mrc", "output": "out.mrc", "split": "kind", "replace": "on"}
    page = finished(client, "/new", **form)
    assert {file.name for file in Path().glob("out*.mrc")} == {"out-bibliographic.mrc", theirs.name}
    assert "0002.mrc is not from" in page and "0001.mrc" not in page and "--force" in page


def test_following_the_advice_clears_a_batch_and_keeps_the_rest():
    def title(name, year, pictures="####"):
        text = put(put(put(put(BOOK_008, 0, year), 7, "1968"), 18, pictures), 39, "#")
        return book(name, "245 00$aA title.", "300 ##$a9 p. :$bill.", text_008=text)

    records = [title(f"c{number}", "99", "a###") for number in range(60)]
    records += [title(f"p{number}", "75") for number in range(40)]
    saved("in.mrc", b"".join(records))
    client = converted()
    assert client.post("/decisions/states", json=[]).json["open"]["blanks"] == 1
    for item in lxml.html.fromstring(client.get("/decide").text).xpath("//*[@data-advice]"):
        key = json.loads(item.xpath(".//@data-key")[0])
        assert decide(client, key, [item.get("data-advice"), ""]).status_code == 200
    assert client.post("/decisions/states", json=[]).json["open"]["blanks"] == 0
    convert_file("in.mrc", "out.mrc", decisions=REPORT / "decisions.csv", force=True)
    written = records_in(Path("out.mrc").read_bytes())
    assert [record[1][4] for record in written if "|" in record[2]] == ["p"] * 40
