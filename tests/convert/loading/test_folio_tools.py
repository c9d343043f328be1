"""FOLIO's own migration tools, as an independent check of the load folder and of the forecast."""

import csv
import json
import socket
import subprocess
import sys
import time
from pathlib import Path

import pymarc

from marcferry.convert import convert_file

from support import (
    BOOK,
    BOOK_008,
    CORPUS,
    HOLDINGS,
    HOLDINGS_008,
    ROOT,
    book,
    iso,
    needs,
    needs_shared,
)

HERE, INSTALLED = Path(__file__).parent, ROOT / ".ci" / "folio"
needs_tools = needs((INSTALLED / ".venv/bin/folio-migration-tools").exists(), ".ci/folio/install")

REAL = {
    "virginia": ["copies/symphony-999-virginia.mrc", "copies/symphony-holdings-virginia.mrc"],
    "symphony": ["copies/symphony-949-laurentian.mrc", "copies/symphony-999-virginia-split.mrc"],
    "public": ["copies/symphony-999-public.xml"],
    "k10plus-2020": ["k10plus/pica/k10plus-2020-with-copies.pica"],
    "k10plus-2025": ["k10plus/pica/k10plus-2025-with-copies.pica"],
}
TITLE = "245 00$aTides."


def holdings(number, *lines):
    return iso(HOLDINGS, f"001 {number}", *lines[:-1], f"008 {HOLDINGS_008}", lines[-1])


AWKWARD = [
    book("plain"),
    book("hidden", TITLE, "907 ##$a.b10000010", "998 ##$en", "945 ##$lmain$i5$y.i10000010"),
    iso(BOOK, f"008 {BOOK_008}", TITLE),
    iso(BOOK, "001 no-008", TITLE),
    book("no-title", "500 ##$aWorn."),
    book("odd-code", TITLE, "500 ##$aTide$潮汐表"),
    book("guessed-code", TITLE, "500 ##$aTide$汐 tables."),
    book("plain", "245 00$aAnother with the same number."),
    book("only-a-medium", "245 00$h[text]"),
    book("first"),
    book("second"),
    holdings("of-refused", "004 no-title", "004 second", "852 ##$bMAIN"),
    holdings("bound", "004 first", "004 second", "852 ##$bMAIN$hPam 7"),
    holdings("orphan", "852 ##$bMAIN"),
]
COPIES = '''\
title_id,barcode,library,location,type,loan,status,hidden,price,public_note,staff_note,url
no-008,0071,MAIN,REF,MAP,no,withdrawn,,12.50,"""Signed"", and worn",Gift,https://x.test/1
no-008,0072,EAST,,,,,yes,,,,
'''


def through_the_tools(top):
    """By name, each load folder and what the tools made of it. They are started only once."""
    (top / "in.mrc").write_bytes(b"".join(AWKWARD))
    (top / "copies.csv").write_text(COPIES, "utf-8")
    convert_file(
        top / "in.mrc", top / "own/my out.xml", target="folio", copies_from=top / "copies.csv"
    )
    for name, files in REAL.items():
        convert_file([CORPUS / file for file in files], top / name / "out.mrc", target="folio")
    folders = sorted(top.glob("*/*.load"))
    while (INSTALLED / "installing").exists():
        time.sleep(0.5)
    command = [INSTALLED / ".venv/bin/python", HERE / "folio_tools.py", CORPUS / "folio"]
    done = subprocess.run([*command, top / "made.json", *folders], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-2000:]
    results = json.loads((top / "made.json").read_bytes())
    return {f.parent.name: (f, result) for f, result in zip(folders, results, strict=True)}


def old_number(made_record):
    """The tools note it first."""
    return made_record["administrativeNotes"][0].rpartition(": ")[2]


def table(file):
    return list(csv.DictReader(file.read_text("utf-8-sig").splitlines())) if file.exists() else []


def check_the_forecast(folder, result):
    output = folder.with_suffix("")
    refused = table(folder / "refused.csv")
    if output.suffix == ".xml":
        records = pymarc.parse_xml_to_array(str(output))
    else:
        records = list(pymarc.MARCReader(output.read_bytes()))
    for kind, key in (("bibliographic", "titles"), ("holdings", "holdings")):
        loadable = [
            r["001"].data.strip() for r in records if (r.leader[6] in "uvxy") == (key == "holdings")
        ]
        for row in (row for row in refused if row["kind"] == kind):
            loadable.remove(row["id"])
        assert sorted(set(map(old_number, result[key]))) == sorted(loadable)
    copies = table(output.with_name(f"{output.name}.report") / "copies.csv")
    barcodes = [row["barcode"] for row in copies if row["outcome"] != "skipped"]
    for row in (row for row in refused if row["kind"] == "copy"):
        barcodes.remove(row["barcode"])
    assert sorted(item.get("barcode", "") for item in result["items"]) == sorted(barcodes)
    assert barcodes


def check_the_awkward(folder, result):
    titles = {old_number(title): title for title in result["titles"]}
    assert {"no-title", "odd-code"}.isdisjoint(titles) and len(titles) == 8
    assert [number for number, title in titles.items() if title["discoverySuppress"]] == ["hidden"]
    bound = [each["instanceId"] for each in result["holdings"] if old_number(each) == "bound"]
    assert bound == [titles["first"]["id"], titles["second"]["id"]]
    assert result["bound_with_parts"] == 2

    items = {item.get("barcode"): item for item in result["items"]}
    full, hidden = items["0071"], items["0072"]
    assert (full["discoverySuppress"], hidden["discoverySuppress"]) == (False, True)
    assert [(note["note"], note.get("staffOnly", False)) for note in full["notes"]] == [
        ('"Signed", and worn', False),
        ("Gift", True),
    ]
    assert full["status"]["name"] == "Withdrawn"
    assert full["permanentLoanTypeId"] != hidden["permanentLoanTypeId"]
    assert "Price 12.50." in full["administrativeNotes"]
    assert full["electronicAccess"] == [{"uri": "https://x.test/1"}]
    places = [result["locations"][item["permanentLocationId"]] for item in (full, hidden)]
    assert places == ["MAIN/REF", "EAST/*"]


@needs_shared
@needs_tools
def test_the_tools_take_all_that_is_called_loadable_and_nothing_else(tmp_path):
    made = through_the_tools(tmp_path)
    assert len(made) == len(REAL) + 1
    for folder, result in made.values():
        check_the_forecast(folder, result)
    check_the_awkward(*made["own"])


def test_a_connection_ends_the_tools_run():
    with socket.create_server(("127.0.0.1", 0)) as own_server:
        code = (
            "import socket, folio_tools; folio_tools.forbid_connections(); "
            f"socket.socket().connect({own_server.getsockname()})"
        )
        done = subprocess.run(
            [sys.executable, "-c", code], cwd=HERE, capture_output=True, text=True
        )
    assert (done.returncode, "A connection was opened" in done.stderr) == (3, True)
