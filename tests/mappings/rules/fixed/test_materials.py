import csv
from pathlib import Path
from types import SimpleNamespace

import pytest

from marcferry.convert.commands.explain import explain
from marcferry.convert.diff.compare import compare
from marcferry.convert.ledger.wording import element_for, in_words
from marcferry.mappings.changes import Journal
from marcferry.mappings.marc21.layout import layout_of, layouts_007, unshow
from marcferry.mappings.pica.cbs.templates import read_fixed, template_for, write_fixed

from support import SHARED, book, needs_shared, run, saved, through

TITLE = "245 00$aTides."


@pytest.mark.parametrize(
    ("line", "after", "rows"),
    [
        ("006 m#####o##d", "m#####o##d########", ["006.pad applied 10-17"]),
        ("006 m-----o--d", "m#####o##d########", None),
        ("006 m#####o##d##########", "m#####o##d########", ["006.cut applied 18-19"]),
        ("006 m#####o##d########x", None, ["006.cut-text proposed 18"]),
        ("006 m#####o", None, ["006.truncated proposed 07-17"]),
        ("006 m#o#d", None, ["006.misaligned finding "]),
        ("006 x#####o##d########", None, ["006.unknown-form finding 00"]),
        ("007 ta###", "ta", ["007.cut applied 02-04"]),
        ("007 tax", None, ["007.cut-text proposed 02"]),
        ("007 t9", None, ["code.invalid proposed 01"]),
        ("007 tA", "ta", ["code.spelling applied 01"]),
        ("007 x1", None, ["007.unknown-category finding 00"]),
        ("007 cr_|||", "cr#|||", ["position.withdrawn applied 02"]),
        ("007 ajocanzn", "aj#canzn", ["position.withdrawn applied 02"]),
        ("007 ssrlunjlc---c", "ss#lunjlc---c", None),
        ("007 vf#cnahos", None, ["007.obsolete proposed 04"]),
        ("007 cr", None, ["007.short proposed 02-05"]),
        ("007 cr#cna02", None, ["007.short proposed 08"]),
        ("007 vd#cv", None, ["007.short proposed 05-08"]),
        ("007 cr#cna000", None, ["code.invalid proposed 06-08"]),
        ("007 mr#caaadmnartauac198613", None, ["code.invalid proposed 17-22"]),
        ("007 cr|cna", None, []),
        ("007 cr#cna024apabp", None, []),
        ("007 mr#caaad", None, []),
        ("007 mr#caaadmnartauac1986--", None, []),
        ("007 he#bmb02-baca", None, []),
        ("007 fb#a#bac#n", None, []),
    ],
)
def test_what_the_rules_do(line, after, rows):
    tag, text = line.split()
    outcome = through(book("b1", line, TITLE), off=("derive",))
    assert outcome.field(tag) == (after or text)
    if rows is not None:
        assert [f"{c.rule} {c.status} {c.position}" for c in outcome.changes] == rows
    again = through(book("b1", f"{tag} {outcome.field(tag)}"))
    assert not [change for change in again.changes if change.status == "applied"]


def test_a_shifted_007_keeps_its_code():
    assert through(book("b1", "007 sdfsngnnmmned")).field("007") == "sdfsngnnmmned"


def test_revert_gives_back_every_occurrence():
    data = book("b1", "006 m^^^^^o^^d", "007 ta##", "007 cr_?n?", "007 x?")
    run("convert", saved("in.mrc", data), "-o", "out.mrc", "--report", "report")
    assert Path("out.mrc").read_bytes() != data
    run("revert", "out.mrc", "--ledger", "report", "-o", "back.mrc")
    assert Path("back.mrc").read_bytes() == data


@needs_shared
def test_the_007_tables_have_the_published_codes():
    with (SHARED / "spec/marc21/007.tsv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE))
    ours = {(each.kind, e.position): e for each in layouts_007() for e in each.elements}
    assert set(ours) == {(row["category"], row["position"]) for row in rows}
    published = {(row["category"], row["position"], unshow(row["code"])) for row in rows}
    for row in rows:
        element = ours[row["category"], row["position"]]
        if row["code"] not in ("", "001-999"):
            state = element.state(unshow(row["code"]).ljust(element.width))
            assert state in (["obsolete"] if row["obsolete"] else ["coded", "blank", "fill"]), row
    listed = {(*place, code) for place, e in ours.items() for code in (*e.codes, *e.obsolete)}
    assert listed - published == {("h", "06-08", "---"), ("m", "17-22", "------")}


def test_a_row_is_worded_by_its_own_category():
    (row,) = through(book("b1", "007 ap#canzn", TITLE)).changes
    element = element_for(row.field, row.position, row.element, "books")
    assert row.element == "Specific material designation (map)"
    assert in_words(element, row.field, row.position, row.before) == "Plan"


def test_diff_names_the_element_and_its_meanings():
    old, new = (
        SimpleNamespace(kind="books", fields=[("007", text)]) for text in ("vd cvaizq", "vd csaizq")
    )
    (found,) = compare(old, new)
    assert {"04", "Videorecording format", "DVD", "Blu-ray disc"} <= set(found)


def test_explain_gives_meanings_and_notes():
    rows = {row.position: (row.meaning, row.note) for row in explain("007 vdocv9")}
    assert rows["01"] == ("Videodisc", "")
    assert rows["02"] == ("Original", "obsolete")
    assert rows["04"] == ("DVD", "")
    assert rows["05"] == rows["08"] == ("", "invalid")
    assert [row.note for row in explain("007 cr#cna")] == [""] * 6
    assert next(explain("007 x1")).note == "invalid"


@pytest.mark.parametrize("text", ["he bmb024baca", "he bm|024baca", "t9", "fb a|bac n"])
def test_cbs_carries_an_007_as_it_stands(text):
    template, journal = template_for(layout_of("007", text, "")), Journal()
    fields, _ = write_fixed(template, text, 0, journal)
    assert read_fixed(template, dict(fields), 0, journal) == text
    assert not journal.changes
