"""Damaged and unusual ISO 2709, one test a defect."""

import gzip

import pytest

from support import BOOK, BOOK_008, assemble, book, iso
from support import without_checks as through

FIRST, SECOND, THIRD = book("b1"), book("b2", "245 00$aCafé é.", "500 ##$aNote."), book("b3")
ALL = FIRST + SECOND + THIRD


def between(damaged):
    return through(FIRST + damaged + THIRD)


@pytest.mark.parametrize("length", [b"00099", b"99999", b"     ", b"00000"])
def test_wrong_record_length(length):
    outcome = between(length + SECOND[5:]) if length.strip() else through(length + ALL[5:])
    assert outcome.output == ALL
    assert outcome.rules == ["file.record-length"]


def test_wrong_base_address():
    outcome = between(SECOND[:12] + b"00099" + SECOND[17:])
    assert (outcome.output, outcome.rules) == (ALL, ["file.record-length"])


@pytest.mark.parametrize("gap", [b"\n", b"\r\n", b"\x00\x00", b"  "])
def test_newlines_between_records(gap):
    outcome = through(gap.join([FIRST, SECOND, THIRD, b""]))
    assert (outcome.output, outcome.rules) == (ALL, ["file.stray-bytes"] * 2)


def test_byte_order_mark():
    assert through(b"\xef\xbb\xbf" + ALL).output == ALL


def test_text_between_records_is_rejected_alone():
    outcome = through(FIRST + b"page 2 of the export" + SECOND + THIRD)
    assert (outcome.output, outcome.rejections[0].raw) == (ALL, b"page 2 of the export")


def test_directory_lengths_counted_in_characters():
    in_characters = book("b2", "245 00$aCaf@ @.", "500 ##$aNote.").replace(b"@", "é".encode())
    outcome = between(in_characters)
    assert (outcome.output, outcome.rules) == (ALL, ["file.record-length", "file.directory"])


def test_directory_overflowing():
    fields = [("505", b"0 \x1fa" + b"%d" % n * 9000) for n in range(10)] + [
        ("520", b"  \x1fa" + b"z" * 9990)
    ] * 3
    body, directory = b"", b""
    for tag, data in fields:
        directory += b"%s%04d%05d" % (tag.encode(), len(data) + 1, len(body) % 100_000)
        body += data + b"\x1e"
    raw = b"99999nam a22%05d a 4500" % (25 + len(directory)) + directory + b"\x1e" + body + b"\x1d"
    outcome = through(raw, "mrk")
    assert "file.directory" in outcome.rules
    assert [len(line) for line in outcome.lines[1:14]] == [len(data) + 6 for _, data in fields]


def test_fields_stored_in_another_order_than_the_directory():
    head, directory, rest = SECOND[:24], SECOND[24:72], SECOND[72:]
    swapped = head + directory[:24] + directory[36:] + directory[24:36] + rest
    assert through(swapped).output == swapped
    assert [line[:4] for line in through(swapped, "mrk").lines[3:5]] == ["=500", "=245"]


def test_lost_record_terminator():
    outcome = between(SECOND[:-1])
    assert (outcome.output, outcome.rules) == (ALL, ["file.terminator"])


def test_leader_one_character_short():
    short = b"%05d%s%05d%s" % (len(SECOND) - 1, SECOND[5:12], int(SECOND[12:17]) - 1, SECOND[17:23])
    outcome = between(short + SECOND[24:])
    assert (outcome.output, outcome.rules) == (ALL, ["file.leader"])


def test_truncated_last_record():
    outcome = through(FIRST + SECOND[:-9])
    [rejection] = outcome.rejections
    assert outcome.output == FIRST
    assert (rejection.place, rejection.raw) == (f"byte {len(FIRST)}", SECOND[:-9])
    assert "cut off" in rejection.cause


def test_record_beyond_repair():
    broken = SECOND.replace(b"Note", b"No\x1ee")
    outcome = between(broken)
    assert (outcome.output, outcome.rejections[0].raw) == (FIRST + THIRD, broken)
    assert outcome.cause == "the directory lists 4 fields, but the record has 5"


@pytest.mark.parametrize("notes", [["x" * 10_000], ["x" * 9_000] * 12])
def test_oversize_field_or_record_points_to_marcxml(notes):
    text = "=LDR  00000nam a2200000 a 4500\n" + "".join(f"=500  \\\\$a{note}\n" for note in notes)
    assert "--to marcxml" in through(text).cause
    assert through(text, "marcxml").written == 1


ODDITIES = {
    "text_before_first_subfield": "500 ##Loose$aText",
    "missing_indicators": "500 $aText",
    "empty_subfields": "500 ##$a$b$$cText",
    "odd_subfield_codes": "500 ##$#1$*2$Z3",
    "alphabetic_tags": "FMT BK",
}


@pytest.mark.parametrize("line", ODDITIES.values(), ids=ODDITIES)
@pytest.mark.parametrize("via", ["marc", "mrk", "pica"])
def test_oddity_is_kept(line, via):
    record = book("b1", line)
    assert through(through(record, via).output).output == record


@pytest.mark.parametrize("via", ["marcxml", "json"])
def test_a_malformed_field_is_mended_with_a_row_where_the_format_needs_it(via):
    outcome = through(book("b1", "500 ##Loose$bText", "501 $aText", "502 ##$#1$a"), via)
    assert outcome.rules == ["file.field-shape"] * 2
    assert through(outcome.output).output == book(
        "b1", "500 ##$aLoose$bText", "501 ##$aText", "502 ##$#1$a"
    )


def test_a_record_with_no_fields():
    record = assemble(BOOK[4:].replace("#", " "), [])
    assert through(record, source="marc").output == record


def test_gzip():
    assert through(gzip.compress(ALL)).output == ALL


def test_an_001_keeps_its_blanks():
    record = iso(BOOK, "001 ###79#1#", f"008 {BOOK_008}")
    for via in ("marcxml", "mrk", "json", "aleph", "pica", "notis"):
        assert through(through(record, via).output).field("001") == "###79#1#"
