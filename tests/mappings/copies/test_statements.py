"""The expected statements are the worked examples of the specification."""

import pytest

from marcferry.mappings.changes import Journal
from marcferry.mappings.copies.statements import statements_made
from marcferry.mappings.marc21.record import Record

MONTHLY, YEARLY = "853 $81$av.$bno.$i(year)$j(month)", "853 $81$av.$i(year)"


def made(*lines):
    fields = [(line[:3], "40" + line[4:].replace("$", "\x1f")) for line in lines]
    record, journal = Record.of("00000ny  a22000004n 4500", fields), Journal()
    found = statements_made(record, journal, range(len(fields)))
    return [f"{tag} {text[5:]}".replace("\x1f", "$") for tag, text in found], journal.changes


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ([MONTHLY, "863 $81.1$a1$b1$i1990$j01"], "866 $av.1:no.1(1990:Jan.)"),
        ([YEARLY, "863 $81.1$a1-10$i1980-1989"], "866 $av.1(1980)-v.10(1989)"),
        ([YEARLY, "863 $81.1$a12-$i1991-"], "866 $av.12(1991)-"),
        (
            [MONTHLY, "863 $81.1$a5$b1-6$i1994$j01-06"],
            "866 $av.5:no.1(1994:Jan.)-v.5:no.6(1994:June)",
        ),
        (
            ["853 $81$av.$bno.$i(year)$j(season)", "863 $81.1$a3-4$b1-4$i2001-2002$j21-24"],
            "866 $av.3:no.1(2001:spring)-v.4:no.4(2002:winter)",
        ),
        (
            [
                YEARLY,
                "863 $81.2$a5-7$i1974-1976$wn",
                "863 $81.1$a1-3$i1970-1972$wg",
                "863 $81.10$a9$i1978",
            ],
            "866 $av.1(1970)-v.3(1972),v.5(1974)-v.7(1976);v.9(1978)",
        ),
        (["853 $81$a(year)$b(month)", "863 $81.1$a2005-2006$b09-03"], "866 $a2005:Sept.-2006:Mar."),
        (
            [MONTHLY + "$k(day)", "863 $81.1$a8$b9$i1999$j09$k15$zCover torn"],
            "866 $av.8:no.9(1999:Sept.:15)$zCover torn",
        ),
        (
            ["854 $81$av.$bsuppl.$gno.$i(year)", "864 $81.1$a2$b1$g14$i1985"],
            "867 $av.2:suppl.1=no.14(1985)",
        ),
        (
            ["855 $81$av.$i(year)", "865 $81.1$a1/10$i1980/1989$oAuthor index"],
            '868 $a"Author index" v.1/10(1980/1989)',
        ),
        (["853 $81$a+ser.$bv.", "863 $81.1$a2$b4"], "866 $a2nd ser.:v.4"),
        ([MONTHLY, "863 $81.1$a29$i2005$j."], "866 $av.29(2005)"),
    ],
)
def test_a_pattern_and_its_values(lines, expected):
    assert made(*lines) == ([expected], [])


@pytest.mark.parametrize("values", ["$82.1$a1", "$a1", "$81.1$zLost", "$81.1$a1$c3"])
def test_a_broken_pair_is_a_finding(values):
    statements, [row] = made(YEARLY, f"863 {values}")
    assert (statements, row.rule, row.status) == ([], "copy.broken-pair", "finding")
