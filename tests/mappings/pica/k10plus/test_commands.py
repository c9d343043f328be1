"""The profile as a librarian meets it."""

from pathlib import Path

from marcferry.convert import convert_file, diff_files, explain, roundtrip_file

from support import (
    FIXTURES,
    book,
    needs_pica_data,
    pica_data,
    records_in,
    saved,
    summary_json,
    through,
)

TITLES = FIXTURES / "k10plus-titles.pica"
HEBIS = "002@ $0Aau\n003@ $0999000011\n007G $aHEB$0999000011\n011@ $a2003\n021A $aTides\n"


def test_the_option_and_the_configuration_overrule_recognition():
    assert through(HEBIS).field("003") == "DE-101"
    overruled = through(HEBIS, config='pica.profile = "k10plus"')
    assert (overruled.field("003"), "pica.dialect" in overruled.rules) == ("DE-627", True)
    assert through(HEBIS, config='k10plus.dialect = "gbv"').field("003") == "DE-601"


def test_other_libraries_copies_are_counted_as_skipped_parts():
    copies = "".join(
        f"101@ $a{iln}$bDE-Zz{iln}\n203@/01 $099900{iln}\n209A/01 $aA {iln}$x00\n" for iln in "123"
    )
    source = saved("in.pica", HEBIS.replace("$aHEB", "$iGBV") + copies)
    config = saved("site.toml", '[k10plus]\nisil = "DE-Zz2"\nown_copies_only = true')
    summary = convert_file(source, "out.mrc", config=config)
    assert [record[1] for record in records_in(Path("out.mrc").read_bytes())] == [
        "001 999000011",
        "001 999002",
    ]
    assert summary_json(summary.report)["skipped_parts"] == 2
    with diff_files(source, "out.mrc", ledger=summary.report) as audit:
        assert (audit.skipped, audit.unexplained) == (2, 0)


def test_copies_made_from_924_are_explained():
    source = saved("in.mrc", book("b1", "245 00$aTides.", "924 0#$a999001$bDE-Zz1$gA 1"))
    with roundtrip_file(source, via="pica", profile="k10plus") as result:
        assert (result.by_rule["made"], result.unexplained) == (1, 0)


def test_explain_names_the_source_of_a_position():
    row = next(row for row in explain(TITLES) if (row.field, row.position) == ("008", "35-37"))
    assert row.pica.startswith("010@")


@needs_pica_data
def test_pica_data_reads_what_we_write():
    marc = through(TITLES.read_bytes()).output + book("b1", "245 00$aUS$ rates.")
    written = through(marc, "pica", config='pica.profile = "k10plus"').output
    assert len(pica_data(written, "plain")) == TITLES.read_text("utf-8").count("003@ ") + 1
