"""The evidence on blanks, and the agreement of derivations with a library's own codes."""

import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from marcferry.mappings.rules.derive.agreement import is_sampled

from support import BOOK_008, book, put, run, saved

ILLUSTRATED, PLAIN = "300 ##$a9 p. :$bill.", "300 ##$a9 p."


@pytest.fixture
def ledger_of(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def convert(records, *options):
        run(
            "convert",
            saved("in.mrc", b"".join(records)),
            "-o",
            "out.mrc",
            "--report",
            "r",
            *options,
        )
        [path] = Path("r").glob("ledger.*")
        with closing(sqlite3.connect(path)) as ledger:
            counts = {row[1:3]: row[3] for row in ledger.execute("SELECT * FROM counts")}
            return counts, ledger.execute("SELECT position, id, evidence FROM witnesses").fetchall()

    return convert


@pytest.mark.parametrize("config", ["", "[rules]\nderive = false"])
def test_blanks_are_tested_whether_or_not_anything_is_derived(ledger_of, config):
    records = [
        book("b1", ILLUSTRATED),
        book("b2", PLAIN, "110 1#$aOhio."),
        book("b3", "300 ##$a9 p. :$bcouleur", "650 #0$aPilots$vBiography."),
        book("b4", ILLUSTRATED, text_008=put(BOOK_008, 18, "a")),
    ]
    counts, witnesses = ledger_of(records, "--config", saved("site.toml", config))
    assert (counts["18-21", "contradicted"], counts["18-21", "confirmed"]) == (1, 2)
    assert witnesses == [
        ("18-21", "b1", "300 $b: ill."),
        ("28", "b2", "110 $a: Ohio."),
        ("34", "b3", "650 $v: Biography."),
    ]


def test_agencies_are_all_counted_and_a_few_are_witnesses(ledger_of):
    agencies = ["DLC", "DLC/ICU", "", *["OAdN"] * 7]
    text = put(BOOK_008, 39, "#")
    counts, witnesses = ledger_of(
        book(f"b{at}", f"040 ##$a{code}$cDLC", text_008=text) for at, code in enumerate(agencies)
    )
    assert (counts["39", "contradicted"], counts["39", "confirmed"]) == (7, 2)
    assert [record for _, record, _ in witnesses] == ["b3", "b4", "b5", "b6", "b7"]


def test_a_blank_that_got_a_code_does_not_count_as_cleared(ledger_of):
    decisions = saved("d.csv", "rule,decision\nderive,accept\n")
    records = [book("b1", ILLUSTRATED), book("b2", PLAIN)]
    counts, _ = ledger_of(records, "--clear-blanks", "18-21", "--decisions", decisions)
    assert counts["18-21", "cleared"] == 1


def test_derivations_are_held_against_valid_codes_and_not_blanks(ledger_of):
    codes = ["a###", "ac##", "b###", "####", "||||", "x###"]
    counts, _ = ledger_of(book(c, ILLUSTRATED, text_008=put(BOOK_008, 18, c)) for c in codes)
    assert [counts["derive.illustrations", state] for state in ("agrees", "differs")] == [2, 1]


def test_the_sample_thins_out():
    assert sum(map(is_sampled, range(1, 101_001))) == 1000 + 500
