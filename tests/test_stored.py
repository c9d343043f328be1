"""What users stored with an earlier release must keep opening.

Each folder in `stored/` is one format version, as that release wrote it. Never edit one.
"""

import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from marcferry.convert import convert_file, diff_files, read_ledger, revert_file
from marcferry.convert.ledger.schema import FORMAT_VERSION

STORED = Path(__file__).with_name("stored")


@pytest.fixture(params=range(1, FORMAT_VERSION + 1))
def stored(request):
    folder = STORED / str(request.param)
    with closing(sqlite3.connect("ledger.sqlite")) as database:
        database.executescript((folder / "ledger.sql").read_text(encoding="utf-8"))
    return folder


def rows(ledger):
    of_008 = read_ledger(ledger).query("field == '008'")
    return of_008[["id", "position", "before", "after", "status"]].values.tolist()


ROWS = [
    ["s1", "15-17", "us ", "xxu", "applied"],
    ["s1", "39", "b", " ", "applied"],
    ["s2", "15-17", "us ", "xxu", "declined"],
]


def test_a_ledger_is_read_audited_and_reverted(stored):
    before, after = stored / "before.mrk", stored / "after.mrk"
    assert rows("ledger.sqlite") == ROWS
    with diff_files(before, after, ledger="ledger.sqlite") as audit:
        made = after.read_text("utf-8").count("=004")
        assert (audit.explained, audit.identical, audit.unexplained) == (1 + made, 1, 0)
    revert_file(after, "back.mrk", ledger="ledger.sqlite")
    with diff_files(before, "back.mrk") as comparison:
        assert (comparison.identical, comparison.unexplained) == (2, 0)


def test_decisions_and_configuration_mean_what_they_meant(stored):
    settings = {"config": stored / "site.toml", "decisions": stored / "decisions.csv"}
    summary = convert_file(stored / "before.mrk", "out.mrk", **settings)
    assert (rows(summary.report), summary.warnings) == (ROWS, ())
