import pytest

from marcferry.convert import MarcferryError, diff_files

from support import book, run, saved

TIDES = "245 00$aTides."


@pytest.fixture(autouse=True)
def files(in_a_scratch_folder):
    saved("part-1.mrc", book("b1", TIDES, "952 ##$aMAIN$p1"))
    saved("part-2.mrc", book("b2", "245 00$aFerries.", "952 ##$aEAST$p2"))
    first = book("b1", TIDES, "952 ##$00$91$aMAIN$p1", "999 ##$c1$d1")
    saved("koha.mrc", first + book("b2", "245 00$aFerries.", "999 ##$c2$d2"))


def test_the_exit_status_says_whether_all_arrived():
    assert run("diff", "part-1.mrc", "koha.mrc", "--for", "Koha").exit_code == 0
    result = run("diff", "part-1.mrc", "part-2.mrc", "koha.mrc", "--for", "koha", "--format", "csv")
    assert result.exit_code == 1
    assert "1 of 2 copies did not arrive." in result.stderr


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["koha", "--ledger", "out.report"], "one at a time"),
        (["koha", "--strict"], "--strict cannot go"),
        (["koha", "--format", "pica-patch"], "one of text, json, csv, html"),
        (["oclc"], "takes only koha, evergreen, folio"),
        (["kohha"], 'Did you mean "koha"?'),
    ],
)
def test_what_cannot_go_with_it(options, message):
    result = run("diff", "part-1.mrc", "koha.mrc", "--for", *options)
    assert result.exit_code == 2
    assert message in result.stderr


def test_the_python_api_gives_differences():
    with diff_files(["part-1.mrc", "part-2.mrc"], "koha.mrc", target="koha") as comparison:
        [difference] = comparison
    assert (comparison.identical, comparison.unexplained) == (1, 1)
    assert (comparison.copies["sent"], comparison.copies["missing"]) == (2, 1)
    assert (difference.kind, difference.id) == ("missing copy", "b2")
    assert difference.before_meaning.startswith("No copy with this library arrived.")
    assert str(difference).startswith("952 missing copy: $aEAST$p2 (No copy")
    with pytest.raises(MarcferryError, match="one at a time"):
        diff_files("part-1.mrc", "koha.mrc", target="koha", ledger="out.report")
