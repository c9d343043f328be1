"""Revert restores what was there, and invents nothing."""

from pathlib import Path

import pytest

from marcferry.convert import MarcferryError, convert_file, diff_files, revert_file

from support import (
    BOOK,
    HOLDINGS,
    HOLDINGS_008,
    book,
    changes_csv,
    iso,
    put,
    records_in,
    run,
    saved,
    summary_json,
)

NOTES = book("b1", "245 00$aT.", "500 ##$aOne.", "500 ##$aOne.", "500 ##$aTwo.", "690 ##$aTides.")


def converted(data, *edits, output="out.mrc", **options):
    config = "".join(f'[[edit]]\nname = "e{n}"\n{edit}\n' for n, edit in enumerate(edits))
    options["config"] = saved("site.toml", config.replace("; ", "\n"))
    return convert_file(saved("in.mrc", data), output, report="report", **options)


def reverted(source, output="back.mrc", **options):
    summary = revert_file(source, output, ledger="report", force=True, **options)
    rows = changes_csv(summary.report)
    return Path(output).read_bytes(), [r["reason"] for r in rows if r["rule"] == "revert.conflict"]


@pytest.mark.parametrize("edit", ['delete = "500"', 'move = "500"; to = "590"'])
def test_what_has_been_undone_is_not_undone_again(edit):
    converted(NOTES, edit, 'replace = "245$a"; pattern = "T"; with = "U"', 'delete = "690"')
    reverted("out.mrc", "half.mrc", rule="edit.e0")
    assert reverted("half.mrc") == (NOTES, [])
    assert "Found undone already" in summary_json("back.mrc.report")["warnings"][0]


@pytest.mark.parametrize(
    "later",
    ['delete = "245"', 'add = "020 ##$a1"', 'move = "690"; to = "090"', 'add = "490 0#$aSeries"'],
)
def test_one_rule_undone_leaves_what_the_others_would_have_made(later):
    converted(NOTES, later)
    without = Path("out.mrc").read_bytes()
    converted(NOTES, 'delete = "500"', later, force=True)
    assert reverted("out.mrc", rule="edit.e0") == (without, [])


def test_removed_twins_all_go_back_into_another_notation():
    converted(NOTES, 'delete = "500"')
    convert_file("out.mrc", "export.xml")
    assert reverted("export.xml") == (NOTES, [])


@pytest.mark.parametrize("move", ['"690"; to = "590"', '"690$a"; to = "590$a"'])
def test_a_move_is_undone_whole_or_not_at_all(move):
    converted(NOTES, f"move = {move}", 'replace = "590$a"; pattern = "Tides"; with = "Waves"')
    back, [conflict] = reverted("out.mrc", rule="edit.e0")
    assert (back, "nothing was restored" in conflict) == (Path("out.mrc").read_bytes(), True)


def test_parts_whose_ids_were_moved_are_known_by_their_places():
    books = [book(f"b{n}") for n in range(5)]
    converted(b"".join(books), 'move = "001"; to = "035$a"', output="parts/out.mrc", split=2)
    assert reverted("parts") == reverted("parts/out.mrc") == (b"".join(books), [])
    assert reverted("parts/out-0002.mrc") == (b"".join(books[2:4]), [])
    convert_file("parts", "export.xml")
    result = run("revert", "export.xml", "--ledger", "report", "-o", "other.mrc")
    assert (result.exit_code, "It has no id" in result.stderr) == (1, True)


def test_the_records_of_another_run_are_refused():
    converted(NOTES, 'delete = "500"')
    result = run("revert", saved("other", book("x")), "--ledger", "report", "-o", "back.mrc")
    assert (result.exit_code, Path("back.mrc").exists()) == (2, False)


@pytest.mark.parametrize(("label", "text"), [("#", "x\xfc"), ("a", "\xc3\xa9\xc3\xa8 x\xfc")])
@pytest.mark.parametrize(
    ("edit", "is_kept"),
    [
        ('move = "500"; to = "590"', True),
        ('move = "500$a"; to = "590$b"', False),
        ('replace = "500$a"; pattern = "x"; with = "y"', False),
        ('delete = "500"', False),
    ],
)
def test_a_byte_that_is_no_character_is_kept_or_has_a_row(edit, is_kept, label, text):
    source = book("b1", f"500 ##$a{text}", leader=put(BOOK, 13, label), encoding="latin-1")
    converted(source, edit)
    has_row = any(row["rule"] == "encoding.unmappable" for row in changes_csv("report"))
    assert (b"\xfc" in Path("out.mrc").read_bytes(), has_row) == (is_kept, not is_kept)
    with diff_files("in.mrc", "out.mrc", ledger="report") as audit:
        assert (audit.explained, audit.unexplained) == (1, 0)
    assert reverted("out.mrc") == (source, [])


def test_a_byte_lost_in_another_encoding_goes_back():
    source = book("b1", "500 ##$ax\xfc", leader=put(BOOK, 13, "#"), encoding="latin-1")
    converted(source, output="out.xml")
    assert reverted("out.xml") == (source, [])


def test_no_item_goes_where_its_holdings_record_cannot_come_back():
    fields = ["001 h1", "004 b1", f"008 {HOLDINGS_008}", "852 0#$bMAIN", "876 ##$p31", "876 ##$p32"]
    converted(book("b1") + iso(HOLDINGS, *fields), target="koha")
    later = Path("out.mrc").read_bytes().replace(b"\x1fp32", b"\x1fp99")
    back, conflicts = reverted(saved("later.mrc", later))
    [title] = records_in(back)
    assert (sum(line.startswith("952") for line in title), len(conflicts)) == (2, 1)


COPIED = book("b1", "245 00$aT.", "999 ##$aQB1$wLC$c1$i31$lSTACKS$mMAIN$tBOOK")


@pytest.mark.parametrize("rule", [None, "copy", "copy.moved.out"])
def test_the_records_that_a_run_made_are_taken_out_of_any_notation(rule):
    converted(COPIED, copies="symphony")
    assert len(records_in(Path("out.mrc").read_bytes())) == 2
    convert_file("out.mrc", "export.xml")
    assert reverted("out.mrc", rule=rule) == reverted("export.xml", rule=rule) == (COPIED, [])


def test_a_made_record_stays_if_it_has_changed_or_another_rule_is_undone():
    converted(COPIED, copies="symphony")
    output = Path("out.mrc").read_bytes()
    assert reverted("out.mrc", rule="country") == (output, [])
    back, [conflict] = reverted(saved("later.mrc", output.replace(b"\x1fp31", b"\x1fp32")))
    assert (len(records_in(back)), "it stays" in conflict) == (2, True)


def test_a_made_record_stays_unless_its_title_has_the_copies_again():
    converted(COPIED + book("b2"), copies="symphony", split="kind")
    holdings = Path("out-holdings.mrc").read_bytes()
    assert reverted("out-holdings.mrc")[0] == holdings
    renumbered = Path("out-bibliographic.mrc").read_bytes().replace(b"b1", b"x1")
    back, [conflict] = reverted(saved("later.mrc", renumbered + holdings))
    assert (back, "has not got them back" in conflict) == (renumbered + holdings, True)
    Path("out-bibliographic.mrc").unlink()
    with pytest.raises(MarcferryError, match=r"out-bibliographic\.mrc is a part"):
        reverted("out.mrc")


def test_made_records_that_share_an_id_are_told_apart():
    copies = [f"924 0#$a999001$bDE-Zz{n}$gA {n}" for n in (1, 2)]
    converted(book("b1", "245 00$aT.", *copies), output="out.pica", profile="k10plus")
    back, conflicts = reverted("out.pica")
    assert ([record[-2:] for record in records_in(back)], conflicts) == ([copies], [])


def test_no_second_001_is_restored():
    converted(COPIED, 'move = "001"; to = "035$a"', target="folio")
    back, [conflict] = reverted("out.mrc", rule="edit.e0")
    assert (back, "another has its place" in conflict) == (Path("out.mrc").read_bytes(), True)
