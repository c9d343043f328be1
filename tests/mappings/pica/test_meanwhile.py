"""Our MARC 21 on its way back, after another system or a cataloguer has had it."""

from pathlib import Path

import pytest

from marcferry.convert import convert_file, diff_files

from support import saved, through

TITLE = """001A $00027:01-03-21
001X $00
002@ $0Aau
003@ $0100000010
007G $iKXP$0100000010
011@ $a2021
021A $aMoor$dVitamin C$hhrsg. von Ida Lenz u.a.
028B $9100000029$VTp$7gnd/1-1$ALenz$DIda$E1901$M1980$BVerfasserIn$4aut
032@ $a2. Aufl
033A $pEms$nUfer & Co.
034D $a108 S.
034M $aIll
036E $aHefte$l3
036F $X3$9100000037$aHefte$l3
037A $aMit Karte
044K $9100000029$VTp$7gnd/1-1$ALenz$DIda$E1901$M1980
"""
PERSON = """001A $01250:01-07-88
002@ $0Tp1
003@ $0100000029
007K $agnd$01-1
028A $dIda$aLenz
028R $9100000037$7Tp$Agnd$02-2$dJan$aLenz$4bezf
060R $a1901$b1980$4datl
"""
PUNCTUATED = {
    "$aMoor$bVitamin C$c": "$aMoor :$bVitamin C /$c",
    "$a2. Aufl": "$a2. Aufl.",
    "$aEms$bUfer & Co.$c2021": "$aEms :$bUfer & Co.,$c2021.",
    "$a108 S.$bIll": "$a108 S. :$bIll.",
    "$aHefte$v3\n": "$aHefte ;$v3\n",
    "$aMit Karte": "$aMit Karte.",
    "Ida$d1901-1980$eVerfasserIn": "Ida,$d1901-1980,$eVerfasserIn.",
}
OTHER_PERSON = {"$aLenz, Ida$d1901-1980$e": "$aRoth, Eva$e"}


def edited(pica, edits):
    text = through(pica, "mrk").output.decode()
    for old, new in edits.items():
        assert old in text
        text = text.replace(old, new)
    return text


def back(pica, edits, **settings):
    return through(edited(pica, edits), "pica", **settings)


@pytest.mark.parametrize("leader", [{}, {" c 4500": " i 4500"}])
def test_added_punctuation_goes_and_the_records_own_stays(leader):
    outcome = back(TITLE, PUNCTUATED | leader)
    assert outcome.output.decode() == TITLE
    assert not [rule for rule in outcome.rules if "edit" in rule]


def test_added_punctuation_goes_from_an_authority_record():
    assert back(PERSON, {"Ida$d1901-1980": "Ida,$d1901-1980."}).output.decode() == PERSON


def test_a_full_stop_that_a_cataloguer_typed_stays():
    outcome = back(TITLE, {"Mit Karte": "Mit zwei Karten.", "2. Aufl": "3. Aufl."})
    assert {"037A $aMit zwei Karten.", "032@ $a3. Aufl."} <= set(outcome.lines)


@pytest.mark.parametrize(
    ("pica", "edits"),
    [
        (TITLE, {"=001  100000010": "=001  in17", "=003  DE-627": "=003  ZZL"}),
        (TITLE, {"=001  100000010": "=001  17"}),
        (TITLE, {"=001  100000010": "=001  17", "=003  DE-627\n": ""}),
        (PERSON, {"=001  100000029": "=001  17", "=003  DE-101": "=003  ZZL"}),
    ],
)
def test_a_renumbered_record_comes_back_under_its_own_number(pica, edits):
    outcome = back(pica, edits)
    assert outcome.output.decode() == pica
    assert [row.before[-2:] for row in outcome.changes if row.field == "001"] == ["17"]


@pytest.mark.parametrize("target", ["evergreen", "koha"])
@pytest.mark.parametrize("pica", [TITLE, PERSON.replace("$4bezf", "$4bezf$vSohn")])
def test_what_was_moved_for_a_target_comes_back(pica, target):
    readied = through(pica, config=f'target.system = "{target}"')
    assert "target.false-link" in readied.rules
    assert through(readied.output, "pica").output.decode() == pica


def test_an_edited_name_goes_back_without_its_old_link():
    outcome = back(TITLE, OTHER_PERSON)
    assert "028C $dEva$aRoth$BVerfasserIn$4aut" in outcome.lines
    assert "044K $9100000029$VTp$7gnd/1-1$ALenz$DIda$E1901$M1980" in outcome.lines
    assert [row[-1] for row in outcome.rows("link.")] == ["applied"]


def test_an_edited_relation_goes_back_without_its_old_link():
    assert "028R $dEva$aRoth$4bezf" in back(PERSON, {"Lenz, Jan": "Roth, Eva"}).lines


def test_a_link_stays_if_that_is_decided_and_the_audit_passes_either_way():
    source = saved("in.mrk", edited(TITLE, PUNCTUATED | {"Ida,$d": "Eva,$d"}))
    for decision, stays in (("accept", False), ("decline", True)):
        decisions = saved("decisions.csv", f"rule,decision\nlink.heading-edited,{decision}\n")
        summary = convert_file(source, "out.pica", decisions=decisions, force=True)
        assert ("028B $9100000029" in Path("out.pica").read_text("utf-8")) == stays
        with diff_files(source, "out.pica", ledger=summary.report) as audit:
            assert (audit.explained, audit.unexplained) == (1, 0)


def test_an_edited_series_keeps_its_link_and_gets_a_proposal():
    outcome = back(TITLE, {"$aHefte$v3$9": "$aBlätter$v3$9"})
    assert "036F $X3$9100000037$aBlätter$l3" in outcome.lines
    assert [row[-1] for row in outcome.rows("link.title-edited")] == ["proposed"]


@pytest.mark.parametrize(
    "edits",
    [
        {"$eVerfasserIn": "$eHerausgeberIn"},
        {"$v3$93": "$v4$94"},
        {"Lenz, Ida$d1901-1980$e": "Roth, Eva$e", "$0(DE-627)100000029$4": "$0(DE-627)100000045$4"},
    ],
)
def test_a_new_role_volume_or_link_is_no_edited_heading(edits):
    assert back(TITLE, edits).rows("link.") == []
