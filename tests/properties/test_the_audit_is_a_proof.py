"""Runs with random mixes of features: what is untouched passes and reverts, and all else fails."""

import os
import shutil
from pathlib import Path
from random import Random

import pytest
from tampering import CHANGES, tampered

from marcferry.convert import MarcferryError, convert_file, diff_files, revert_file
from marcferry.convert.pipeline import chunks

from support import BOOK, BOOK_008, FIXTURES, HOLDINGS, HOLDINGS_008, iso, put, records_in, saved

SEEDS = range(int(os.environ.get("MARCFERRY_EXAMPLES", "20")))
LEGACY = ["notis-catalogue.txt", "cbs-authorities.pica", "gnd-authorities.pica"]
LEGACY += ["k10plus-titles.pica", "marc-legacy.mrk", "symphony-titles.mrk"]
FIELDS = [
    "035 ##$a(ZZU)77",
    "440 #0$aOld series ;$v3",
    "500 ##$aA note.",
    "500 ##$aA note.",
    "500 ##$aOld shelf list.",
    "590 ##$aLocal.",
    "650 #0$aTides.",
    "690 ##$aHarbours.",
    "924 0#$a999001$bDE-Zz1$gA 1",
    "991 ##$aVendor$b12",
]
COPY = "999 ##$aQB415$wLC$c1$i4{}$lSTACKS$mMAIN$tBOOK"
EDITS = [
    'move = "69X"\nto = "59X"',
    'move = "001"\nto = "035$a"\nprefix = "(OLD)"',
    'move = "991$b"\nto = "020$z"',
    'move = "500"\nto = "599"',
    'copy = "650"\nto = "690"',
    'delete = "500"',
    'delete = "991"',
    'replace = "5XX$a"\npattern = "o"\nwith = "0"',
    'add = "998 ##$aMigrated"',
    'lookup = "852$b"\ntable = "codes.csv"',
]
DECISIONS = [
    "obsolete,,accept",
    "field,,accept",
    "country,,decline",
    "blank.clear,,accept",
    "edit.e0,b1,decline",
    "source,b2,decline",
    "record,b0,skip",
]
CORRECTION = "rule,id,field,before,after,decision\ncorrection,b2,546,,##$aIn English.,accept"


def marc(random):
    """Titles and holdings, with old codes, copies, shared and missing ids, and MARC-8."""
    records, copies_in_title = [], random.choice([[0], [0, 1, 3]])
    for number in range(random.randint(3, 8)):
        record_id = random.choice([f"b{number}"] * 6 + ["b1", ""])
        text_008 = random.choice([BOOK_008, put(BOOK_008, 39, "b"), put(BOOK_008, 15, "us#")])
        label, title, encoding = random.choice(
            [("a", "Tides", "ascii"), ("a", "Marée", "utf-8"), ("#", "Mar\xe2ee", "latin-1")]
        )
        fields = [f"001 {record_id}"] * bool(record_id) + [f"008 {text_008}"]
        others = [f"245 00$a{title} {number}.", *random.sample(FIELDS, random.randint(0, 6))]
        others += [COPY.format(f"{number}{n}") for n in range(random.choice(copies_in_title))]
        records.append(iso(put(BOOK, 13, label), *fields, *sorted(others), encoding=encoding))
        for copy in range(random.choice([0, 0, 1, 2])):
            fields = [f"001 h{number}{copy}", f"004 {record_id or 'gone'}", f"008 {HOLDINGS_008}"]
            fields += ["852 0#$bMAIN$hQB1", f"876 ##$p3{number}{copy}"]
            records.append(iso(HOLDINGS, *fields))
    if random.random() < 0.3:
        random.shuffle(records)
    return b"".join(records)


def make_a_run(random):
    if random.random() < 0.7:
        source = saved("in.mrc", marc(random))
    else:
        name = random.choice(LEGACY)
        source = Path(shutil.copy(FIXTURES / name, f"in{Path(name).suffix}"))
    saved("codes.csv", "from,to\nMAIN,CENTRAL\n")
    edits = random.sample(EDITS, random.choice([0, 1, 2, 4]))
    config = "".join(f'[[edit]]\nname = "e{n}"\n{edit}\n' for n, edit in enumerate(edits))
    rows = [row for row in random.sample(DECISIONS, 2) if edits or "edit" not in row]
    options = {"decisions": [saved("decisions.csv", "\n".join(["rule,id,decision", *rows]))]}
    if random.random() < 0.3:
        options["decisions"].append(saved("corrections.csv", CORRECTION))
    if random.random() < 0.3:
        options["copies"] = "symphony"
        config += '[copies.codes]\nlibrary = "codes.csv"\n'
    options["config"] = saved("site.toml", config)
    suffix = random.choice([".mrc", ".mrc", ".mrc", ".xml", ".mrk", ".json", ".pica", ".txt"])
    if suffix == ".txt":
        options["to_format"] = "notis"
    elif suffix == ".pica":
        options["profile"] = random.choice([None, "k10plus"]) if source.suffix == ".mrc" else None
    else:
        options["target"] = random.choice(
            [None, None, "koha", "folio", "evergreen", "alma", "oclc"]
        )
        options["split"] = random.choice([(), (), "kind", 2, "kind,3"])
    output = Path("out", f"new{suffix}")
    summary = convert_file(source, output, report="report", **options)
    Path("codes.csv").unlink()
    return source, output, summary, options


def failures(source, output):
    try:
        with diff_files(source, output, ledger="report", brief=True) as audit:
            return [str(found) for found in audit if not found.rule] if audit.unexplained else []
    except MarcferryError as error:
        return [str(error)]


@pytest.mark.parametrize("seed", SEEDS)
def test_a_random_run(seed, monkeypatch):
    random = Random(seed)
    monkeypatch.setattr(chunks, "CHUNK_RECORDS", random.choice([1, 2, 2000]))
    source, output, summary, options = make_a_run(random)
    assert failures(source, output) == []

    is_marc = options.get("split") is not None
    if is_marc and source.suffix == ".mrc" and summary.written == summary.read:
        reverted = revert_file(output, "back.mrc", ledger="report")
        before, back = (records_in(Path(n).read_bytes(), "latin-1") for n in (source, "back.mrc"))
        order = sorted if "kind" in str(options["split"]) else list
        assert (order(back), reverted.findings) == (order(before), 0)

    written = [path for path in sorted(Path("out").rglob("*")) if path.is_file()]
    for change in CHANGES if summary.written else ():
        for path in (source, random.choice(written)):
            original = path.read_bytes()
            is_records = path == source or path.parent == output.parent
            if changed := tampered(path, change, random) if is_records else original + b"7":
                saved(path, changed)
                assert failures(source, output), (path, change)
                saved(path, original)
