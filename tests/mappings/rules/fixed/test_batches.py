"""Telling a program's blanks from a cataloguer's."""

from pathlib import Path

import pytest

from marcferry.convert import MarcferryError, convert_file
from marcferry.convert.pipeline import chunks
from marcferry.mappings.rules.fixed import traits
from marcferry.mappings.rules.fixed.batches import Trait
from marcferry.mappings.rules.fixed.evidence import Evidence, advise

from support import BOOK, BOOK_008, MAP, MAP_008, book, changes_csv, put, run, saved, summary_json

REPORT = "out.mrc.report"


def title(number, *, coded, agency="DLC", year=99, level="#"):
    """Every second book is illustrated, and a cataloguer says so in its 008."""
    is_illustrated = number % 2 == 0
    text = put(put(BOOK_008, 0, f"{year:02}"), 39, "#").replace("1998", "1968")
    return book(
        f"{'c' if coded else 'p'}{number}",
        f"040 ##$a{agency}",
        f"245 00$aTides {number}.",
        "300 ##$a90 p." + " :$bill." * is_illustrated,
        text_008=put(text, 18, "a") if coded and is_illustrated else text,
        leader=put(BOOK, 4 + 17, level),
    )


CATALOGUED = b"".join(title(n, coded=True) for n in range(80))
BY_YEAR = b"".join(title(n, coded=False, year=72 + n % 9) for n in range(40))


def cleared(*inputs, **options):
    files = [saved(f"in{n}.mrc", data) for n, data in enumerate(inputs)]
    convert_file(files, "out.mrc", force=True, **options)
    rows = [row for row in changes_csv(REPORT) if row["rule"].startswith("blank.clear")]
    return [row["id"][0] for row in rows if row["status"] == "applied"]


def names():
    return [batch["batch"] for batch in summary_json(REPORT)["batches"]]


@pytest.mark.parametrize(
    ("inputs", "name"),
    [
        ([CATALOGUED + BY_YEAR], "entered 1972-1980"),
        ([CATALOGUED, b"".join(title(n, coded=False) for n in range(40))], "file in1.mrc"),
        (
            [CATALOGUED + b"".join(title(n, coded=False, agency="Zü") for n in range(40))],
            "040 $a Zü",
        ),
        ([b"".join(title(n, coded=False, level="7") for n in range(40)) + CATALOGUED], "level 7"),
        ([BY_YEAR], "file in0.mrc"),
    ],
)
def test_the_advice_clears_a_batch_and_nothing_else(inputs, name):
    assert cleared(*inputs, clear_blanks="advised") == ["p"] * 40 * 6
    assert (names(), summary_json(REPORT)["open_blanks"]) == ([name], 0)


def test_a_batch_is_described_and_its_derived_codes_come_first():
    said = run("convert", saved("in.mrc", CATALOGUED + BY_YEAR), "-o", "out.mrc").stderr
    words = "The 40 books entered from 1972 to 1980 code none of these positions; elsewhere 50% do."
    page = Path(REPORT, "report.html").read_text("utf-8")
    assert (words in said, words in page, "For 20 of these blanks" in page) == (True, True, True)
    assert {blank["advice"] for blank in summary_json(REPORT)["blanks"]} == {"by batch"}
    derived = saved("d.csv", "rule,decision\nderive,accept")
    assert len(cleared(CATALOGUED + BY_YEAR, clear_blanks="advised", decisions=derived)) == 220


def test_too_few_records_are_no_batch_and_one_later_edit_does_not_hide_one():
    few = b"".join(title(n, coded=False, year=72) for n in range(29))
    assert (cleared(CATALOGUED + few, clear_blanks="advised"), names()) == ([], [])
    by_agency = b"".join(title(n, coded=False, agency="ZZU") for n in range(40))
    edited = title(0, coded=True, agency="ZZU")
    assert cleared(CATALOGUED + by_agency + edited, clear_blanks="advised") == ["p"] * 240


@pytest.mark.parametrize(
    ("rows", "option", "blanks"),
    [
        (",,entered 1972 - 1980,clear", (), 240),
        (",,entered 1972-1980,keep", "advised", 0),
        ("blank.clear.books,28,,keep", "advised", 200),
        ("blank.clear.books,28,,keep\n,,entered 1972-1980,clear", (), 240),
        (",28,entered 1972-1980,keep\n,,entered 1972-1980,clear", (), 200),
        ("blank,,,keep", (), 0),
    ],
)
def test_one_decision_settles_a_batch(rows, option, blanks):
    decisions = saved("d.csv", f"rule,position,batch,decision\n{rows}")
    assert cleared(CATALOGUED + BY_YEAR, clear_blanks=option, decisions=decisions) == ["p"] * blanks
    facts = summary_json(REPORT)
    assert (facts["open_blanks"], facts["warnings"]) == (0, [])


def test_the_few_maps_of_a_load_go_with_its_books():
    def sheet(record_id, year, relief):
        text = put(put(put(MAP_008, 0, year), 18, relief), 28, "#")
        return book(record_id, text_008=put(put(text, 39, "#"), 7, "1968"), leader=MAP)

    maps = sheet("p1", "75", "####") + sheet("c1", "99", "a###") * 9
    assert cleared(CATALOGUED + maps, clear_blanks="advised") == []
    assert cleared(CATALOGUED + BY_YEAR + maps, clear_blanks="advised") == ["p"] * (240 + 5)


def test_a_decision_may_name_a_batch_of_its_own():
    decisions = saved("d.csv", "rule,batch,decision\n,entered 1972,clear\n,level 5,clear")
    assert cleared(CATALOGUED + BY_YEAR, decisions=decisions) == ["p"] * 5 * 6
    facts = summary_json(REPORT)
    assert (names(), facts["open_blanks"]) == (["entered 1972", "entered 1972-1980"], 1)
    assert ["level 5" in warning for warning in facts["warnings"]] == [True]
    with pytest.raises(MarcferryError, match="names no batch"):
        Trait.named("the old ones")


def test_neither_chunks_nor_workers_nor_many_agencies_change_the_result(monkeypatch):
    records = b"".join(title(n, coded=True, agency=f"A{n}") for n in range(80))
    records += b"".join(title(n, coded=False, agency="ZZU") for n in range(40))
    config = saved("c.toml", '[[blanks.clear]]\npositions = ["advised"]')
    assert cleared(records, config=config).count("p") == 240
    expected = Path("out.mrc").read_bytes(), summary_json(REPORT)["batches"]
    monkeypatch.setattr(chunks, "CHUNK_RECORDS", 8)
    monkeypatch.setattr(traits, "_MOST_COUNTED", 10)
    cleared(records, config=config, jobs=2)
    assert (Path("out.mrc").read_bytes(), summary_json(REPORT)["batches"]) == expected


@pytest.mark.parametrize(
    ("blank", "coded", "contradicted", "advice"),
    [(400, 0, 10, "clear"), (400, 0, 1, "keep"), (100, 0, 3, "unsure"), (20, 100, 15, "unsure")],
)
def test_advice_on_a_position(blank, coded, contradicted, advice):
    assert advise(Evidence(blank, coded, contradicted, 0, True, False))[0] == advice


def test_unsure_advice_is_not_advice_to_keep():
    convert_file(saved("in.mrc", book()), "out.mrc")
    page = Path(REPORT, "report.html").read_text("utf-8")
    assert ("too little evidence" in page, "does not call for" in page) == (True, False)
