import pytest

from marcferry.mappings.decisions import Decision

from support import BOOK_008, SERIAL, SERIAL_008, book, put
from support import without_checks as through

RULE = "contents.biography"


def life(contents="h###", biography="|", source="003 DE-627"):
    return book("r1", source, text_008=put(put(BOOK_008, 24, contents), 34, biography))


def decided(*rows):
    return tuple(Decision(RULE, position, "", "", accept, "row") for position, accept in rows)


@pytest.mark.parametrize(
    "source", ["003 DE-627", "003 DE-601", "003 DE-101", "040 ##$aDE-1$cDE-627"]
)
def test_the_move_is_only_proposed(source):
    record = life(source=source)
    outcome = through(record)
    assert outcome.output == record
    assert outcome.rows() == [("24-27", "h###", "####", "proposed"), ("34", "|", "d", "proposed")]


@pytest.mark.parametrize("position", ["", "24-27", "34"])
def test_accepting_either_end_moves_it(position):
    outcome = through(life("hm##"), decisions=decided((position, True)))
    assert outcome.output == life("m###", "d")
    assert through(outcome.output).changes == []


def test_a_code_for_biography_stays():
    assert through(life("h###", "a"), decisions=decided(("", True))).output == life("####", "a")


def test_declining_either_end_leaves_the_h():
    outcome = through(life(), decisions=decided(("24-27", True), ("34", False)))
    assert outcome.output == life()
    assert {change.status for change in outcome.changes} == {"declined"}


def test_an_006_is_treated_alike():
    record = book("r1", "003 DE-627", "006 a######h####000#0|")
    outcome = through(record)
    assert (outcome.output, {change.rule for change in outcome.changes}) == (record, {RULE})


def test_elsewhere_it_is_the_old_code_for_a_handbook():
    assert through(life(source="003 DLC")).output == life("f###", source="003 DLC")


def test_in_a_continuing_resource_it_is_valid():
    record = book("r1", "003 DE-627", leader=SERIAL, text_008=put(SERIAL_008, 25, "h##"))
    outcome = through(record)
    assert (outcome.output, outcome.changes) == (record, [])


@pytest.mark.parametrize("number", ["003@ $0000000019\n", ""])
def test_a_title_mapped_from_pica_is_no_handbook(number):
    title = f"001A $09999:01-03-21\n002@ $0Aau\n{number}013D $aBiografie\n021A $aEin Leben\n"
    outcome = through(title, config='pica.profile = "k10plus"')
    assert outcome.field("008")[24:28] == "h###"
    assert RULE in {change.rule for change in outcome.changes}
