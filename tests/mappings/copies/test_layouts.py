"""Each system's copies, written as its documentation describes them."""

import csv
import re
import subprocess

import pytest

from marcferry.convert import convert_file, diff_files, revert_file
from marcferry.mappings.copies.layout import layouts

from copies_support import carry, symphony, title
from support import CORPUS, SHARED, needs_shared, needs_yaz, without_checks

SHELF = "$aMAIN$bMAIN$cSTK$oVK600 .T5$p4001"


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        (
            [
                "999 ##$aVK600 .T5$wLC$c2$i4001$kLOST$lSTK$mMAIN$p12.5$rN$tBK$u4/12/2001"
                "$o.PUBLIC. Torn"
            ],
            f"{SHELF}$t2$zTorn$yBK$d2001-04-12$g12.50$2lcc$71$11",
        ),
        (
            ["090 ##$aVK600$b.T5", "945 ##$i4001$lstk  $on$p0.00$sm$t3$y.i10000021$z920710"],
            "$cstk$oVK600 .T5$p4001$xStatus: m$y3$d1992-07-10$2lcc$fhidden",
        ),
        (["989 ##$1.i10000021$b4001$dstk$sREF$aVK600$r.T5$g-"], "$cstk$oREF VK600 .T5$p4001"),
        (["999 91$ii1000002$lstk$b4001$p090$q|aVK600|b.T5"], "$cstk$oVK600 .T5$p4001$2lcc"),
        (
            ["852 4#$bMAIN$bMAIN$cSTK$jVK600 .T5$p4001$sMissing$zTorn$xnoncirculating$xhidden"],
            f"{SHELF}$zTorn$71$14$fhidden",
        ),
        (["852 4#$bMAIN$cSTK$jVK600 .T5$p4001$zAvailable", "901 ##$c7"], SHELF),
        (["Z30 -1$mBK$1MAIN$2STK$3VK600 .T5$54001$820070820"], f"{SHELF}$yBK$d2007-08-20"),
        (["940 ##$bMAIN$cSTK$d0$hVK600 .T5$p4001  $o01$rBK"], f"{SHELF}$yBK$2lcc"),
        (["HLD 0#$bMAIN$cSTK$hVK600$i.T5$822", "ITM ##$r22$823$94001$tBK"], f"{SHELF}$yBK"),
        (
            ["H52 8#$bMAIN$cSTK$hVK600 .T5$822", "HOL ##$822$gtrue", "ITM ##$a23$H22$b4001"],
            f"{SHELF}$fhidden",
        ),
        (
            ["852 0#$81$bLAW$hK1", "852 0#$82$bMAIN$cSTK$hVK600$i.T5", "876 ##$82$a9$p4001"],
            f"{SHELF}$2lcc",
        ),
        (["852 0#$82$bMAIN$cSTK$hVK600 .T5", "876 ##$02$yLAW$zdesk$p4001"], f"{SHELF}$2lcc"),
        (["949 ##$b4001$cSTK$dVK600 .T5$mMAIN", "999 ##$a77"], SHELF),
        (["852 ##$aMAIN$bSTK$hVK600$i.T5$o3$p4001$rIn$wBK"], f"{SHELF}$yBK"),
        (
            ["852 ##$aMAIN$bSTK$hVK600 .T5$p4001$923.54USD$xCOPYID:7$xFSC@aRegular@c20230504"],
            f"{SHELF}$yRegular$d2023-05-04$g23.54",
        ),
    ],
)
def test_a_layout_is_recognised_and_read(lines, expected):
    [record] = without_checks(title("1", *lines), config='target.system = "koha"').records
    assert [line for line in record if line[:3] == "952"] == [f"952 ##{expected}"]


@pytest.mark.parametrize(
    "line", ["999 ##$aGift.", "949 #1$i4001$lstk$t0", "945 ##$lstk$g1", "AVA ##$bMAIN$cSTK$dVK600"]
)
def test_a_note_or_a_stale_field_is_no_copy(line):
    [record] = without_checks(title("1", line), config='target.system = "koha"').records
    assert record[-1] == line


def test_a_file_has_one_layout_and_others_are_named():
    stale = "852 ##$cMYS$p10004$hMYS DEM"
    found = carry(title("1", stale, symphony("1")) + title("2", stale))
    assert found.counts == (1, 1, 0, 0)
    assert found.warns("2 of the fields 852", "--copies 852") == 1
    assert carry(title("1", stale, symphony("1")), copies="852").copies("barcode") == [("10004",)]


def test_a_field_like_copies_says_how_to_describe_it():
    data = title("1", "977 ##$kVK600$n39001$rzb") + title("2", "977 ##$kVK1$n39002$rzb")
    found = carry(data)
    assert (found.warns("977", "[copies.from]"), found.warns("no copies")) == (1, 1)
    config = 'copies = { tag = "977", from = { barcode = "$n", call_number = ["$q", "$k"] } }'
    assert carry(data, config=config).fields("952") == [["##$oVK600$p39001"], ["##$oVK1$p39002"]]


@needs_shared
def test_every_subfield_that_we_read_is_in_the_published_table():
    with (SHARED / "spec/copy-layouts.tsv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    checked = 0
    for layout in layouts():
        own = [row for row in rows if layout.tag and row["layout"].startswith(layout.name)]
        known = {row["subfield"] for row in own if layout.tag in row["tag"]}
        read = {key for sources in layout.sources.values() for s in sources for key in s}
        if known and layout.name != "852":
            standard = "h" if layout.name == "aleph" else "cx" if layout.tag == "876" else ""
            assert {key for key in read if len(key) == 1} <= known | set(standard), layout.key
            checked += 1
    assert checked > 15


def corpus_files():
    if not CORPUS.is_dir():
        return []
    with (CORPUS / "copies/INVENTORY.tsv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file, delimiter="\t") if row["copies"] != "0"]
    files = [(row["file"], int(row["copies"])) for row in rows if "table" not in row["layout"]]
    targets = ("koha", "evergreen", "folio")
    return [(*each, targets[nth % 3]) for nth, each in enumerate(files)]


@needs_shared
@needs_yaz
@pytest.mark.parametrize(("name", "copies", "target"), corpus_files())
def test_a_real_export_is_carried_audited_and_reverted(name, copies, target):
    source = CORPUS / "copies" / name
    summary = convert_file(source, "out.xml", target=target)
    lines = subprocess.check_output(["yaz-marcdump", "-i", "marcxml", "out.xml"], text=True)
    item = {"koha": r"^952 .*\$y", "evergreen": r"^852 4 .*\$z", "folio": r"^876 "}[target]
    assert summary.copies_carried == len(re.findall(item, lines, re.M)) == copies
    with diff_files(source, "out.xml", ledger=summary.report) as audit:
        assert audit.unexplained == 0
    revert_file("out.xml", "back.xml", ledger=summary.report)
    with diff_files(source, "back.xml") as comparison:
        assert comparison.unexplained == 0
