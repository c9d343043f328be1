"""PIXML, and the form of it in which CBS delivers a library's records."""

import pytest

from support import CORPUS, needs_shared, through


def field(head, **subfields):
    parts = (f'<subfield code="{code[-1]}">{value}</subfield>' for code, value in subfields.items())
    return f'<datafield fulltag="{head}">{"".join(parts)}</datafield>'


PPN = field("003@", _0="19")
TITLE = field("002@", _0="Aau") + PPN + field("007G", i="KXP", _0="19") + field("021A", a="Ebbe")
CHANGED = field("001B", _0="0046:11-05-24")


def delivered(metadata, status="upsert"):
    return (
        f"<record><status>{status}</status><hrid>19</hrid>"
        + (metadata and f"<metadata>{metadata}</metadata>")
        + "<rawrecord><![CDATA[003@ ƒ019\n021A ƒa<record> & co]]></rawrecord></record>"
    )


def collection(*records):
    return f'<collection count="{len(records)}">{"".join(records)}</collection>'


def item(epn, *fields):
    return f'<item epn="{epn}">{"".join(fields)}</item>'


def test_the_header_is_no_part_of_the_record():
    header = '<header status="upsert"><identifier>19</identifier></header>'
    metadata = f"<metadata>{PPN}{field('045D/01', a='Meer')}</metadata>"
    outcome = through(collection(f"<record>{header}{metadata}</record>"), "pica")
    assert (outcome.output, outcome.rules) == (b"003@ $019\n045D/01 $aMeer\n", [])


def test_an_item_is_a_copy_and_the_raw_record_no_loss():
    copy = item("27", field("203@/01", _0="27"), field("209A/01", a="VK 1"))
    outcome = through(collection(delivered(PPN + copy), delivered(PPN)), "pica")
    assert outcome.output == b"003@ $019\n203@/01 $027\n209A/01 $aVK 1\n\n003@ $019\n"
    assert outcome.rules == []


def test_items_with_one_occurrence_and_no_203_stay_apart():
    items = [item(n, field("201A/01", _0=f"0{n}-01-20"), field("209A/01", a=n)) for n in "123"]
    outcome = through(collection(delivered(TITLE + "".join(items))))
    assert outcome.rules.count("file.delivered-number") == 3
    for number, holdings in zip("123", outcome.records[1:], strict=True):
        assert {f"001 {number}", f"852 8#$h{number}$t01"} <= set(holdings)
        assert any(line.startswith(f"008 20010{number}") for line in holdings)


def test_items_that_nothing_tells_apart_are_not_run_together():
    items = item("", field("209A/01", a="A")) + item("", field("209A/01", a="B"))
    assert "neither an EPN nor" in through(collection(delivered(TITLE + items))).cause


def test_subfields_that_the_delivery_left_in_the_tag():
    spilt = field("031N ƒj1972/73ƒ0", j="1975").replace(" full", ' tag="031N ƒj1972" full')
    outcome = through(collection(delivered(PPN + spilt)), "pica")
    assert outcome.output == b"003@ $019\n031N $j1972/73$0 $j1975\n"
    assert outcome.rules == ["file.subfields-in-tag"]


def test_a_title_without_003_has_its_hrid():
    outcome = through(collection(delivered(field("021A", a="Ebbe"))), "pica")
    assert outcome.output == b"003@ $019\n021A $aEbbe\n"
    assert outcome.rules == ["file.delivered-number"]


@pytest.mark.parametrize("to", ["marc", "pica"])
@pytest.mark.parametrize("metadata", ["", PPN])
def test_a_deletion_with_only_a_number_is_skipped(metadata, to):
    [skipped] = through(collection(delivered(metadata, "deleted")), to).rejections
    assert (skipped.outcome, skipped.id) == ("skipped", "19")
    assert "deleted" in skipped.cause


@pytest.mark.parametrize(
    "record",
    [
        delivered(CHANGED + TITLE, "deleted"),
        f'<record><header status="deleted"/><metadata>{CHANGED}{TITLE}</metadata></record>',
    ],
)
def test_a_deletion_with_fields_is_marked(record):
    assert through(collection(record)).field("LDR")[5] == "d"
    as_pica = through(collection(record), "pica")
    assert as_pica.lines[:2] == ["001B $00046:11-05-24", "001E $00046:11-05-24"]
    assert "file.deleted-pica" in as_pica.rules


@needs_shared
def test_real_deliveries_have_a_holdings_record_for_each_item():
    paths = sorted((CORPUS / "k10plus" / "harvested").glob("*.xml"))
    assert paths
    for data in (path.read_bytes() for path in paths):
        outcome = through(data)
        holdings = [record for record in outcome.records if record[0][10] in "xy"]
        assert len(holdings) == data.count(b"<item ")
        assert outcome.written == data.count(b">upsert<")
