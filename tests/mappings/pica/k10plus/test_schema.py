"""What is written as K10plus from MARC 21 keeps the published schema, or has a row."""

import json
from collections import Counter

import pytest

from marcferry.convert.formats import format_named
from marcferry.convert.formats.base import Reading
from marcferry.convert.pipeline.chunks import Inputs
from marcferry.mappings.changes import Journal
from marcferry.mappings.errors import MarcferryError, RecordError
from marcferry.mappings.pica.k10plus.dialects import crosswalk_of
from marcferry.mappings.pica.k10plus.ordinary.schema import definitions, within_schema
from marcferry.mappings.site import DEFAULT_SITE

from support import CORPUS, book, needs_shared, through

K10PLUS = '[pica]\nprofile = "k10plus"'
TITLES = crosswalk_of("k10plus")


def written(*lines):
    return through(book("1", "245 00$aTides.", *lines), "pica", config=K10PLUS)


@pytest.mark.parametrize(
    ("lines", "tags", "expected"),
    [
        (["050 00$aPZ3$b.V29$aPS3157"], "045A", ["045A $aPZ3 .V29", "045A $aPS3157"]),
        (["337 ##$avideo$aaudio$bv$bs"], "002D", ["002D $avideo$bv", "002D $aaudio$bs"]),
        (["382 ##$aviolin$apiano$n2"], "032X", ["032X $aviolin", "032X $apiano$n2"]),
        (["040 ##$beng$erda$epn"], "010E", ["010E $beng$erda"]),
        (["041 0#$aeng", "041 1#$hger"], "010@", ["010@ $aeng$cger"]),
        (["362 0#$a1970-", "362 1#$aCeased"], "031@", ["031@ $a1970- ; Ceased"]),
        (["650 #4$aTides$xHistory."], "044N", ["044N $Ss$aTides / History"]),
        (["440 #0$aSea ;$v2"], "036E 036F", ["036E $aSea$l2"]),
        (["830 #0$aSea ;$v2."], "036E 036F", ["036E $aSea$l2"]),
    ],
)
def test_what_the_schema_forbids_is_written_otherwise(lines, tags, expected):
    outcome = written(*lines)
    assert [line for line in outcome.lines if line and line[:4] in tags] == expected
    assert "k10plus.off-schema" not in outcome.rules


def test_a_value_that_had_to_go_has_a_row():
    rows = [row for row in written("040 ##$beng$erda$epn").changes if "\x1fepn" in row.before]
    assert [row.rule for row in rows] == ["pica.partly-carried"]


def test_the_text_behind_a_link_stays():
    field = "022A \x1f9123\x1fVTu1\x1faEbbe\x1foDeutsch\x1foJens"
    [mended] = within_schema([field], TITLES.bare, Journal())
    assert mended == field.replace("\x1foJens", " ; Jens")


def test_what_has_no_remedy_has_a_row():
    outcome = written("689 00$Af$2gnd$aZeitschrift")
    rows = [row.before for row in outcome.changes if row.rule == "k10plus.off-schema"]
    assert rows == ["044K $fZeitschrift"]


@pytest.fixture(scope="module")
def published():
    """The schema's fields, by each tag and occurrence that they stand for."""
    schema = json.loads((CORPUS / "k10plus/k10plus-title.avram.json").read_bytes())
    fields = {}
    for name, field in schema["fields"].items():
        ends = (name[5:] or "00").split("-")
        for number in range(int(ends[0]), int(ends[-1]) + 1):
            fields[f"{name[:4]}/{number:02}".removesuffix("/00")] = field
    return fields


@needs_shared
def test_our_table_is_the_published_schema(published):
    assert definitions() == {
        head: (
            field.get("repeatable", False),
            {code: s.get("repeatable", False) for code, s in field.get("subfields", {}).items()},
        )
        for head, field in published.items()
    }


def first_records(path, most=12):
    reading = Reading(DEFAULT_SITE)
    try:
        chunk = next(iter(Inputs([path], None, reading).chunks()))
        for _, raw in chunk.frames[:most]:
            yield format_named(chunk.format).read(raw, reading, Journal())
    except (MarcferryError, RecordError, StopIteration):
        return  # the corpus has files that are broken on purpose


def breaks(field, published):
    head, *parts = field.split("\x1f")
    allowed = published.get(head.strip(), {}).get("subfields", {})
    counts = Counter(part[0] for part in parts)
    return any(
        code not in allowed or (n > 1 and not allowed[code].get("repeatable"))
        for code, n in counts.items()
    )


@needs_shared
def test_the_marc_corpus_keeps_the_schema_or_has_a_row(published):
    paths = [*(CORPUS / "marc").glob("*/*"), *(CORPUS / "k10plus/marc").glob("*")]
    titles = 0
    for record in (record for path in sorted(paths) for record in first_records(path)):
        journal = Journal()
        pica = within_schema(TITLES.from_marc(record, DEFAULT_SITE), TITLES.bare, journal)
        fields = [TITLES.bare(field) for field in pica if field[:4] != "001U"]
        broken = [field[:4] for field in fields if breaks(field, published)]
        assert broken == [row.field for row in journal.changes]
        heads = Counter(field.partition(" ")[0] for field in fields)
        assert all(published[head]["repeatable"] for head, n in heads.items() if n > 1)
        titles += bool(pica)
    assert titles > 500
