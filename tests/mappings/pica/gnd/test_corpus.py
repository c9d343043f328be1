"""The crosswalk against the German National Library's own records."""

import pytest

from marcferry.mappings.pica.gnd import CROSSWALK
from marcferry.mappings.pica.gnd.relations import relations
from marcferry.mappings.pica.record import head_of

from gnd_support import (
    GND,
    back,
    in_layout,
    layout_of,
    legible,
    lines,
    marc_records,
    only_in,
    pica_records,
    there,
    tsv,
)
from support import needs_shared

pytestmark = needs_shared


@pytest.fixture(scope="module")
def pairs():
    """Each row of pairs.tsv, with our record and the official one."""
    return [
        (
            row,
            there(*pica_records(GND / "pairs" / f"{row['idn']}.pica")),
            *marc_records(GND / "pairs" / f"{row['idn']}.xml"),
        )
        for row in tsv("pairs.tsv")
    ]


@pytest.fixture(scope="module")
def officials():
    return [record for path in sorted((GND / "marc").iterdir()) for record in marc_records(path)]


def test_the_leader_and_008_are_equal_in_every_pair(pairs):
    assert len(pairs) == 21
    for row, ours, official in pairs:
        assert ours.first("008") == official.first("008")
        leader = ours.leader if row["layout"] == "current" else ours.leader.replace("c 45", "  45")
        assert (leader[5:12], leader[17:]) == (official.leader[5:12], official.leader[17:])


def test_pairs_of_one_revision_agree_in_every_field(pairs):
    same = [pair for pair in pairs if pair[0]["same_revision"] == "yes"]
    for row, ours, official in same:
        assert in_layout(ours, row["layout"]) == lines(official)
    assert (len(same), sum(len(official.tags) for *_, official in same)) == (7, 133)


def test_other_pairs_differ_only_as_listed(pairs):
    listed = {
        (row["idn"], row["side"], legible(row["field"])) for row in tsv("pairs-differences.tsv")
    }
    found = set()
    for row, record, official in pairs:
        ours, theirs = in_layout(record, row["layout"]), lines(official)
        found |= {(row["idn"], "converted only", line) for line in only_in(ours, theirs)}
        found |= {(row["idn"], "official only", line) for line in only_in(theirs, ours)}
    assert found == listed


def test_official_records_go_to_pica_and_back(officials):
    total, missed = 0, []
    for official in officials:
        again = there(back(official))
        assert again.first("008") == official.first("008")
        total += len(official.tags)
        missed += only_in(lines(official), in_layout(again, layout_of(official)))
    print(f"{len(officials)} records, {total - len(missed)} of {total} fields")
    assert total > 2000
    assert len(missed) <= 0.005 * total


def test_a_second_trip_changes_nothing(officials):
    for record in officials + marc_records(GND / "other" / "alma-hbz-2024.mrc"):
        pica = back(record)
        assert back(there(pica)) == pica


@pytest.mark.parametrize("name", ["examples-2012.pica", "testdaten-2021.dat", "dump-2022.dat.gz"])
def test_the_table_knows_every_subfield(name):
    fields = [field for record in pica_records(GND / "pica" / name) for field in record]
    found = {(head_of(f), p[0]) for f in fields for p in CROSSWALK.bare(f).split("\x1f")[1:]}
    assert len(found) > 40
    assert {key for key in found if CROSSWALK.fate(*key) == "unknown" and key[1] != ":"} == set()


def test_a_k10plus_copy_keeps_its_ppns_and_comes_back_as_a_copy():
    [pica] = pica_records(GND / "other" / "k10plus-101467877.txt")
    record = there(pica)
    assert "DE-101" not in record.whole_text()
    assert {"003 DE-627", "035 ## $a(DE-627)101467877", "042 ## $agnd1"} < set(lines(record))
    assert "\x1f0(DE-627)242508243\x1f0(DE-588)5273547-3" in record.first("510")
    missed = [field[:4] for field in only_in(pica, back(record))]
    assert missed == ["001A", "001D", "001X", "003S"]


def test_the_relation_table_agrees_with_the_published_codes():
    published = tsv("../../spec/gnd/relations.tsv")
    assert {row["code"] for row in published} == set(relations())
    for row in published:
        entry = relations()[row["code"]]
        choices = entry.get("property", {})
        if isinstance(choices, dict):
            choices = " ".join(f"{test}={name}" for test, name in choices.items())
        ours = entry.get("marc", row["code"]), entry["label"], choices.replace("else=", "")
        assert ours == (row["marc_code"], row["label"], row["property"])
