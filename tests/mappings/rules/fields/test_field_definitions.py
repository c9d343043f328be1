import csv

import pytest

from marcferry.mappings.marc21.definitions import definition, field_name, is_local
from marcferry.mappings.tables import table

from support import SHARED, needs_shared


def published(name):
    with (SHARED / "spec" / "marc21" / f"{name}.tsv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE))
    rows = [row for row in rows if row["tag"] not in ("009", "090", "091", "590")]
    assert rows
    return rows


@needs_shared
def test_fields_are_as_published():
    rows = {(row["format"], row["tag"]): row for row in published("fields")}
    for family in ("bibliographic", "authority", "holdings"):
        for tag in (f"{number:03}" for number in range(1000)):
            ours, row = definition(family, tag), rows.get((family, tag))
            if row is None:
                assert ours is None
            elif row["status"] == "see-holdings":
                assert ours is definition("holdings", tag) is not None
            else:
                expected = row["name"], row["repeatable"] != "NR", row["status"] == "obsolete"
                assert (ours.name, ours.repeats, ours.obsolete) == expected
                assert not is_local(tag)


@needs_shared
def test_indicators_are_as_published():
    listed = {}
    for row in published("indicators"):
        key = row["format"], row["tag"], int(row["indicator"]) - 1
        current, old = listed.setdefault(key, (set(), set()))
        (old if row["status"] == "obsolete" else current).add(row["code"].replace("#", " "))
    for (family, tag, at), (current, old) in listed.items():
        ours = definition(family, tag)
        assert (set(ours.indicators[at]), set(ours.old_indicators[at])) == (current, old - current)


@needs_shared
def test_subfields_are_as_published():
    listed = {}
    for row in published("subfields"):
        listed.setdefault((row["format"], row["tag"]), []).append(row)
    for key, rows in listed.items():
        ours = definition(*key)
        current = [row for row in rows if row["status"] != "obsolete"]
        assert set(ours.codes) == {row["code"] for row in current}
        assert set(ours.codes + ours.old_codes) == {row["code"] for row in rows}
        assert set(ours.unrepeatable_codes) == {
            r["code"] for r in current if r["repeatable"] == "NR"
        }


def test_a_name_depends_on_the_format():
    assert field_name("bibliographic", "245") == "Title Statement"
    assert field_name("authority", "245") == ""


@pytest.mark.parametrize("tag", ["949", "590", "090", "019", "689", "012"])
def test_local_tags(tag):
    assert is_local(tag)


@pytest.mark.parametrize("family", ["bibliographic", "authority", "holdings"])
def test_a_table_read_line_by_line_has_all_its_fields(family):
    whole = table(f"marc21/tables/fields-{family}")
    assert [tag for tag in whole if definition(family, tag)] == list(whole)
