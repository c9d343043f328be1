import pytest

from marcferry.convert import MarcferryError, convert_file, diff_files, read_records
from marcferry.convert.pipeline import chunks

from support import book, changes_csv, records_in, saved

TITLE = """001A $02001:01-02-03
002@ $0Aau
003@ $0999000011
007G $iGBV$0999000011
011@ $a2003
021A $aTides
028A $9999000022$BVerfasserIn$4aut
036F $X7$9999000033$l7
044K $9999000044
"""
LINKED = """002@ $0Tpv1
003@ $0999000022
007K $agnd$0900000001
028A $dMärta$aTidewell
060R $a1901$b1980$4datl

002@ $0Adu
003@ $0999000033
006Z $0900000-1
007G $iGBV$0999000033
021A $aHarbour papers

002@ $0Ts1
003@ $0999000044
007K $agnd$09000002-2
041A $aThe same number in another catalogue
"""


@pytest.fixture
def config():
    saved("linked.pica", LINKED)
    return saved("site.toml", 'pica.link_files = ["linked.pica"]')


def converted(text, config, **options):
    summary = convert_file(saved("in.pica", text), "out.mrc", config=config, **options)
    with open("out.mrc", "rb") as file:  # noqa: PTH123
        return summary, records_in(file.read())


def test_bare_links_get_their_headings_from_their_own_catalogue(config):
    summary, [record] = converted(TITLE, config)
    fields = {line[:3]: line for line in record}
    assert fields["100"].startswith("100 1#$aTidewell, Märta$d1901-1980")
    assert "$0(DE-588)900000001" in fields["100"]
    assert "$aHarbour papers" in fields["830"]
    assert "another catalogue" not in "".join(record)
    rows = changes_csv(summary.report)
    assert [row["field"] for row in rows if row["rule"] == "link.no-heading"] == ["689"]


def test_the_audit_and_the_api_look_up_too(config):
    summary, _ = converted(TITLE, config)
    with diff_files("in.pica", "out.mrc", ledger=summary.report) as audit:
        assert audit.unexplained == 0
    assert next(read_records("in.pica", config=config))["100"]["a"] == "Tidewell, Märta"


def test_workers_look_up_for_themselves(config, monkeypatch):
    monkeypatch.setattr(chunks, "CHUNK_RECORDS", 1)
    _, records = converted("\n".join([TITLE] * 4), config, jobs=2)
    assert ["Tidewell" in "".join(record) for record in records] == [True] * 4


def test_a_gnd_record_is_looked_up_in_the_gnd(config):
    person = "002@ $0Tp1\n003@ $0999000055\n007K $agnd$01\n028A $aA$dB\n041R $9999000044$4beru\n"
    _, [record] = converted(person, config)
    assert "$0(DE-588)9000002-2" in next(line for line in record if "another catalogue" in line)


def test_a_link_file_must_be_pica(config):
    saved("linked.pica", book())
    with pytest.raises(MarcferryError, match=r"linked\.pica is among pica\.link_files"):
        converted(TITLE, config)
