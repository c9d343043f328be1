import json

import pytest

from support import FIXTURES, needs_pica_data, pica_data, through

PLAIN = "003@ $0123\n021A $a$$$btest$$ x$c\n045B/02 $aÄ\u0085\u2028z\n209A/001 $aB\n"
FIELDS = [
    "003@ \x1f0123",
    "021A \x1fa$\x1fbtest$ x\x1fc",
    "045B/02 \x1faÄ\u0085\u2028z",
    "209A/001 \x1faB",
]
NORMALIZED = "".join(field + "\x1e" for field in FIELDS)
IMPORT = "".join(f"\x1e{field}\n" for field in FIELDS)
JSON = [
    ["003@", "", "0", "123"],
    ["021A", None, "a", "$", "b", "test$ x", "c", ""],
    ["045B", "02", "a", "Ä\u0085\u2028z"],
    ["209A", "/001", "a", "B"],
]


def xml(field, sub):
    def one(tag, occurrence, *rest):
        parts = "".join(sub.format(*pair) for pair in zip(rest[::2], rest[1::2], strict=True))
        return field.format(tag, (occurrence or "").strip("/"), parts)

    return "".join(one(*found) for found in JSON)


XML = (
    "<record>"
    + xml('<datafield tag="{}" occurrence="{}">{}</datafield>', '<subfield code="{}">{}</subfield>')
    + "</record>"
)
PPXML = xml('<tag id="{}" occ="{}">{}</tag>', '<subf id="{}">{}</subf>').replace('"02"', '"2"')
WINIBW = "SET: S2 [1] TTL: 1\r\n\r\nEingabe: 0206:06-09-18\r\nWarnung: Feld\r\n" + "\r\n".join(
    FIELDS
).replace("\x1f", "ƒ")

FORMS = {
    "plain": ("pica", f"{PLAIN}\n{PLAIN}"),
    "plain_with_occurrence_zero": ("pica", f"{PLAIN}\n\n\n{PLAIN}".replace("021A", "021A/00")),
    "plain_double_spaced": ("pica", f"{PLAIN}\n{PLAIN}".replace("\n", "\n\n")),
    "plain_with_page_breaks": ("pica", f"{PLAIN}\f{PLAIN}".replace("045B", "\f045B")),
    "normalized": ("pica-normalized", f"{NORMALIZED}\n{NORMALIZED}\n"),
    "normalized_with_leader_like_chunk": ("pica-normalized", f"123   \x1e{NORMALIZED}\n" * 2),
    "binary": ("pica-binary", f"{NORMALIZED}\x1d" * 2),
    "binary_with_leading_and_no_final_terminator": ("pica-binary", f"\x1d{NORMALIZED}" * 2),
    "import": ("pica-import", f"\x1d\n{IMPORT}" * 2),
    "import_with_preamble_comment_and_stray_quote": (
        "pica-import",
        f"Preamble\n'\x1d\n# a comment\n{IMPORT}'\x1d\n{IMPORT}",
    ),
    "xml": (
        "pica-xml",
        f'<collection xmlns="info:srw/schema/5/picaXML-v1.0">{XML * 2}</collection>',
    ),
    "xml_in_sru_without_namespace": (
        "pica-xml",
        f"<records>{f'<record><recordData>{XML}</recordData></record>' * 2}</records>",
    ),
    "ppxml_with_unpadded_occurrences": (
        "ppxml",
        f"<c>{f'<record><global>{PPXML}</global></record>' * 2}</c>",
    ),
    "json_a_record_a_line": ("pica-json", f"{json.dumps(JSON)}\n" * 2),
    "json_in_record_objects": ("pica-json", f"{json.dumps({'record': JSON})}\n" * 2),
    "json_in_one_array": ("pica-json", json.dumps([JSON, JSON], indent=1)),
    "winibw": ("winibw", f"{WINIBW}\r\n\r\n" * 2),
}


@pytest.mark.parametrize(("name", "text"), FORMS.values(), ids=FORMS)
def test_every_form_is_told_by_content_and_gives_the_same_records(name, text):
    outcome = through(text, "pica")
    assert (outcome.format, outcome.output.decode(), outcome.changes) == (
        name,
        f"{PLAIN}\n{PLAIN}",
        [],
    )


@pytest.mark.parametrize(
    "via", ["pica-normalized", "pica-binary", "pica-import", "pica-xml", "pica-json"]
)
def test_any_profile_can_be_rewritten(via):
    text = f"{PLAIN}\n{PLAIN}"
    back = through(through(text, via).output, "pica")
    assert (back.format, back.output.decode()) == (via, text)


@pytest.mark.parametrize("line", ["003! $01", "021A/123 $ax", "021A $_x", "021A text", "021A $ax$"])
def test_an_invalid_line_costs_its_record(line):
    outcome = through(f"{PLAIN}\n003@ $09\n{line}\n\n{PLAIN}", "pica")
    assert (outcome.written, outcome.rejections[0].place) == (2, "line 6")


def test_a_dump_that_ends_each_level_with_a_record_terminator():
    dump = "1  \x1e003@ \x1f01\x1e\x1d101@ \x1fa2\x1e\x1d1  2 3\x1e203@/01 \x1f03\x1e\x1d"
    assert through(dump, "pica").output == b"003@ $01\n101@ $a2\n203@/01 $03\n"


def test_a_patch_is_read_as_the_record_that_it_leaves():
    outcome = through("  003@ $01\n- 021A $aOld\n+ 021A $aNew\n", "pica")
    assert (outcome.output, outcome.rules) == (b"003@ $01\n021A $aNew\n", ["file.patch-line"])


def test_a_line_break_in_a_value_is_refused_where_it_would_end_the_field():
    assert "line break" in through('[["003@","","0","1\\n2"]]', "pica").cause


@needs_pica_data
@pytest.mark.parametrize(("ours", "theirs"), [("pica", "plain"), ("pica-normalized", "normalized")])
def test_pica_data_reads_our_pica(ours, theirs):
    source = (FIXTURES / "notis-catalogue.txt").read_bytes()
    expected = [json.loads(line) for line in through(source, "pica-json").output.splitlines()]
    assert pica_data(through(source, ours).output, theirs) == expected
    assert len(expected) == 11


def test_records_run_together_are_not_taken_for_one():
    assert "more than one 003@" in through(PLAIN + PLAIN, "pica").cause
    for line_end in ("\r\r\n", "\r"):
        text = f"{PLAIN}\n{PLAIN}".replace("\n", line_end) + "\n"
        assert through(text, "pica").output.decode() == f"{PLAIN}\n{PLAIN}"


def test_a_space_at_the_end_of_every_line_is_dropped_with_a_row():
    outcome = through(PLAIN.replace("\n", " \n"), "pica")
    assert (outcome.output.decode(), outcome.rules) == (PLAIN, ["file.spaces"])


@pytest.mark.parametrize(
    ("clean", "spoilt"),
    [
        ("003@ $01\n021A $aEbbe\n", "003@\xa0$01\n021A\xa0$aEbbe\n"),
        ("0100 1\nM245 00$aEbbe\n", "0100\xa01\nM245 00$aEbbe\n"),
        ("0100 1\nM245 00$aEbbe\n", "0100 1  \nM245 00$aEbbe  \n"),
    ],
)
def test_spaces_from_a_web_page_or_a_screen(clean, spoilt):
    outcome = through(spoilt, "pica")
    assert (outcome.output, outcome.rules) == (through(clean, "pica").output, ["file.spaces"])
