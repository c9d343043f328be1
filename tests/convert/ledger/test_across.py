"""Records that repeat one another."""

from marcferry.convert import check_file

from support import HOLDINGS, HOLDINGS_008, book, changes_csv, iso, saved


def found(records, rule):
    check_file(saved("in.mrc", b"".join(records)), report="report")
    return [row for row in changes_csv("report") if row["rule"] == rule]


def test_one_oclc_number_however_it_is_spelt():
    same = [
        "(OCoLC)101",
        "(ocolc) 0101",
        "(OCoLC)ocm00000101 ",
        "ocn000000101",
        "(OCoLC)ocl70000101",
    ]
    others = [
        "101",
        "(DLC)101",
        "(OCoLC)1010",
        "(OCoLC)101x",
        "(OCoLC-I)101",
        "(Local)9$z(OCoLC)101",
    ]
    records = [
        book(f"b{n}", f"035 ##$a{number}", f"245 00$aTides {n}.")
        for n, number in enumerate(same + others)
    ]
    records += [book("ocm00000101"), book("101"), book("00101", "003 OCoLC", "245 00$aTides.")]
    records += [book("ocm7", "035 ##$a(OCoLC)7", "035 ##$a(OCoLC)07", "245 00$aOnly once.")]
    rows = found(records, "id.oclc")
    assert [row["id"] for row in rows] == ["b1", "b2", "b3", "b4", "ocm00000101", "00101"]
    assert rows[0]["title"] == "Tides 1."
    assert rows[0]["reason"].endswith("The first is record 1, b0, “Tides 0.”.")


def test_ids_are_compared_as_they_are_written():
    text = "rule,record,field,before,after,decision\ncorrection,2,001,b1,b2,accept"
    records = saved("in.mrc", book("b1") + book("b1") + book("b2"))
    check_file(records, report="report", decisions=saved("d.csv", text))
    rows = [row for row in changes_csv("report") if row["rule"] == "id.duplicate"]
    assert [(row["record"], row["before"]) for row in rows] == [("3", "b2")]


def test_holdings_that_repeat_their_titles_id_are_no_duplicates():
    def holdings(record_id):
        return iso(HOLDINGS, f"001 {record_id}", f"008 {HOLDINGS_008}", "852 0#$bmain")

    records = [book("b1"), holdings("b1"), holdings("b1"), book("b1"), holdings("h"), holdings("h")]
    rows = found(records, "id.duplicate")
    assert [(row["record"], row["known_by"]) for row in rows] == [("4", "record"), ("6", "record")]
