import gzip
import hashlib
import multiprocessing
import os
import signal
import subprocess
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import openpyxl
import pymarc
import pytest

from marcferry.convert import (
    MarcferryError,
    RecordError,
    convert_file,
    read_ledger,
    read_records,
    write_records,
)
from marcferry.convert.pipeline import chunks

from support import (
    BOOK_008,
    COMMAND,
    FIXTURES,
    HOLDINGS,
    HOLDINGS_008,
    book,
    changes_csv,
    iso,
    needs_posix,
    needs_yaz,
    put,
    run,
    saved,
    summary_json,
    through,
)

OLD = put(BOOK_008, 39, "b")


def test_a_run_leaves_its_output_and_report():
    source = saved("in.mrc", book("b1", text_008=OLD) + b"junk\x1d" + book("b1"))
    result = run("convert", source, "-o", "out.mrc")
    assert (result.exit_code, result.stdout) == (1, "")
    assert f"in.mrc: record 2, byte {len(book())}: " in result.stderr
    assert Path("out.mrc.report/rejected.mrc").read_bytes() == b"junk\x1d"
    change, duplicate = changes_csv("out.mrc.report")
    columns = "record,id,field,position,element,before,after,rule,status,reason,title,kind,known_by"
    assert ",".join(change) == columns
    assert list(change.values())[:7] == ["1", "b1", "008", "39", "Cataloging source", "b", "#"]
    assert (duplicate["record"], duplicate["rule"]) == ("3", "id.duplicate")
    facts = summary_json("out.mrc.report")
    assert [facts[name] for name in ("read", "written", "rejected", "skipped", "changed")] == [
        3,
        2,
        1,
        0,
        1,
    ]
    assert facts["inputs"][0]["sha256"] == hashlib.sha256(source.read_bytes()).hexdigest()
    assert facts["output"]["sha256"] == hashlib.sha256(Path("out.mrc").read_bytes()).hexdigest()
    assert read_ledger("out.mrc.report").after.tolist() == [" ", ""]


def test_nothing_is_overwritten_unasked_and_an_input_never():
    saved("in.mrc", book())
    saved("out.mrc", "earlier")
    assert "--force" in run("convert", "in.mrc", "-o", "out.mrc").stderr
    assert run("convert", "in.mrc", "-o", "in.mrc", "--force").exit_code == 2
    assert run("convert", "in.mrc", "-o", "out.mrc", "--dry-run").exit_code == 0
    assert Path("out.mrc").read_text() == "earlier"
    assert run("convert", "in.mrc", "-o", "out.mrc", "--force").exit_code == 0
    assert "holds the ledger" in run("convert", "in.mrc", "-o", "out.mrc", "--dry-run").stderr


def test_mixed_inputs_standard_streams_and_gzip():
    saved("a.xml", through(book("b1"), "marcxml").output)
    result = run(
        "convert", "a.xml", "-", "-o", "-", "--to", "marc", stdin=gzip.compress(book("b2"))
    )
    assert result.stdout_bytes == book("b1") + book("b2")
    run("convert", "a.xml", "-o", "out.mrc.gz")
    assert gzip.decompress(Path("out.mrc.gz").read_bytes()) == book("b1")


def test_pica_of_no_known_profile_is_refused_with_the_option_that_settles_it():
    result = run("convert", saved("gnd.pica", "002@ $0Tp1\n003@ $01\n"), "-o", "out.mrc")
    assert (result.exit_code, "--profile gnd" in result.stderr) == (2, True)
    assert [path.name for path in Path().iterdir()] == ["gnd.pica"]


def test_record_text_stays_text():
    hostile = "=1+1<img src=x>\x1b[31m"
    saved("in.mrc", book(hostile, f"245 00$a{hostile}", text_008=OLD))
    run("convert", "in.mrc", "-o", "out.mrc")
    assert changes_csv("out.mrc.report")[0]["id"] == "'=1+1<img src=x>{1B}[31m"
    assert "<img" not in Path("out.mrc.report/report.html").read_text("utf-8")
    sheet = openpyxl.load_workbook("out.mrc.report/review.xlsx")["Changes"]
    assert (sheet["D2"].value[:4], sheet["D2"].data_type) == ("=1+1", "s")
    for command in (["explain", "in.mrc"], ["diff", "in.mrc", "out.mrc"]):
        shown = run(*command).stdout
        assert "{1B}[31m" in shown
        assert "\x1b" not in shown


def test_the_example_configuration():
    run(
        "convert",
        FIXTURES / "notis-catalogue.txt",
        "-o",
        "out.mrc",
        "--config",
        FIXTURES / "site.toml",
    )
    assert summary_json("out.mrc.report")["skipped"] == 1
    cleared = {
        row["id"] for row in changes_csv("out.mrc.report") if row["rule"].startswith("blank.clear")
    }
    assert cleared == {"AAA1001", "AAA1003", "AAB2001"}
    screen = "ZZ# ABC1234 FMT M RT c BL m DT 01/02/90 ENC/L 7 SCORE a\n245:00: |a \\ae"
    outcome = through(screen, config=(FIXTURES / "site.toml").read_text("utf-8"))
    assert (outcome.field("LDR")[17], outcome.field("008")[20], outcome.field("245")) == (
        "7",
        "a",
        "00$ae\u0301",
    )


def test_recodings_defaults_and_the_local_tag():
    config = (
        'local_field = "959"\nnotis.use_defaults = true\n[[notis.recode]]\nlabel = "ROM"\nfrom '
        '= "q"\nto = "e"'
    )
    outcome = through("CU# ABC1234 FMT A RT z DT 01/02/90 ROM q", config=config)
    assert (outcome.field("008")[6:11], "ROM q" in outcome.field("959")) == ("ne|ac", True)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("organisation = 'X'", 'Did you mean "organization"?'),
        ("[rules]\n'code.invalide' = true", '"code.invalid"'),
        ("skip_deleted = 'yes'", "true or false"),
        ("version = 2", "Upgrade"),
        ("= 1", "not valid TOML"),
    ],
)
def test_a_mistake_in_the_configuration_is_named(text, message):
    result = run(
        "convert", saved("in.mrc", book()), "-o", "o.mrc", "--config", saved("s.toml", text)
    )
    assert (result.exit_code, message in result.stderr) == (2, True)


def catalogue():
    copies = b"".join(iso(HOLDINGS, f"001 h{n}", "004 t", f"008 {HOLDINGS_008}") for n in range(7))
    return b"".join(book(f"b{n}", text_008=OLD) for n in range(4)) + book("t") + copies + book("z")


def result_of(name, **options):
    convert_file(saved("in.mrc", catalogue()), name, **options)
    return Path(name).read_bytes(), Path(f"{name}.report/changes.csv").read_bytes()


def test_the_result_does_not_depend_on_jobs_chunks_or_executor(monkeypatch):
    from distributed import Client

    def both(name, **options):
        """An export, and a migration whose barcodes recur in later chunks."""
        files = [FIXTURES / "symphony-titles.mrk", saved("in.mrc", catalogue())]
        report = convert_file(files, f"{name}.mrc", target="koha", **options).report
        written = (Path(f"{name}.mrc"), report / "changes.csv", report / "copies.csv")
        return result_of(f"{name}.pica", **options), [file.read_bytes() for file in written]

    whole = both("whole")
    assert b"203@/07 $0h6" in whole[0][0]
    monkeypatch.setattr(chunks, "CHUNK_RECORDS", 3)
    assert both("one", jobs=1) == both("two", jobs=2) == whole
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as spawned:
        assert both("spawn", executor=spawned) == whole
    with Client(n_workers=1, host="127.0.0.1", dashboard_address=None) as cluster:
        assert both("dask", executor=cluster.get_executor()) == whole


def test_a_worker_that_dies_ends_the_run_with_nothing_written():
    with (
        ProcessPoolExecutor(1, initializer=os._exit, initargs=(1,)) as doomed,
        pytest.raises(MarcferryError, match="worker"),
    ):
        result_of("out.mrc", executor=doomed)
    assert [path.name for path in Path().iterdir()] == ["in.mrc"]


def finished_files():
    return {
        path: path.read_bytes()
        for path in Path().rglob("*")
        if path.is_file() and ".partial" not in str(path)
    }


@needs_posix
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGKILL"])
def test_an_interrupted_run_leaves_the_earlier_one_intact(name):
    run("convert", saved("in.mrc", book()), "-o", "out.mrc")
    before = finished_files()
    command = [*COMMAND, "convert", "-", "-o", "out.mrc", "--force"]
    with subprocess.Popen(
        command,
        stdin=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as process:
        while not list(Path().glob(".out.mrc.*.partial")) and process.poll() is None:
            time.sleep(0.05)
        process.stdin.write(book() * 2000)
        process.stdin.flush()
        process.send_signal(getattr(signal, name))
        _, errors = process.communicate()
    assert (process.returncode != 0, b"Traceback" in errors, finished_files()) == (
        True,
        False,
        before,
    )


def limited(name, limit, *arguments):
    import resource

    def set_limit():
        resource.setrlimit(getattr(resource, name), (limit, limit))

    return subprocess.run(
        [*COMMAND, *arguments], preexec_fn=set_limit, capture_output=True, text=True
    )


@needs_posix
def test_a_full_disk_leaves_the_earlier_run_intact():
    run("convert", saved("in.mrc", book() * 900), "-o", "out.mrc")
    before = finished_files()
    done = limited("RLIMIT_FSIZE", 50_000, "convert", "in.mrc", "-o", "out.mrc", "--force")
    assert (done.returncode, "cannot be written" in done.stderr, finished_files()) == (
        2,
        True,
        before,
    )


@needs_posix
def test_a_closed_pipe():
    reader, writer = os.pipe()
    os.close(reader)
    command = [*COMMAND, "convert", saved("in.mrc", book()), "-o", "-", "--to", "marc"]
    done = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr, len(list(Path().iterdir()))) == (2, b"", 1)


@needs_posix
@pytest.mark.parametrize("case", ["no_terminator", "deep_xml", "deep_json"])
def test_input_past_a_limit_is_refused_in_bounded_memory(case):
    start = {
        "no_terminator": book()[:-1],
        "deep_xml": b"<a>" * 200_000,
        "deep_json": b"[" * 200_000,
    }
    with Path("in").open("wb") as file:
        file.write(start[case])
        file.truncate(300 << 20 if case == "no_terminator" else None)
    done = limited("RLIMIT_AS", 1 << 30, "convert", "in", "-o", "out.mrc")
    assert (done.returncode, "in is refused" in done.stderr) == (2, True)


@needs_yaz
def test_yaz_reads_our_marc_without_a_warning():
    samples = [
        path
        for path in sorted(FIXTURES.iterdir())
        if path.stem not in ("site", "decisions", "README")
    ]
    summary = convert_file(samples, "out.mrc")
    done = subprocess.run(["yaz-marcdump", "out.mrc"], capture_output=True, encoding="utf-8")
    assert (done.returncode, done.stderr, done.stdout.count("\n001 ")) == (
        0,
        "",
        summary.output_records,
    )
    assert not [line for line in done.stdout.split("\n") if line.startswith(("(", "<!--"))]


def test_reading_and_writing_pymarc_records():
    assert write_records([pymarc.Record(book())], "out.pica") == []
    assert [record.as_marc() for record in read_records("out.pica")] == [book()]
    errors = []
    assert (
        len(list(read_records(saved("bad.mrc", b"junk\x1d" + book()), on_error=errors.append))) == 1
    )
    with pytest.raises(RecordError, match=r"bad\.mrc: record 1, byte 0"):
        list(read_records("bad.mrc"))
    assert len(errors) == 1


@pytest.mark.parametrize("size", [1, 2, 3, 4, 9])
def test_a_rejected_record_does_not_part_a_title_from_its_copies(monkeypatch, size):
    monkeypatch.setattr(chunks, "CHUNK_RECORDS", size)
    first, second = (iso(HOLDINGS, f"001 h{n}", "004 t", f"008 {HOLDINGS_008}") for n in (1, 2))
    summary = convert_file(
        saved("in.mrc", book("t") + first + b"junk\x1d" + second + book("z")), "o.pica"
    )
    ids = [line for line in Path("o.pica").read_text().split("\n") if line[1:4] == "03@"]
    assert ids == ["003@ $0t", "203@/01 $0h1", "203@/02 $0h2", "003@ $0z"]
    assert (summary.written, summary.rejected) == (4, 1)
