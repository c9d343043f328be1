import pickle

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from marcferry.convert.ledger.queries import Ledger
from marcferry.convert.report.unused import idle_edits
from marcferry.convert.settings.config import parse_config
from marcferry.convert.settings.edits import lookup_tables
from marcferry.mappings.changes import Journal
from marcferry.mappings.errors import MarcferryError
from marcferry.mappings.marc21.playing import play
from marcferry.mappings.marc21.record import Record
from marcferry.mappings.rules.edits import patterns

from support import BOOK, book, records_in, run, saved, through

LINKED = ["500 ##$6880-01$aNote", "880 ##$6500-01/(N$aЗ"]
LOOKUP = 'lookup = "852$b"; table = "t.csv"'


@pytest.fixture(autouse=True)
def _in_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def toml(*edits):
    return "".join(
        f'[[edit]]\nname = "e{n}"\n' + edit.replace("; ", "\n") + "\n"
        for n, edit in enumerate(edits)
    )


def record_of(lines, encoding="utf-8"):
    record = Record(BOOK[4:].replace("#", " "), "", [], encoding)
    for line in lines:
        record.add(line[:3], line[4:].replace("#", " ").replace("$", "\x1f"), len(record.data))
    return record


def edited(record, *edits):
    journal = Journal()
    for edit in pickle.loads(pickle.dumps(parse_config(toml(*edits), "site.toml").edits)):
        edit.apply(record, journal)
    return journal.changes


CASES = [
    (
        'move = "69X"; to = "59X"',
        ["690 ##$aA", "690 ##$aB", "691 ##$aC"],
        ["590 ##$aA", "590 ##$aB", "591 ##$aC"],
    ),
    (
        'copy = "9XX"; to = "950"',
        ["901 ##$aA", "990 ##$aB"],
        ["901 ##$aA", "950 ##$aA", "950 ##$aB", "990 ##$aB"],
    ),
    ('move = "001"; to = "035$a"; prefix = "(Z)"', ["001 7"], ["035 ##$a(Z)7"]),
    ('move = "999$c"; to = "001"', ["999 ##$c7"], ["001 7"]),
    ('move = "852$b"; to = "$c"', ["852 0#$bA$hB"], ["852 0#$cA$hB"]),
    ('copy = "090$a"; to = "852$h"; indicators = "0#"', ["090 ##$aQ"], ["090 ##$aQ", "852 0#$hQ"]),
    ('delete = "852$z"; where = { "$z" = "^x" }', ["852 ##$zx$zy"], ["852 ##$zy"]),
    ('delete = "650"; where = { ind2 = "#" }', ["650 #0$aA", "650 ##$aB"], ["650 #0$aA"]),
    ('delete = "500"; where = { "LDR/06" = "e" }', ["500 ##$aA"], ["500 ##$aA"]),
    ('delete = "500"; where = { "040$a" = "Z" }', ["040 ##$aZ", "500 ##$aA"], ["040 ##$aZ"]),
    ('replace = "500"; pattern = "A"; with = ""', ["500 ##$aA$bAB", "500 ##$aA"], ["500 ##$bB"]),
    ('replace = "500$a"; pattern = "é"; with = "ö"', ["500 ##$ae\u0301"], ["500 ##$ao\u0308"]),
    ("replace = '001'; pattern = '(.)7'; with = '7\\1'", ["001 a7"], ["001 7a"]),
    ('add = "949 ##$aé"', ["001 7"], ["001 7", "949 ##$aé"]),
    ('add = "003 Z"', ["003 Z"], ["003 Z"]),
    ('move = "500"; to = "590"', LINKED, ["590 ##$6880-01$aNote", "880 ##$6590-01/(N$aЗ"]),
    ('copy = "500"; to = "590"', LINKED, [LINKED[0], "590 ##$aNote", LINKED[1]]),
    ('delete = "500"', LINKED, []),
    ('delete = "XXX"', LINKED, []),
    ('delete = "500$a"', LINKED, ["880 ##$6500-00/(N$aЗ"]),
    ('delete = "880"', LINKED, ["500 ##$aNote"]),
]


@pytest.mark.parametrize(("edit", "before", "after"), CASES)
def test_what_an_edit_makes(edit, before, after):
    record = record_of(before)
    edited(record, edit)
    assert record.fields() == record_of(after).fields()


@pytest.mark.parametrize("edit", ['copy = "901$a"; to = "001"', 'move = "9XX"; to = "0XX"'])
def test_an_unsound_result_is_refused(edit):
    record = record_of(["001 7", "901 ##$aA"])
    assert [change.rule for change in edited(record, edit)] == ["editing.unsound"]
    assert record.tags == ["001", "901"]


@settings(max_examples=150, derandomize=True, deadline=None, database=None)
@given(
    st.lists(st.sampled_from(sorted({line for case in CASES for line in case[1]})), max_size=9),
    st.lists(st.sampled_from([case[0] for case in CASES]), min_size=1, max_size=5),
    st.sampled_from(["utf-8", "marc-8"]),
)
def test_the_rows_lead_there_and_back(lines, edits, encoding):
    original = record_of(lines, encoding)
    record, replayed = original.copy(), original.copy()
    changes = edited(record, *edits)
    assert all(text[2] == "\x1f" for tag, text in record.fields() if tag >= "010")
    assert play(replayed, changes).misfits == []
    assert (replayed.tags, replayed.data) == (record.tags, record.data)
    assert play(record, changes, backwards=True).misfits == []
    assert (record.tags, record.data) == (original.tags, original.data)


@pytest.mark.parametrize(
    ("edit", "says"),
    [
        ('move = "99"; to = "945"', 'move is "99"'),
        ('move = "999"; delete = "945"', "move and delete"),
        ('to = "945"', "needs one of"),
        ('move = "001"; to = "035"', "035$a"),
        ('move = "999"; to = "009"', "whole of 999"),
        ('move = "999"; to = "9XX"', "an X only"),
        ('delete = "001$a"', "must be a field"),
        ('delete = "500"; where = { a = "x" }', "where.a"),
        ('replace = "500"; pattern = "("; with = ""', "regular expression"),
        ("replace = '500'; pattern = 'a'; with = '\\1'", "does not fit"),
        ("replace = '500'; pattern = 'a'; with = '\\x1f'", "delimiter"),
        ("replace = '500'; pattern = '(a)'; with = '$1'", "for the group"),
        ('add = "949 Migrated"', "must be a field"),
        (LOOKUP, "t.csv"),
    ],
)
def test_a_mistake_is_named(edit, says):
    with pytest.raises(MarcferryError, match='edit "e0"') as raised:
        parse_config(toml(edit), "site.toml")
    assert says in str(raised.value)


@pytest.mark.parametrize("name", ["e0", "Items", "a.b", ""])
def test_a_name_must_tell_an_edit_from_all_others(name):
    with pytest.raises(MarcferryError, match=r"edit\[2\].name"):
        parse_config(toml('delete = "500"') + f'[[edit]]\nname = "{name}"\ndelete = "501"', "s")


def test_a_table_as_filled_in(tmp_path):
    saved("t.csv", "From;To;records\r\n'-a;MAIN;3\r\nb;;1\r\nc;c;1\r\n")
    outcome = through(book("b1", "852 ##$b-a$bb$bc"), config=toml(LOOKUP))
    assert outcome.field("852") == "##$bMAIN$bb$bc"
    assert outcome.rows("lookup.missing") == [("", "b", "", "finding")]
    assert lookup_tables(parse_config(toml(LOOKUP), "site.toml")) == [str(tmp_path / "t.csv")]


@pytest.mark.parametrize(
    ("rows", "says"),
    [("a,B\na,C", "row 2 makes"), ("a,b,C", "more cells"), ("a,#N/A", "#N/A"), (",B", "empty")],
)
def test_a_faulty_table(rows, says):
    saved("t.csv", f"from,to\n{rows}\n")
    with pytest.raises(MarcferryError, match=says):
        parse_config(toml(LOOKUP), "site.toml")


def test_an_audit_needs_no_table():
    text = '[rules]\n"edit.e0" = true\n' + toml(LOOKUP)
    assert parse_config(text, "site.toml", with_edits=False).edits == ()


def test_a_pattern_that_runs_away(monkeypatch):
    monkeypatch.setattr(patterns, "SECONDS_ALLOWED", 0.02)
    record = record_of(["001 b7", "500 ##$a" + "a" * 80 + "!"])
    with pytest.raises(MarcferryError, match=r"edit\.e0.*b7"):
        edited(record, 'replace = "500$a"; pattern = "^(a|aa)+$"; with = ""')


def test_declined_for_one_record_audited_and_reverted():
    source = saved("in.mrc", b"".join(book(id, "245 00$aT.", *LINKED) for id in ("b1", "b2")))
    saved("site.toml", toml('move = "500"; to = "590"', 'copy = "001"; to = "035$a"'))
    saved("d.csv", "rule,id,decision\nedit.e0,b2,decline\nedit.e1,b9,decline\n")
    done = run("convert", source, "-o", "o.mrc", "--config", "site.toml", "--decisions", "d.csv")
    assert "There is no rule" not in done.stderr
    written = records_in(source.with_name("o.mrc").read_bytes())
    assert [record[-2][:3] for record in written] == ["590", "500"]
    assert run("diff", source, "o.mrc", "--ledger", "o.mrc.report").exit_code == 0
    assert run("revert", "o.mrc", "--ledger", "o.mrc.report", "-o", "back.mrc").exit_code == 0
    assert source.with_name("back.mrc").read_bytes() == source.read_bytes()


def test_only_an_edit_that_matched_nothing_is_idle():
    saved("t.csv", "from,to\nx,Y\n")
    saved("same.csv", "from,to\nb,b\n")
    same = LOOKUP.replace("t.csv", "same.csv")
    text = toml('delete = "999"', LOOKUP, same, same.replace("852", "853"), 'delete = "852"')
    source = saved("in.mrc", book("b1", "852 ##$bb"))
    run("convert", source, "-o", "o.mrc", "--config", saved("site.toml", text))
    ledger = Ledger("o.mrc.report")
    warnings = idle_edits(ledger, parse_config(text, "site.toml"))
    ledger.close()
    assert [warning.split()[0] for warning in warnings] == ["edit.e0", "edit.e3"]
