import json
from pathlib import Path

import pytest

from marcferry.convert.pipeline import chunks

from support import (
    BOOK,
    BOOK_008,
    FIXTURES,
    HOLDINGS,
    HOLDINGS_008,
    book,
    iso,
    needs_pica_data,
    pica_data,
    put,
    run,
    saved,
    through,
)

OLD = book("b1", text_008=put(BOOK_008, 39, "b"))


def diff(before, after, *options):
    return run("diff", saved("before", before), saved("after", after), *options)


def test_a_position_is_named_with_its_meanings_in_every_format():
    new = through(OLD).output
    line = (
        "008/39 Cataloging source: b (National Library of Medicine) -> # (National "
        "bibliographic agency)"
    )
    assert (diff(OLD, new).exit_code, line in diff(OLD, new).stdout) == (1, True)
    assert json.loads(diff(OLD, new, "--format", "json").stdout)["differences"][0]["after"] == " "
    assert (
        "b1,1,1,changed,008,39,Cataloging source,b,#," in diff(OLD, new, "--format", "csv").stdout
    )
    assert "National Library of Medicine" in diff(OLD, new, "--format", "html").stdout
    assert diff(OLD, new, "--ignore", "005,008/39").exit_code == 0


def test_format_encoding_and_unicode_form_are_no_difference_unless_asked():
    record = book("ABC1234", "245 00$aCafé")
    others = [through(record, form).output for form in ("marcxml", "pica", "notis")]
    marc8 = through(record, to_encoding="marc-8").output
    assert [diff(record, other).exit_code for other in [*others, marc8]] == [0] * 4
    assert diff(record, marc8, "--strict").exit_code == 1


def test_another_key():
    moved = book("99", "035 ##$a(ZZU)b1", "245 00$aA title.")
    assert diff(book("b1"), moved, "--key", "001=035$a(ZZU)", "--ignore", "001,035").exit_code == 0


def test_records_are_never_paired_by_guesswork():
    result = diff(
        book("a") + OLD + book("b1") + book(""),
        book("c") + book("b1", "500 ##$ax"),
        "--format",
        "json",
    )
    kinds = sorted(found["kind"] for found in json.loads(result.stdout)["differences"])
    assert kinds == ["added record", *["duplicate id"] * 3, "missing record", "no id"]


def test_an_audit_passes_what_the_ledger_explains_and_nothing_else():
    source = FIXTURES / "notis-catalogue.txt"
    run("convert", source, "-o", "out.mrc")
    audit = ("diff", source, "out.mrc", "--ledger", "out.mrc.report")
    assert (run(*audit).exit_code, "[heading-use.used]" in run(*audit, "--all").stdout) == (0, True)
    saved("out.mrc", Path("out.mrc").read_bytes().replace(b"gw i", b"fr i"))
    assert (run(*audit).exit_code, "1 unexplained" in run(*audit).stdout) == (1, True)


@pytest.mark.parametrize("via", ["pica", "notis"])
@pytest.mark.parametrize("name", ["notis-catalogue.txt", "cbs-authorities.pica", "marc-legacy.mrk"])
def test_roundtrip(name, via):
    result = run("roundtrip", FIXTURES / name, "--via", via)
    assert (result.exit_code, " 0  differ unexplained" in result.stdout) == (0, True)


@needs_pica_data
def test_applying_the_patch_to_before_gives_after():
    before = "003@ $01\n021A $aOld\n028A $aSame\n101@ $a1\n203@/01 $09\n209A/01 $aA\n"
    after = (
        "003@ $01\n021A $aNew $$5\n028A $aSame\n044K $aAdded\n101@ $a1\n203@/01 $09\n209A/01 $aB\n"
    )
    [fields], [expected] = (pica_data(text.encode(), "plain") for text in (before, after))
    for patch in pica_data(
        diff(before, after, "--format", "pica-patch").stdout_bytes, "patch-plain"
    ):
        assert len({field[0][0] for field in patch if field[-1] != " "}) == 1
        for *field, sign in patch:
            assert (field in fields) == (sign != "+")
            fields = [f for f in fields if sign != "-" or f != field] + [field] * (sign == "+")
    assert sorted(fields) == sorted(expected)


@pytest.mark.parametrize(
    ("arguments", "row"),
    [
        (
            [put(BOOK_008, 39, "b")],
            "008/39 Cataloging source SRC 014A $h b National Library of Medicine [obsolete]",
        ),
        ([BOOK_008], "GOVT 014B $e # Not a government publication [blank with a meaning]"),
        (
            ["00000nam a2200000 x 4500"],
            "LDR/18 Descriptive cataloging form DCF 002L $k x [invalid]",
        ),
        (["M08A $bi$Ic"], "D/I 014A $b i Subdivided geographically: indirect"),
        (["RELIEF a GOVT f"], "008/28 Government publication GOVT 014D $f f Federal/national"),
        ([FIXTURES / "marc-legacy.mrk", "--id", "zz0002"], "scr Croatian [obsolete]"),
    ],
)
def test_explain(arguments, row):
    assert row in " ".join(run("explain", *arguments).stdout.split())


def test_unloaded_holdings_with_fill_for_their_type_are_audited_as_holdings():
    holdings = iso(HOLDINGS.replace("ny", "n?"), "001 h1", "004 b1", f"008 {HOLDINGS_008}")
    run("convert", saved("in.mrc", holdings), "-o", "out.mrc", "--from", "notis-marc")
    audit = run("diff", "in.mrc", "out.mrc", "--ledger", "out.mrc.report")
    assert (audit.exit_code, "1 explained" in audit.stdout) == (0, True)


def test_a_record_whose_keys_find_two_partners_gets_none():
    both = book("x", "035 ##$a(ZZU)a", "035 ##$a(ZZU)b")
    result = diff(book("a") + book("b"), both, "--key", "001=035", "--format", "json")
    assert json.loads(result.stdout)["records"] == {"identical": 0, "different": 3}


def test_the_differences_do_not_depend_on_jobs(monkeypatch):
    monkeypatch.setattr(chunks, "CHUNK_RECORDS", 3)
    before = b"".join(book(f"b{n}") for n in range(12))
    after = b"".join(book(f"b{n}", f"245 00$aA title{'.!'[n % 2]}") for n in range(1, 13))
    one, two = (diff(before, after, "--jobs", jobs).stdout for jobs in (1, 2))
    assert (one.startswith("Records: 5 identical, 8 different"), two) == (True, one)


@pytest.mark.parametrize(("label", "ends"), [("a", "\xe9\xe8"), ("#", "\xfc\xfd")])
def test_bytes_that_stand_for_no_character_are_told_apart(label, ends):
    start = "Ééé".encode().decode("latin-1") * (label == "a")
    one, other = (
        book("b1", f"245 00$a{start}x{end}", leader=put(BOOK, 13, label), encoding="latin-1")
        for end in ends
    )
    result = diff(one, other)
    assert (result.exit_code, f"x{{{ord(ends[1]):02X}}}" in result.stdout) == (1, True)
    run("convert", "before", "-o", "out.xml")
    assert run("diff", "before", "out.xml", "--ledger", "out.xml.report").exit_code == 0


def test_pica_that_marc_has_no_place_for_is_a_difference():
    run("convert", saved("in.mrc", book()), "-o", "out.pica")
    saved("out.pica", Path("out.pica").read_text().replace("$hd", "$hd$zjunk"))
    audit = run("diff", "in.mrc", "out.pica", "--ledger", "out.pica.report")
    assert (audit.exit_code, "not byte for byte" in audit.stderr) == (1, True)
    assert "unmapped data: 008 $zjunk" in run("diff", "in.mrc", "out.pica").stdout


def test_positions_are_ignored_in_any_control_field_and_refused_elsewhere():
    one, other = (book("b1", f"005 {day}120000.0") for day in ("19990101", "20010203"))
    assert [diff(one, other, "--ignore", what).exit_code for what in ("005/00-07", "245/00")] == [
        0,
        2,
    ]
