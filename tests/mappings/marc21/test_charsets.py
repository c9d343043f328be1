import codecs
import shutil
import subprocess
from pathlib import Path
from unicodedata import normalize

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from marcferry.convert.commands.running.encoding_notes import mixture_notes
from marcferry.convert.formats.base import Reading
from marcferry.convert.pipeline.chunks import Inputs
from marcferry.convert.pipeline.engine import Engine
from marcferry.convert.pipeline.routes import Settings
from marcferry.convert.settings.config import parse_config
from marcferry.mappings.marc21 import marc8

from support import BOOK_008, assemble, book, needs, records_in, run, saved, summary_json
from support import without_checks as through

TEXTS = {
    "a": [text.encode() for text in ("Plain", "café", "Cafe\u0301 ’", "Мир", "河川𠮷", "Łódź")],
    " ": [
        b"Plain",
        b"Caf\xe2e",
        b"\xa1\xe2od\xe2z",
        b"\x1b(NmIR\x1b(B",
        b"\xc3 1990",
        b"B\xe8ucher",
    ],
}


def notes(*texts, label=" "):
    fields = [(f"5{at:02}", b"  \x1fa" + text) for at, text in enumerate(texts)]
    fixed = [("001", b"b1"), ("008", BOOK_008.replace("#", " ").encode())]
    return assemble(f"00000nam {label}2200000 a 4500", fixed + fields)


def converted(data, *options):
    run("convert", saved("in.mrc", data), "-o", "out.mrc", "--report", "report", *options)
    return " ".join(summary_json("report")["warnings"])


def audit(*options):
    return run("diff", "in.mrc", "out.mrc", "--ledger", "report", *options)


def reverted():
    run("revert", "out.mrc", "-o", "back.mrc", "--ledger", "report", "--report", "undone")
    return Path("back.mrc").read_bytes()


@settings(derandomize=True, max_examples=150, deadline=None)
@given(st.sampled_from("a "), st.data())
def test_one_damaged_byte_changes_no_other_field_and_has_a_row(label, data):
    texts = data.draw(st.lists(st.sampled_from(TEXTS[label]), min_size=2, max_size=4))
    which = data.draw(st.integers(0, len(texts) - 1))
    at, byte = data.draw(st.integers(0, len(texts[which]) - 1)), data.draw(st.integers(0x20, 0xFF))
    spoilt = texts[which][:at] + bytes([byte]) + texts[which][at + 1 :]
    damaged = notes(*texts[:which], spoilt, *texts[which + 1 :], label=label)
    tag = f"5{which:02}"

    def others(record):
        lines = through(record, to_encoding="utf-8").records[0]
        return [line for line in lines[1:] if not line.startswith(tag)]

    assert others(damaged) == others(notes(*texts, label=label))
    # Damage that makes other good text cannot be known.
    if label == "a":
        shows = "\ufffd" in spoilt.decode("utf-8", "replace")
    else:
        shows = "\ufffd" in marc8.decode(spoilt)
    if shows:
        rows = {(change.field, change.rule) for change in through(damaged).changes}
        assert rows & {(tag, "encoding.doubtful"), ("LDR", "leader.encoding")}


@pytest.mark.parametrize("form", ["mrk", "json", "marcxml", "aleph"])
def test_a_bad_byte_in_a_text_format(form):
    text = through(book("b1", "245 00$aCafé", "500 ##$aIt's"), form).output
    outcome = through(text.replace(b"It", b"It\x92"))
    assert outcome.records[0][-2:] == ["245 00$aCafé", "500 ##$aIt\ufffd's"]
    [row] = [change for change in outcome.changes if change.rule == "encoding.unmappable"]
    assert (row.field, "It{92}" in row.before) == ("500", True)


def test_a_bad_byte_in_pica():
    outcome = through(b"003@ $0123\n021A $aCaf\xc3\xa9\n037A $aKrak\xc3\n", "pica")
    assert outcome.lines[1:3] == ["021A $aCafé", "037A $aKrak\ufffd"]
    assert ("037A", "encoding.unmappable") in [(c.field, c.rule) for c in outcome.changes]


def test_the_file_decides_for_a_record_with_one_stray_accent():
    outcome = through(book("b0", "245 00$aCafé") + notes(b"Ren\xe2ee", label="a"))
    assert outcome.rules == ["encoding.doubtful"]


@pytest.mark.parametrize("label", "a ")
def test_surrogate_pairs(label):
    outcome = through(notes(b"\xed\xa0\xbd\xed\xb8\x80", label=label))
    assert (outcome.field("500"), outcome.rules[0]) == ("##$a😀", "encoding.surrogates")


@needs(shutil.which("yaz-iconv"), "yaz-iconv")
def test_iso5426_agrees_with_yaz():
    # A row at a time: in longer input yaz parts a diacritic from its letter where a buffer ends.
    for row in range(0x80, 0x100, 16):
        data = b"".join(bytes([byte]) + b"a;" for byte in range(row, row + 16))
        command = ["yaz-iconv", "-f", "iso5426", "-t", "utf8"]
        done = subprocess.run(command, input=data, capture_output=True)
        assert data.decode("iso5426", "ignore") == done.stdout.decode()


def test_iso5426_across_blocks():
    assert "".join(codecs.iterdecode([b"M\xc8", b"ull \xcaa"], "ISO-5426")) == "Mu\u0308ll a\u030a"


def test_a_suspected_encoding_is_named_and_fails_the_audit():
    assert "--encoding iso5426" in converted(notes(b"M\xc8uller"), "--to-encoding", "utf-8")
    assert "doubtful reading" in audit().stdout


def test_one_damaged_byte_with_its_row_passes_the_audit():
    converted(notes(b"Caf\xe2e", b"a\xafb"), "--to-encoding", "utf-8")
    assert audit().exit_code == 0


def test_encoding_against_good_marc8():
    assert "MARC-8" in converted(notes(b"Caf\xe2e"), "--encoding", "latin-1")
    assert "doubtful reading" in audit("--encoding", "latin-1").stdout


def test_a_few_records_bring_no_advice_for_the_file():
    data = notes(b"Caf\xe2e") * 9 + notes("Müller, José".encode("latin-1"))
    said = converted(data)
    assert "1 of 10" in said
    assert "--encoding" not in said + " ".join(change.reason for change in through(data).changes)


@pytest.mark.parametrize("garbled", ["cafÃ©", "caf©♭", normalize("NFD", "cafÃ©")])
def test_garbled_text_accepted_audited_and_reverted(garbled):
    record = book("b1", f"245 00$aLe {garbled}$bà Paris")
    assert through(record).output == record
    converted(record, "--config", saved("site.toml", '[rules]\n"encoding.garbled" = true'))
    assert records_in(Path("out.mrc").read_bytes())[0][-1] == "245 00$aLe café$bà Paris"
    assert audit().exit_code == 0
    assert reverted() == record


@pytest.mark.parametrize("text", ["©Ørsted", "¿Él?", "IRMÃ”", "F♯–G♭", "\x98À\x9c la"])
def test_sound_text_is_not_called_garbled(text):
    assert through(book("b1", f"245 00$a{text}")).rules == []


def test_eacc_beyond_the_basic_plane():
    assert marc8.decode(b"\x1b$1\x21\x75\x59\x22\x2a\x34\x1b(B") == "\U000212c4\U0002251b"


def test_066_is_audited_reverted_and_not_repeated():
    record = book("b1", "245 00$aМир 中")
    converted(record, "--to-encoding", "marc-8")
    assert audit().exit_code == 0
    assert reverted() == record
    once = through(record, to_encoding="marc-8").output
    assert b"\x1e  \x1fc(N\x1fc$1\x1e" in once
    assert through(through(once, to_encoding="utf-8").output, to_encoding="marc-8").output == once


@pytest.mark.parametrize(("marc8_text", "warnings"), [(b"Caf\xe2e", 1), (b"Plain", 0)])
def test_a_mixture_counts_only_beyond_ascii(marc8_text, warnings):
    site, path = parse_config("", ""), saved("in", book("b", "245 00$aé") + notes(marc8_text))
    [chunk] = Inputs([path], None, Reading(site, None)).chunks()
    batch = Engine(Settings(site)).run(chunk, hold_ends=False)
    assert len(mixture_notes(batch.encodings)) == warnings
