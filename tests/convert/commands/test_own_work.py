"""What a person has done is never overwritten or discarded without a word."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from marcferry.convert.pipeline import workers

from support import (
    BOOK,
    BOOK_008,
    COMMAND,
    book,
    changes_csv,
    needs_posix,
    put,
    records_in,
    run,
    saved,
)

CONVERT = ("convert", "in.mrc", "-o", "out.mrc", "--force")
OLD_CODES = put(put(BOOK_008, 15, "us#"), 39, "b")


def everything():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


@pytest.mark.parametrize("name", ["rejected.mrc", "review.xlsx", "changes.csv"])
def test_an_edited_file_is_kept_whatever_its_date(name):
    saved("in.mrc", book() + book("b2")[:60])
    run(*CONVERT)
    file = saved(f"out.mrc.report/{name}", "mended")
    os.utime(file, (0, 0))
    kept = file.with_stem(f"{file.stem}-edited-1")
    assert kept.name in run(*CONVERT).stderr
    assert (kept.read_text(), file.read_bytes() != b"mended") == ("mended", True)
    run(*CONVERT)
    assert list(file.parent.glob("*-edited-*")) == [kept]


@pytest.mark.parametrize("locked", ["review.xlsx", "summary.json", "out.mrc"])
def test_output_and_report_change_together_or_not_at_all(locked, monkeypatch):
    saved("in.mrc", book())
    run(*CONVERT)
    saved("in.mrc", book("other"))
    before, replace = everything(), Path.replace

    def as_windows_does(source, target):
        if any(p.name == locked and "partial" not in p.parent.name for p in (source, target)):
            raise PermissionError(13, "Permission denied")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", as_windows_does)
    result = run(*CONVERT)
    assert (result.exit_code, locked in result.stderr) == (2, True)
    assert everything() == before


def test_lists_add_up_when_repeated():
    saved("in.mrc", book(text_008=OLD_CODES))
    a = saved("a.csv", "rule,decision\ncountry.successor,decline")
    b = saved("b.csv", "rule,decision\nsource.national-library,decline")
    run(*CONVERT, "--decisions", a, "--decisions", b, "--clear-blanks", 28, "--clear-blanks", 34)
    [record] = records_in(Path("out.mrc").read_bytes())
    assert record[2] == "008 " + put(put(OLD_CODES, 28, "|"), 34, "|")
    ignoring = ("--ignore", "008/28", "--ignore", "008/34")
    assert run("diff", "in.mrc", "out.mrc", *ignoring).exit_code == 0


def test_a_second_configuration_is_not_discarded_in_silence():
    saved("in.mrc", book())
    result = run(*CONVERT, "--config", saved("a.toml", ""), "--config", saved("b.toml", ""))
    assert "only the last counts: b.toml" in result.stderr


def test_revert_refuses_the_report_of_a_dry_run():
    saved("in.mrc", book(text_008=OLD_CODES))
    run(*CONVERT, "--dry-run")
    result = run("revert", "in.mrc", "--ledger", "out.mrc.report", "-o", "back.mrc")
    assert (result.exit_code, "dry run" in result.stderr) == (2, True)


def test_clearing_a_blank_that_an_earlier_run_made_is_warned_of():
    saved("in.mrc", book(text_008=OLD_CODES))
    assert "real code" not in run(*CONVERT, "--clear-blanks", "28,39").stderr
    result = run("convert", "out.mrc", "-o", "again.mrc", "--clear-blanks", "all")
    assert "1 of the blanks cleared (008/39) had been made from a real code" in result.stderr
    assert "39" in [row["position"] for row in changes_csv("again.mrc.report")]


def test_a_surprising_extension_is_pointed_out():
    saved("in.mrc", book())
    assert "made the output PICA+" in run("convert", "in.mrc", "-o", "a.dat").stderr
    assert "PICA+" not in run("convert", "in.mrc", "-o", "b.dat", "--to", "marc").stderr


def test_deleted_records_and_mixed_encodings_are_pointed_out():
    marc8 = book("b2", "245 00$aCaf\xe2e.", leader=put(BOOK, 13, "#"), encoding="latin-1")
    saved("in.mrc", book("b1", "245 00$aCafé.", leader=put(BOOK, 9, "d")) + marc8)
    said = run(*CONVERT).stderr
    assert ("1 record marked as deleted" in said, "--to-encoding" in said) == (True, True)


@pytest.mark.parametrize("text", ["a = " + "[" * 5000 + "]" * 5000, "rules" + ".a" * 2000 + " = 1"])
def test_deeply_nested_toml(text):
    saved("in.mrc", book())
    result = run(*CONVERT, "--config", saved("site.toml", text))
    assert (result.exit_code, "nested more than 64" in result.stderr) == (2, True)


def test_a_report_under_a_name_that_no_uri_would_survive():
    saved("in.mrc", book(text_008=OLD_CODES))
    run(*CONVERT, "--report", "a #1?%20")
    assert run("diff", "in.mrc", "out.mrc", "--ledger", "a #1?%20").exit_code == 0


def test_windows_gets_no_more_workers_than_it_can_wait_for(monkeypatch):
    sizes = []
    monkeypatch.setattr(workers.sys, "platform", "win32")
    monkeypatch.setattr(workers, "ProcessPoolExecutor", lambda jobs, **_: sizes.append(jobs))
    assert len(list(workers.Workers(128).in_order(str, range(5)))) == 5
    assert sizes == [61]


def test_an_interruption_during_start_up_shows_no_traceback():
    script = """
import sys
class Interrupting:
    def find_spec(self, name, *_):
        if name == "click": raise KeyboardInterrupt
sys.meta_path.insert(0, Interrupting())
from marcferry.convert.cli import main
main()
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True)
    assert (done.returncode, done.stderr) == (130, b"")


@needs_posix
@pytest.mark.parametrize("command", [("explain", "in.mrc"), ("--help",)])
def test_a_reader_that_has_had_enough_ends_the_output_quietly(command):
    saved("in.mrc", book() * 50)
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([*COMMAND, *command], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert done.stderr == b""


def test_a_file_in_an_input_folder_is_never_overwritten():
    Path("in").mkdir()
    saved("in/a.mrc", book())
    saved("in/b.mrc", book("b2"))
    assert run("convert", "in", "-o", "in/a.mrc", "--force").exit_code == 2
    assert [run("convert", "in", "-o", "in/c.mrc", "--force").exit_code for _ in "12"] == [0, 0]
