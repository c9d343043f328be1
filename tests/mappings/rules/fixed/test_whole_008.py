"""Repeated 008s, and years that cannot be."""

import pytest

from marcferry.mappings.decisions import Decision

from support import BOOK_008, book, put, through, without_checks

JUNK = "#" * 35 + "heb##"
OLD = put(BOOK_008, 15, "us#")


def accepting(rule):
    return (Decision(rule, "", "", "", True, "row 2"),)


@pytest.mark.parametrize(("first", "second", "at"), [(JUNK, OLD, 1), (OLD, JUNK, 0), ("", OLD, 1)])
def test_only_the_fullest_008_is_judged(first, second, at):
    record = book("b1", f"008 {second}", "245 00$aTides.", text_008=first)
    mended = f"008 {put(BOOK_008, 15, 'xxu')}"
    outcome = without_checks(record)
    rows = [(row.rule, row.status, row.occurrence) for row in outcome.changes]
    assert rows == [("008.repeated", "proposed", 1 - at), ("country.successor", "applied", at)]
    assert outcome.records[0][2 + at] == mended
    assert through(record, decisions=accepting("008")).records[0][2:-1] == [mended]


@pytest.mark.parametrize("screened", [True, False])
@pytest.mark.parametrize(
    ("year", "changed", "imprint", "expected"),
    [
        ("2104", "", "1994.", ["2104", "s1994####"]),
        ("9999", "2003", "c2001.", ["9999", "s2001####"]),
        ("0000", "", "[1890]", ["0000", "s1890####"]),
        ("21uu", "", "", ["21uu"]),
        ("2009", "2003", "2009.", ["2009"]),
        ("2008", "2003", "2008.", []),
        ("2015", "2015", "2015.", []),
        ("2015", "", "2015.", []),
        ("2015", "", "1995.", ["2015", "s1995####"]),
    ],
)
def test_a_year_that_cannot_be(year, changed, imprint, expected, screened):
    fields = [f"005 {changed}0101000000.0"] * bool(changed) + ["245 00$aTides."]
    fields += [f"260 ##$aNew York :$bQuay,$c{imprint}"] * bool(imprint)
    record = book("b1", *fields, text_008=put(BOOK_008, 7, year))
    rows = through(record, screened=screened).rows()
    assert [after or before for _, before, after, _ in rows] == expected
    if len(expected) == 2:
        accepted = through(record, decisions=accepting("derive"), screened=screened)
        assert (accepted.rules, accepted.field("008")[6:15]) == (
            ["derive.dates.imprint"],
            expected[1],
        )
