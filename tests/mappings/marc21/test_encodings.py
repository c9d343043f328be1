import subprocess
import unicodedata

import pytest
from hypothesis import given
from hypothesis import strategies as st

from marcferry.mappings.marc21 import marc8

from support import BOOK, BOOK_008, assemble, book, needs_yaz, put, saved, through

MARC8 = put(BOOK, 13, "#")


def marc8_book(title, label=" "):
    fields = [
        ("001", b"b1"),
        ("008", BOOK_008.replace("#", " ").encode()),
        ("245", b"00\x1fa" + title),
    ]
    return assemble(f"00000nam {label}2200000 a 4500", fields)


# The characters are those of the Library of Congress's MARC-8 code tables.
DECODED = {
    "diacritics_before_their_letter": (b"Caf\xe2e \xf2\xe5r", "Cafe\u0301 r\u0323\u0304"),
    "esc_designating_ansel": (b"\x1b)Q\xc0\x1b)!E\xa1", "ґŁ"),
    "extended_arabic_in_g0": (b"\x1b(4\x29\x1b(B.", "\u067e."),
    "cyrillic": (b"\x1b(NmIR MIR\x1b(B", "Мир мир"),
    "cjk": (b"\x1b$1\x21\x30\x21 \x21\x30\x34\x1b(B!", "一 中!"),
    "subscripts": (b"H\x1bb2\x1bsO", "H₂O"),
    "non_sort_marks": (b"\x88The \x89end", "\x98The \x9cend"),
    "joiners": (b"a\x8db\x8ec", "a\u200db\u200cc"),
    "trailing_diacritic": (b"Jose\xe2", "Jose\u0301"),
    "character_reference": (b"it&#x2019;s", "it’s"),
}


@pytest.mark.parametrize(("data", "text"), DECODED.values(), ids=DECODED)
def test_marc8(data, text):
    assert through(marc8_book(data), to_encoding="utf-8").field("245") == f"00$a{text}"
    assert through(marc8_book(data)).output == marc8_book(data)


def test_unmappable_byte():
    outcome = through(marc8_book(b"a\xafb"), to_encoding="utf-8")
    assert outcome.field("245") == "00$aa\ufffdb"
    assert outcome.rows("encoding.unmappable") == [
        ("", "00\x1faa{AF}b", "00\x1faa\ufffdb", "applied")
    ]
    assert outcome.rows("modified.missing-characters") == [("38", "#", "x", "proposed")]


def test_utf8_labelled_marc8():
    outcome = through(book("b1", "245 00$aCafé", leader=MARC8))
    assert (outcome.output, outcome.rules) == (book("b1", "245 00$aCafé"), ["leader.encoding"])


def test_marc8_labelled_utf8():
    outcome = through(marc8_book(b"Caf\xe2e", label="a"))
    assert (outcome.output, outcome.rules) == (marc8_book(b"Caf\xe2e"), ["leader.encoding"])


@pytest.mark.parametrize(
    ("encoding", "title"),
    [("latin-1", "Müller, José"), ("cp1251", "Война и мир"), ("cp866", "Война и мир")],
)
def test_code_page_labelled_marc8(encoding, title):
    record = marc8_book(title.encode(encoding))
    guessed = through(record)
    assert (guessed.output, guessed.rules) == (record, ["encoding.doubtful"])
    assert through(record, encoding=encoding).output == book("b1", f"245 00$a{title}")


def test_damaged_utf8_is_reported_and_not_taken_for_marc8():
    record = marc8_book("Příliš žluťoučký".encode() + b"\xff", label="a")
    assert through(record).output == record
    assert "žluťoučký\ufffd" in through(record, "marcxml").output.decode()


def test_writing_marc8():
    outcome = through(book("b1", "245 00$aCafé it’s"), to_encoding="marc-8")
    assert outcome.output == marc8_book(b"Caf\xe2e it&#x2019;s")
    assert outcome.rules == ["encoding.convert", "encoding.reference"]


def test_unicode_is_never_normalized_unasked():
    for title in ("Café", "Cafe\u0301"):
        record = book("b1", f"245 00$a{title}")
        for via in ("marcxml", "mrk", "json", "aleph", "pica"):
            assert through(through(record, via).output).field("245") == f"00$a{title}"


@given(
    st.text(
        st.sampled_from("a &#x41;é\u0301\u0323ơ\u031bЖґ中₂αש\u05b8پ’😀\x1b")
        | st.characters(exclude_categories=["Cs", "Cc"], exclude_characters="\u0360\u0361")
    )
)
def test_any_text_survives_marc8(text):
    returned = marc8.decode(marc8.encode(text))
    assert unicodedata.normalize("NFD", returned) == unicodedata.normalize("NFD", text)


@needs_yaz
def test_yaz_reads_our_marc8():
    title = "Łódź Việt Мир ґ 中文 H₂O שלום پدر"
    path = saved("8.mrc", through(book("b1", f"245 00$a{title}"), to_encoding="marc-8").output)
    dump = subprocess.run(["yaz-marcdump", "-f", "marc8", "-t", "utf8", path], capture_output=True)
    assert title in unicodedata.normalize("NFC", dump.stdout.decode())


@pytest.mark.parametrize("title", ["Les misérables à Genève", "Educación y política"])
def test_latin1_whose_bytes_are_all_marc8_diacritics(title):
    assert through(marc8_book(title.encode("latin-1"))).rules == ["encoding.doubtful"]
