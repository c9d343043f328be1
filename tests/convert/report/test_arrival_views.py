import csv
import io
import json

from lxml import html

from marcferry.convert.commands.arrival import check_arrival
from marcferry.convert.report.arrival import write_arrival

from support import book, saved

TITLE = "245 00$a=1+1 <script>\x9b."


def written(style, further=0):
    copies = ["952 ##$aMAIN$p1$g12,50", *(f"952 ##$aEAST$p2{n or ''}" for n in range(further + 1))]
    sent = saved("sent.mrc", book("b1", TITLE, *copies) + book("b2", "245 00$aFerries."))
    exported = saved("koha.mrc", book("b1", TITLE, "952 ##$aMAIN$g12.00$p1", "999 ##$c1$d1"))
    out = io.StringIO()
    with check_arrival(sent, exported, "koha") as arrival:
        write_arrival(arrival, style, out)
    return out.getvalue()


def test_the_text_gives_the_verdict_then_the_causes_then_each_record():
    lines = [line.strip() for line in written("text").splitlines() if line]
    assert lines[:3] == [
        "1 of 2 titles did not arrive.",
        "1 of 2 copies did not arrive.",
        "1 copy arrived with a value lost, changed or added.",
    ]
    assert lines[3:9:2] == ["1  Missing record", "1  Missing copy", "1  952 $g Price: changed"]
    assert lines[6].startswith("[2]  No copy with this library arrived.")
    assert lines[9:] == [
        "b1 (record 1 sent, record 1 exported)  =1+1 <script>{9B}.",
        "[3] copy 1, 952 $g Price: 12,50 -> 12.00",
        "[2] missing copy: $aEAST$p2  (no library EAST)",
        "b2 (record 2 sent)  Ferries.",
        "[1] missing record",
    ]


def test_csv_has_a_line_for_each_loss_and_no_formula():
    rows = list(csv.DictReader(io.StringIO(written("csv"))))
    assert [(row["id"], row["kind"], row["copy"], row["sent"]) for row in rows] == [
        ("b1", "changed", "1", "12,50"),
        ("b1", "missing copy", "2", "$aEAST$p2"),
        ("b2", "missing record", "", ""),
    ]
    assert rows[0]["heading"].startswith("'=1+1")


def test_json_has_the_counts_and_each_loss():
    found = json.loads(written("json"))
    assert found["whole"] is False
    assert found["counts"]["copies"] == dict(sent=2, arrived=1, changed=1, missing=1, others=0)  # noqa: C408
    assert [loss["id"] for loss in found["differences"]] == ["b1", "b1", "b2"]


def test_the_page_keeps_text_as_text_and_says_when_it_is_a_sample():
    page = html.fromstring(written("html", further=250))
    assert not page.xpath("//script")
    assert "=1+1 <script>" in page.text_content()
    assert "The first 200; the CSV file has all" in page.xpath("//summary/text()")
