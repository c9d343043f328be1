"""What holds for any text input."""

import gzip

import pytest

from support import book, through

RECORDS = book("ABC1234", "245 10$aCafé à côté") + book("ABC1235")
FORMATS = [
    "marcxml",
    "mrk",
    "json",
    "aleph",
    "notis",
    "pica",
    "cbs",
    "pica-normalized",
    "pica-import",
    "pica-xml",
    "pica-json",
]
SAVED = {
    "byte_order_mark": lambda text: text.encode("utf-8-sig"),
    "utf16": lambda text: text.encode("utf-16"),
    "utf16_without_mark": lambda text: text.encode("utf-16-be"),
    "windows_1252": lambda text: text.encode("cp1252"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
    "blank_lines_around": lambda text: f"\n\n{text}\n\n\n".encode(),
    "form_feeds": lambda text: (text.replace("\n\n", "\n\n\f") + "\f").encode(),
    "preamble": lambda text: f"Export of 12 May\n\n{text}".encode(),
    "no_final_newline": lambda text: text.rstrip("\n").encode(),
}


@pytest.mark.parametrize("save", SAVED.values(), ids=SAVED)
@pytest.mark.parametrize("form", FORMATS)
def test_an_ordinary_file_gives_what_a_clean_one_does(form, save):
    outcome = through(save(through(RECORDS, form).output.decode()))
    clean = through(through(RECORDS, form).output).output if form == "aleph" else RECORDS  # has FMT
    assert (outcome.output, outcome.rejections, outcome.format) == (clean, [], form)


@pytest.mark.parametrize("form", FORMATS)
def test_unicode_line_separators_are_data(form):
    record = book("ABC1234", "245 10$aOne\u0085two\u2028three")
    assert through(through(record, form).output).field("245") == "10$aOne\u0085two\u2028three"


def test_a_preamble_is_quoted_in_a_warning():
    [note] = through("Export of 12 May\n" + through(RECORDS, "mrk").output.decode()).notes
    assert '"Export of 12 May"' in note


def test_ebcdic():
    text = through(RECORDS, "notis").output.decode()
    assert through(text.replace("\n", "\x85").encode("cp037"), encoding="cp037").output == RECORDS


def test_a_bad_byte_in_utf8_is_not_taken_for_windows_1252():
    data = through(RECORDS, "mrk").output.replace(b"Caf", b"Ca\xff")
    outcome = through(data)
    assert "Ca\ufffdé" in outcome.output.decode()
    assert "encoding.unmappable" in outcome.rules
