"""Obsolete content: what it becomes, and that the change can be declined and undone."""

from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from marcferry.mappings.decisions import Decision
from marcferry.mappings.rules.obsolete.elements import groups

from screening import same_with_and_without_the_screen
from support import AUTHORITY, HOLDINGS, book, iso, run, saved, through

ON = "[rules]\nobsolete = true\n"
CASES = [
    (
        "440 #4$aThe sea.$nB,$pLights ;$v3",
        "490 1#$aThe sea. B, Lights ;$v3|830 #4$aThe sea.$nB,$pLights ;$v3",
    ),
    (
        "440 #0$aSea ;$v3.$pLights ;$v1",
        "490 1#$aSea ;$v3.$aLights ;$v1|830 #0$aSea ;$v3.$pLights ;$v1",
    ),
    ("440 #4$aThe sea ;$v3|830 #0$aSea ;$v3.", "490 1#$aThe sea ;$v3|830 #0$aSea ;$v3."),
    ("440 ##$aThe sea", "490 1#$aThe sea|830 #4$aThe sea"),
    ("440 #0$aA|440 #0$aB", "490 1#$aA|490 1#$aB|830 #0$aA|830 #0$aB"),
    (
        "440 #0$6880-04$aMore|880 #0$6440-04/(N$aМоре",
        "490 1#$6880-04$aMore|830 #0$6880-05$aMore|880 1#$6490-04/(N$aМоре|880 #0$6830-05/(N$aМоре",
    ),
    ("880 #0$6440-00$aМоре", "880 1#$6490-00$aМоре|880 #0$6830-00$aМоре"),
    (
        "100 1#$aReed, O.|400 11$aHis$tWorks ;$v2",
        "100 1#$aReed, O.|490 1#$aWorks ;$v2|800 1#$aReed, O.$tWorks ;$v2",
    ),
    ("400 10$aNo title", "400 10$aNo title"),
    ("041 1#$aengfre$hger$bfrench", "041 1#$aeng$afre$hger$bfrench"),
    ("041 07$aengfre$2local", "041 07$aengfre$2local"),
    ("100 20$6880-01$aA B|880 20$6100-01$aБ", "100 1#$6880-01$aA B|880 1#$6100-01$aБ"),
    ("260 00$aBoston,$d1994.", "260 ##$aBoston,$c1994."),
    ("301 ##$a1 reel :$bsd.,$ccol. ;$d16 mm.", "300 ##$a1 reel :$bsd., col. ;$c16 mm."),
    ("305 ##$a1 disc$b33 rpm$estereo.$mLP 4", "028 02$aLP 4|300 ##$a1 disc$b33 rpm, stereo."),
    ("350 ##$a5.00", "020 ##$c5.00"),
    ("511 3#$aOdile Reed.", "511 0#$aNarrator: Odile Reed."),
    ("570 ##$aEditor: Reed.$zCover.", "500 ##$aEditor: Reed. Cover."),
    ("705 21$aReed, O.", "700 1#$aReed, O.$4prf"),
    ("740 #1$aThe sea.", "740 4#$aThe sea."),
    ("755 ##$aBindings.$2rbbin", "655 #7$aBindings.$2rbbin"),
]


def ours(outcome):
    return [c for c in outcome.changes if c.rule.startswith(("obsolete.", "isbn."))]


@pytest.mark.parametrize(("old", "new"), CASES)
def test_conversion_is_proposed_and_made_once(old, new):
    data = book("b1", *old.split("|"))
    assert through(data).output == data
    done = through(data, config=ON)
    assert done.records[0][3:] == new.split("|")
    assert {change.status for change in ours(through(done.output))} <= {"finding"}


@pytest.mark.parametrize("encoding", ["utf-8", "marc-8"])
def test_audited_and_reverted_byte_for_byte(encoding, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    if encoding == "utf-8":
        data = b"".join(book(f"b{n}", *old.split("|")) for n, (old, _) in enumerate(CASES))
    else:
        fields = "650 #0$a\x1b(NMORE\x1b(B\x1b(B", "440 #0$aS\xe2erie", "100 20$aM\xe8uller Reed"
        data = book("b1", *fields, leader="LDR 00000nam##2200000#a#4500", encoding="latin-1")
    saved("in.mrc", data), saved("d.csv", "rule,decision\nobsolete,accept\n")
    run("convert", "in.mrc", "-o", "out.mrc", "--decisions", "d.csv")
    assert Path("out.mrc").read_bytes() != data
    assert run("diff", "in.mrc", "out.mrc", "--ledger", "out.mrc.report").exit_code == 0
    run("revert", "out.mrc", "--ledger", "out.mrc.report", "-o", "back.mrc")
    assert Path("back.mrc").read_bytes() == data


def test_the_same_tags_mean_other_things_in_other_formats():
    authority = iso(AUTHORITY, "001 a", "100 1#$aReed", "400 1#$aRead", "700 10$aReed")
    assert not ours(through(authority + iso(HOLDINGS, "001 h", "440 #0$aSea"), config=ON))


@pytest.mark.parametrize(
    ("config", "accepted", "moved"),
    [
        (ON, "obsolete", False),
        ("", "", False),
        ("", "isbn.qualifier", True),
        ('[rules]\n"isbn.qualifier" = true', "obsolete", True),
    ],
)
def test_a_qualifier_moves_only_when_asked_by_name(config, accepted, moved):
    decisions = (Decision(accepted, "", "", "", True, "d.csv"),)
    done = through(book("b1", "020 ##$a0306406152 (pbk.)"), config=config, decisions=decisions)
    assert done.field("020") == ("##$a0306406152$q(pbk.)" if moved else "##$a0306406152 (pbk.)")
    assert bool(ours(done)) == moved


TAGS = sorted({tag for rows in groups().values() for row in rows for tag in row.tags})
PARTS = "$aengfre", "$a0306406152 (pbk.)", "$d1994", "$tWorks", "$zé", "$2x", "$m1", "$", "$6880-01"


@st.composite
def fields(draw):
    tag = draw(st.sampled_from(TAGS) | st.sampled_from(["020", "041", "260", "440"]))
    indicators = draw(st.text("##0123é", min_size=2, max_size=2))
    text = "".join(draw(st.lists(st.sampled_from(PARTS), max_size=3)))
    link = draw(st.sampled_from(["", "", "00", "01"]))
    return f"880 {indicators}$6{tag}-{link}{text}" if link else f"{tag} {indicators}{text}"


@settings(max_examples=30, deadline=None, derandomize=True)
@given(st.lists(st.lists(fields(), min_size=1, max_size=3), min_size=8, max_size=12), st.booleans())
def test_the_screen_misses_nothing(records, accepted):
    data = b"".join(book("b", *lines) + iso(AUTHORITY, "001 a", *lines) for lines in records)
    same_with_and_without_the_screen(data, config=(ON if accepted else "[rules]\n") + "isbn = true")
