"""Settings, edits and look-up tables, as the forms save them."""

import csv
import json
import tomllib
from pathlib import Path

import openpyxl
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from lxml import html
from werkzeug.datastructures import MultiDict

from marcferry.convert import convert_file
from marcferry.convert.review.app import create_app
from marcferry.convert.review.setup import edit_form
from marcferry.convert.review.setup.config_file import put
from marcferry.convert.review.setup.toml_text import rewritten

from support import book, records_in, saved

MARKUP = "<script>x</script>"
RECORDS = b"".join(
    book(f"b{number}", "245 00$aA title (1.).", f"952 ##$a{place}")
    for number, place in enumerate(("ref", "main", "main", "=1+1", MARKUP))
)
COMMENTED = """\
# Our settings
organization = "ZZU"  # asked LC in May
skip_deleted = true  # they are junk

# Vendors' fields
[[edit]]
name = "vendors"  # a # and a "quote"
delete = "99X"

# The batch note
[[edit]]
name = "batch"
add = "949 ##$aMigrated"

# For the way back
[cbs]
library = "0420"
"""


def opened(config=None):
    report = convert_file(saved("in.mrc", RECORDS), "out.mrc", config=config).report
    client = create_app(report, Path.cwd(), "secret").test_client()
    client.get("/app.js?key=secret")
    return client


def form_on(client, address):
    """What a browser would send of the page's form, untouched."""
    answer = client.get(address) if isinstance(address, str) else address
    return dict(html.fromstring(answer.text).xpath("//main//form")[0].form_values())


def mistakes_in(answer):
    assert answer.status_code == 400
    found = html.fromstring(answer.text).xpath("//*[@class='mistake']")
    return {each.get("id").removesuffix("-mistake"): each.text for each in found}


def converted_again(config):
    convert_file("in.mrc", "out.mrc", config=config, force=True)
    return records_in(Path("out.mrc").read_bytes())


def test_comments_stay_where_they_were():
    client = opened(saved("site.toml", COMMENTED.replace("\n", "\r\n").encode()))
    form = form_on(client, "/setup") | {"organization": "ABC", "local_field": "989"}
    assert client.post("/setup", data=form).status_code == 303
    expected = COMMENTED.replace('"ZZU"', '"ABC"').replace("junk\n", 'junk\nlocal_field = "989"\n')
    assert Path("site.toml").read_bytes().decode() == expected.replace("\n", "\r\n")
    assert "New settings saved" in client.get("/").text


def test_an_edit_moves_with_its_comment_and_one_that_goes_leaves_it():
    values = tomllib.loads(COMMENTED)
    moved = rewritten(COMMENTED, values | {"edit": values["edit"][::-1]})
    assert moved.index('# The batch note\n[[edit]]\nname = "batch"') < moved.index("# Vendors")
    assert "# For the way back\n[cbs]" in moved
    emptied = rewritten(COMMENTED, {"cbs": values["cbs"]})
    assert all(each in emptied for each in ("# they are junk", '# a # and a "quote"', "# Vendors"))


TEXTS = st.text(st.characters(codec="utf-8"), max_size=5) | st.just("\n[[edit]]\n# no comment")


EDITS = st.lists(
    st.fixed_dictionaries(
        {"name": st.sampled_from(["vendors", "batch", "new"]), "delete": TEXTS},
        optional={"where": st.dictionaries(TEXTS, TEXTS, min_size=1, max_size=2)},
    ),
    min_size=1,
    unique_by=lambda edit: edit["name"],
)
KEYS = "organization cbs.library pica.link_files copies.only copies.codes.type copies.from.url"
CHANGES = st.tuples(st.just("edit"), EDITS | st.none()) | st.tuples(
    st.sampled_from(KEYS.split()), TEXTS | st.lists(TEXTS, max_size=2) | st.none()
)


@given(
    st.sampled_from(
        [
            "",
            COMMENTED,
            'pica.links = "bare" # c\ncopies = { tag = "949" } # d',
            '# c\n[copies.codes] # d\nlibrary = "a"\n[cbs]\na = 1\n[copies.default]\ntype = "a"',
        ]
    ),
    st.lists(CHANGES, min_size=1, max_size=6),
)
@example("", [("copies.codes.type", "a.csv"), ("copies.only", ["A"])])
def test_any_changes_are_saved_and_no_comment_is_lost(text, changes):
    new, values = text, tomllib.loads(text)
    for key, value in changes:
        put(values, key, value)
        new = rewritten(new, values)
        assert tomllib.loads(new) == values
    comments = ("# Our settings", "# asked LC in May", "# The batch note", "# c", "# d")
    assert [each for each in comments if each in text and each not in new] == []


def test_a_change_made_elsewhere_is_kept_or_shown():
    client = opened(saved("site.toml", 'organization = "ZZU"\n'))
    form = form_on(client, "/setup")
    saved("site.toml", 'organization = "THEIRS"\n')
    assert client.post("/setup", data=form | {"local_field": "989"}).status_code == 303
    theirs = Path("site.toml").read_text()
    assert tomllib.loads(theirs) == {"organization": "THEIRS", "local_field": "989"}

    refused = client.post("/setup", data=form | {"organization": "MINE"})
    assert "THEIRS" in mistakes_in(refused)["organization"]
    assert Path("site.toml").read_text() == theirs
    client.post("/setup", data=form_on(client, refused))
    assert tomllib.loads(Path("site.toml").read_text())["organization"] == "MINE"

    whole = form_on(client, "/setup/text")
    saved("site.toml", "# theirs again\n")
    assert "elsewhere" in mistakes_in(client.post("/setup/text", data=whole))["text"]
    assert Path("site.toml").read_text() == "# theirs again\n"


@pytest.mark.parametrize(
    ("page", "field", "typed", "said"),
    [
        ("/setup", "local_field", "245", "must be a local tag"),
        ("/setup", "target.move", "999 945", "two parts"),
        ("/setup", "target.move", "245 = 945", "not a tag that a target owns"),
        ("/setup/copies", "copies.from.barcode", "$i $j", "cannot be joined"),
        ("/setup/copies", "copies.default.price", "dear", "a price such as"),
        ("/setup/text", "text", "organization = ZZU", "line 1"),
    ],
)
def test_a_mistake_is_shown_at_its_field_and_nothing_is_saved(page, field, typed, said):
    client = opened()
    answer = client.post(page, data=form_on(client, page) | {field: typed})
    assert said in mistakes_in(answer)[field]
    assert form_on(client, answer)[field].strip() == typed
    assert not Path("out.mrc.toml").exists()


def test_settings_cannot_name_a_file_outside_the_folder():
    client = opened()
    for page, key in (("/setup", "pica.link_files"), ("/setup/copies", "copies.file")):
        answer = client.post(page, data=form_on(client, page) | {key: "../theirs"})
        assert "leads outside" in mistakes_in(answer)["form"]


def test_all_mistakes_are_shown_at_once():
    client = opened()
    form = form_on(client, "/setup") | {"local_field": "24", "target.move": "999 to 945"}
    assert mistakes_in(client.post("/setup", data=form)).keys() == {"local_field", "target.move"}


def test_a_broken_file_is_opened_as_text():
    client = opened(saved("site.toml", ""))
    saved("site.toml", "organisation = 1")
    page = client.get("/setup", follow_redirects=True)
    assert form_on(client, page)["text"].strip() == "organisation = 1"
    assert client.get("/").status_code == 200


@pytest.mark.parametrize(
    ("form", "field"),
    [
        ({"verb": "move", "subject": "95", "to": "945"}, "subject"),
        ({"verb": "move", "subject": "952", "to": "945$a"}, "to"),
        ({"verb": "add", "add": "949 Migrated"}, "add"),
        ({"verb": "replace", "subject": "245", "pattern": "(", "is_pattern": "on"}, "pattern"),
        ({"verb": "delete", "subject": "952", "place": "a", "match": "is", "text": "b"}, "where"),
        ({"verb": "delete", "subject": "952", "name": "Größe"}, "name"),
        ({"verb": "lookup", "subject": "952"}, "subject"),
    ],
)
def test_a_mistaken_edit_is_shown_at_its_field(form, field):
    assert [*mistakes_in(opened().post("/setup/edit", data=form))] == [field]
    assert not [*Path().glob("*.toml"), *Path().glob("*.csv")]


def test_the_preview_counts_what_the_run_then_changes():
    client = opened()
    client.post("/setup/edit", data={"verb": "move", "subject": "952", "to": "945"})
    form = {"verb": "replace", "subject": "245$a", "pattern": " (1.)", "with": "\\"}
    form |= {"place": "945$a", "match": "is", "text": "main"}
    trial = client.post("/setup/edit/preview", data=form).json
    assert (trial["changed"], trial["tried"], trial["next"]) == (2, 5, None)
    assert client.post("/setup/edit/preview?start=3", data=form).json["changed"] == 1
    client.post("/setup/edit", data=form)
    titles = [record[3] for record in converted_again("out.mrc.toml")]
    assert titles.count("245 00$aA title\\.") == 2


@given(
    st.text("a.$^\\(", min_size=1, max_size=4),
    st.text("a.$^\\(", max_size=4),
    st.sampled_from([*edit_form.MATCHES, edit_form.AS_PATTERN]),
    st.sampled_from([{}, {"is_pattern": "on"}]),
)
def test_an_edit_that_is_opened_and_saved_stays_the_same(text, other, match, manner):
    form = {"verb": "replace", "subject": "245", "pattern": text, "with": other, **manner}
    edit = edit_form.edit_in(MultiDict(form | {"place": "$a", "match": match, "text": other}), "x")
    assert edit_form.edit_in(edit_form.form_of(edit), "x") == edit


def test_an_edit_that_was_changed_elsewhere_is_not_replaced_or_removed():
    client = opened(saved("site.toml", COMMENTED))
    form = form_on(client, "/setup/edit?name=vendors")
    theirs = saved("site.toml", COMMENTED.replace("99X", "98X")).read_text()
    assert "Delete 98X" in mistakes_in(client.post("/setup/edit", data=form))["form"]
    assert client.post("/setup/edits", data=form | {"remove": "vendors"}).status_code == 400
    assert Path("site.toml").read_text() == theirs


def test_a_look_up_table_is_filled_in_commonest_first():
    client = opened()
    form = {"verb": "lookup", "subject": "952$a", "name": "Our places"}
    table = client.post("/setup/edit", data=form).location
    page = html.fromstring(client.get(table).text)
    assert page.xpath("//table//code/text()") == ["main", MARKUP, "=1+1", "ref"]
    assert page.xpath("//td[@class='figure']/text()") == ["2", "1", "1", "1"]
    assert json.loads(page.xpath("//@data-value")[1]) == MARKUP and not page.xpath("//main//script")

    assert client.post(table, json={"value": "=1+1", "code": "=2", "seen": ""}).json["left"] == 3
    stale = client.post(table, json={"value": "=1+1", "code": "B", "seen": ""})
    assert (stale.status_code, stale.json["code"]) == (409, "=2")
    client.post(f"{table}/rest", data={"code": "REST"})
    assert "'=1+1,'=2,1" in Path("out.mrc-our-places.csv").read_text()
    places = [record[4][8:] for record in converted_again("out.mrc.toml")]
    assert places == ["REST", "REST", "REST", "=2", "REST"]


def test_a_tables_own_columns_stay_and_a_workbook_is_never_written():
    workbook = openpyxl.Workbook()
    workbook.active.append(["from", "to"])
    workbook.active.append(["ref", "R"])
    workbook.save("b.xlsx")
    saved("a.csv", "Note;From;To\nask Jo;main;\n")
    edit = '[[edit]]\nname = "{0}"\nlookup = "952$a"\ntable = "{0}.{1}"\n'
    client = opened(saved("site.toml", edit.format("a", "csv") + edit.format("b", "xlsx")))
    before = Path("b.xlsx").read_bytes()
    for name in "ab":
        client.post(f"/setup/table/edit/{name}", json={"value": "main", "code": "M", "seen": ""})
    assert Path("a.csv").read_text() == "Note;From;To\nask Jo;main;M\n"
    assert Path("b.xlsx").read_bytes() == before
    file = tomllib.loads(Path("site.toml").read_text())["edit"][1]["table"]
    rows = csv.DictReader(Path(file).read_text().splitlines())
    assert {row["from"]: row["to"] for row in rows if row["to"]} == {"main": "M", "ref": "R"}


def test_settings_outside_the_folder_are_read_but_not_written(monkeypatch):
    theirs = saved("site.toml", COMMENTED).resolve()
    Path("root").mkdir()
    monkeypatch.chdir("root")
    client = opened(theirs)
    answer = client.post("/setup", data=form_on(client, "/setup") | {"organization": "ABC"})
    assert "leads outside" in mistakes_in(answer)["form"]
    assert (
        client.post("/setup/edit", data={"verb": "lookup", "subject": "952$a"}).status_code == 400
    )
    assert theirs.read_text() == COMMENTED and not [*theirs.parent.rglob("site*.csv")]
