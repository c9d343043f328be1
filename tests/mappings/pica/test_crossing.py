"""The local field, and the rows of the way back, as any crosswalk gets them."""

import unicodedata
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from marcferry.convert import convert_file, diff_files, explain, read_records, roundtrip_file
from marcferry.mappings.pica.gnd import CROSSWALK
from marcferry.mappings.pica.record import from_plain

from support import (
    AUTHORITY,
    AUTHORITY_008,
    CORPUS,
    book,
    iso,
    needs_shared,
    run,
    saved,
    summary_json,
    through,
)

PERSON = """001A $01250:01-07-88
001B $01601:20-04-16$t18:33:51.000
001D $09999:06-04-08
002@ $0Tp1
003@ $0999000011
007K $agnd$0999000011
028A $dMärta$aTidewell
050C $aA source$Qa subfield of our own
"""
OFF = "[pica]\nlocal_field = false"


def back(marc, **settings):
    return through(marc, "pica", **settings)


def test_the_way_back_is_exact_and_needs_no_option():
    outcome = back(through(PERSON).output)
    assert (outcome.output.decode(), outcome.changes) == (PERSON, [])


def test_what_no_table_knows_has_a_row_only_on_request():
    pica = PERSON + "099Z $aOdd\n"
    assert through(pica).changes == []
    asked = '[rules]\n"pica.unknown-field" = true\n"pica.unknown-subfield" = true'
    outcome = through(pica, config=asked)
    assert [(c.rule, c.field, c.before) for c in outcome.changes] == [
        ("pica.unknown-subfield", "050C", "$Qa subfield of our own"),
        ("pica.unknown-field", "099Z", "099Z $aOdd"),
    ]


def edited(old, new):
    text = through(PERSON, "mrk").output.decode()
    assert old in text
    return back(text.replace(old, new))


def test_an_edit_wins_and_keeps_what_marc_never_showed():
    outcome = edited("$aA source", "$aA better source")
    assert "050C $aA better source$Qa subfield of our own" in outcome.lines
    assert "pica.edit-wins" in outcome.rules


def test_an_edit_to_a_fixed_field_wins():
    assert "001A $09999:02-07-88" in edited("=008  880701", "=008  880702").lines


def test_a_deleted_field_does_not_come_back():
    lines = through(PERSON, "mrk").lines
    outcome = back("\n".join(line for line in lines if not line.startswith("=667")))
    assert "050C" not in outcome.output.decode()
    assert "a subfield of our own" in outcome.changes[0].before


def test_decomposing_letters_is_no_edit():
    pica = PERSON.replace("A source", "Märchen")
    decomposed = unicodedata.normalize("NFD", through(pica, "mrk").output.decode())
    outcome = back(decomposed)
    assert outcome.output.decode() == unicodedata.normalize("NFD", pica)
    assert "pica.edit-wins" not in outcome.rules


def test_a_damaged_local_field_costs_its_record():
    assert "local field has been damaged" in edited("$a001D ", "$a001D").cause


def test_without_the_local_field_each_loss_has_a_row():
    outcome = through(PERSON, config=OFF)
    assert not [line for line in outcome.records[0] if line.startswith("988")]
    assert [c.before for c in outcome.changes if c.rule == "pica.dropped"] == [
        "001A $01250",
        "001D $09999:06-04-08",
        "050C $Qa subfield of our own",
    ]


def test_a_long_field_waits_in_several_local_fields():
    pica = PERSON + f"099Z $a{'語' * 6000}\n"
    assert back(through(pica).output).output.decode() == pica


HEADS = [
    "001A",
    "003U",
    "008A",
    "028@",
    "028R",
    "029R",
    "041R",
    "042B",
    "047A/03",
    "050C",
    "060R",
    "065R",
    "070A/03",
    "099Z",
]
FIELDS = st.builds(
    lambda head, pairs: head + " " + "".join(f"${c}{v.replace('$', '$$')}" for c, v in pairs),
    st.sampled_from(HEADS),
    st.lists(
        st.tuples(st.sampled_from("abcdelv04PT"), st.text("ab1 -,@$=<#é", max_size=12)),
        min_size=1,
        max_size=4,
    ),
)


@given(st.lists(FIELDS, max_size=12))
def test_any_fields_come_back_exactly_and_in_order(lines):
    pica = PERSON + "".join(f"{line}\n" for line in lines)
    assert back(through(pica).output).output.decode() == pica


def test_pica_to_pica_leaves_a_record_as_read_unless_a_change_is_asked_for():
    pica = PERSON + "028R $9999000022$8Tidewell, Jon$4bezf\n"
    assert back(pica).output.decode() == pica
    assert "002L" in back(pica, config='pica.profile = "cbs"').output.decode()


def test_a_stray_subfield_in_a_stamp_is_left_out_with_a_row():
    outcome = back(PERSON.replace("06-04-08", "06-04-08$:12-01-06"))
    assert outcome.output.decode() == PERSON
    assert outcome.rows("file.stray-subfield") == [("", "$:12-01-06", "", "applied")]


def test_a_record_of_another_profile_is_converted_as_what_it_is():
    cbs = through(book(), "pica").output.decode()
    outcome = through(f"{PERSON}\n{cbs}", config='pica.profile = "gnd"')
    assert [record[0][10] for record in outcome.records] == ["z", "a"]


def test_a_record_with_no_place_in_the_profile_is_rejected_with_the_option():
    assert "--profile cbs" in back(book(), config='pica.profile = "gnd"').cause


def test_marc_with_no_pica_home_has_rows_that_the_audit_accepts():
    fields = ["001 n1", f"008 {AUTHORITY_008}", "100 1#$aTidewell, Jon", "952 ##$aOurs alone"]
    source = saved("in.mrc", iso(AUTHORITY, *fields))
    with roundtrip_file(source, via="pica", profile="gnd") as result:
        assert (result.explained, result.unexplained) == (1, 0)
        assert [d.rule for d in result if d.field == "952"] == ["pica.no-home"]


def test_the_report_counts_by_tag_and_subfield():
    counts = summary_json(convert_file(saved("in.pica", PERSON), "out.mrc").report)["pica_fields"]
    found = {(c["tag"], c["subfield"]): (c["mapped"], c["kept"], c["unknown"]) for c in counts}
    assert found["050C", ""] == found["050C", "a"] == (1, 0, 0)
    assert (found["001D", ""], found["050C", "Q"]) == ((0, 1, 0), (0, 0, 1))
    assert "What became of each PICA+ field" in Path("out.mrc.report/report.html").read_text()


def test_diff_explain_and_the_api_know_the_profile():
    source = saved("in.pica", PERSON.replace("007K $agnd$0999000011\n", ""))
    assert run("convert", source, "-o", "out.mrc", "--profile", "gnd").exit_code == 0
    with diff_files(source, "out.mrc", profile="gnd") as comparison:
        assert (comparison.identical, comparison.unexplained) == (1, 0)
    assert run("diff", source, "out.mrc", "--ledger", "out.mrc.report").exit_code == 0
    assert next(read_records(source, profile="gnd"))["100"]["a"] == "Tidewell, Märta"
    for rows in (explain(source, profile="gnd"), explain("002@ $0Tp1")):
        [row] = [row for row in rows if (row.field, row.position) == ("008", "32")]
        assert (row.pica, row.value) == ("002@ $0", "a")


def bare_records(name):
    convert_file(name, "plain.pica", force=True)
    text = Path("plain.pica").read_text("utf-8")
    return [
        [CROSSWALK.bare(from_plain(line)) for line in record.strip("\n").split("\n")]
        for record in text.split("\n\n")
    ]


@needs_shared
@pytest.mark.parametrize("name", ["examples-2012.pica", "dump-2022.dat.gz", "redirects-2013.pica"])
def test_real_records_come_back(name):
    source = CORPUS / "gnd/pica" / name
    convert_file(source, "out.mrc")
    assert convert_file("out.mrc", "back.pica").applied == 0
    assert bare_records("back.pica") == bare_records(source)
