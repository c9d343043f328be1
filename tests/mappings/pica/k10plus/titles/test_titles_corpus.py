"""The crosswalk against K10plus's own records. `pytest -s` prints the figures."""

import csv
import re
import subprocess
from collections import Counter
from unicodedata import normalize

import pymarc
import pytest

from marcferry.mappings.changes import Journal
from marcferry.mappings.marc21.record import Record
from marcferry.mappings.pica.crossing import cross, cross_back
from marcferry.mappings.pica.k10plus.titles import crosswalk_for
from marcferry.mappings.pica.record import from_plain
from marcferry.mappings.site import Site

from support import CORPUS, assemble, needs_shared, needs_yaz, through

pytestmark = needs_shared

K10PLUS = CORPUS / "k10plus"
CROSSWALK, SITE = crosswalk_for("DE-627"), Site()
ADDED_BY_LIBRARIES = {"109", "190", "191", "192", "601", "652", "809", "852", "900", "910", "920"}


def titles_in(path):
    text = path.read_text(encoding="utf-8")
    if "\x1e" in text:
        records = [line.split("\x1e") for line in text.split("\n") if line]
        return [[field for field in fields if field[:1] == "0"] for fields in records]
    records = [block.split("\n") for block in text.split("\n\n") if block.strip()]
    return [[from_plain(line) for line in lines if line[:1] == "0"] for lines in records]


def text_of(field):
    if field.is_control_field():
        return field.data or ""
    return "".join([*field.indicators, *(f"\x1f{code}{value}" for code, value in field.subfields)])


def exported(path):
    return [
        Record.of(str(record.leader), [(field.tag, text_of(field)) for field in record.fields])
        for record in pymarc.parse_xml_to_array(str(path))
    ]


def is_the_exports_own(tag, text):
    if tag == "951":
        return len(text) == 6
    is_local = tag in ADDED_BY_LIBRARIES or (tag == "856" and text[:2] == "  ")
    return tag.isdigit() and tag < "940" and tag != "924" and not is_local


@pytest.fixture(scope="module")
def crossed():
    paths = sorted((K10PLUS / "pica").glob("k10plus-*.pica"))
    titles = [title for path in paths for title in titles_in(path)]
    return [(title, cross(CROSSWALK, title, SITE, Journal())) for title in titles]


def test_nearly_every_field_is_mapped(crossed):
    fates = Counter(
        use.fate
        for title, entry in crossed
        for field, use in zip(title, entry.usage, strict=True)
        if field[:3] != "001"
    )
    print(len(crossed), "titles:", fates)
    assert fates["mapped"] / fates.total() >= 0.97


def test_the_local_field_is_under_a_fifth_of_the_output(crossed):
    sizes = Counter()
    for _, entry in crossed:
        for tag, text in entry.record.fields():
            sizes[tag] += len(text.encode()) + 13  # with its terminator and directory entry
    print("local field:", sizes["988"], "of", sizes.total(), "bytes")
    assert 0 < sizes["988"] < sizes.total() / 5


def test_titles_come_back_as_they_were(crossed):
    for title, entry in crossed[::4]:
        returned = cross_back(CROSSWALK, entry.record, SITE, Journal())
        assert list(map(CROSSWALK.bare, returned)) == list(map(CROSSWALK.bare, title))


@needs_yaz
def test_yaz_reads_every_title_without_a_warning(crossed, tmp_path):
    path = tmp_path / "titles.mrc"
    records = (entry.record for _, entry in crossed)
    path.write_bytes(
        b"".join(assemble(r.leader, list(zip(r.tags, r.data, strict=True))) for r in records)
    )
    done = subprocess.run(["yaz-marcdump", path], capture_output=True, check=True)
    assert done.stdout.count(b"\n001 ") == len(crossed)
    assert (done.stderr, b"\n(" in done.stdout, b"<!--" in done.stdout) == (b"", False, False)


def test_the_pair_differs_only_as_the_export_has_changed_since():
    (title,) = titles_in(K10PLUS / "pairs" / "010000011.pica")
    (official,) = exported(K10PLUS / "pairs" / "010000011.xml")
    ours = CROSSWALK.to_marc(title, SITE, Journal())
    since = {
        "008": lambda text: text.replace("xx ", "gw "),
        "245": lambda text: "0" + text[1:],
        "710": lambda text: text + "\x1f4oth",
        "810": lambda text: text.replace("796x", "796X") + "\x1f7am",
    }
    expected = [(tag, since.get(tag, str)(text)) for tag, text in official.fields() if tag < "980"]
    # The PICA+ record is a later dump, with a former SWB number and one more library.
    later = [("035", "  \x1fa(DE-576)901000001X"), ("912", "  \x1faGBV_ILN_2035")]
    # The export drops 030F, which we make a 711.
    assert [f for f in ours.fields() if f not in later and f[0] != "711"] == expected
    assert ours.leader[5:12] + ours.leader[17:] == "cam a22 c 4500"


def test_the_pair_with_sublevels_differs_only_as_the_export_has_changed_since():
    pair = K10PLUS / "pairs" / "1662360223"
    converted = through(pair.with_suffix(".pica.xml").read_bytes()).records[0]
    (official,) = through(pair.with_suffix(".marc.xml").read_bytes()).records
    whole = next(line.split("$")[1] for line in official if line[:3] == "245")
    since = {
        "LDR": lambda line: line.replace("##c4500", "#cc4500"),
        "008": lambda line: line.replace("xx#", "gw#"),
        "245": lambda line: line.replace("245 10", "245 00"),
        "773": lambda line: line.replace("$w", f"${whole}$w").replace("nnnm", "|||m"),
        "856": lambda line: line + "$71",
    }
    expected = [since.get(line[:3], str)(line) for line in official]
    assert [line for line in converted if line[:3] != "988"] == expected


def heading_of(text, is_structured):
    """Without what belongs to the title at hand, and the numbers that a display form lacks."""
    lacking = () if is_structured else ("0(DE-576)", "w(DE-576)", "0(DE-625)")
    parts = normalize("NFC", text).split("\x1f")[1:]
    return [part for part in parts if part[0] not in "e4789qvyz" and not part.startswith(lacking)]


def test_links_give_the_headings_that_the_export_has():
    agreed, tried = Counter(), Counter()
    with (K10PLUS / "link-pairs.tsv").open(encoding="utf-8") as table:
        for row in csv.DictReader(table, delimiter="\t", quoting=csv.QUOTE_NONE):
            is_structured, official = row["link_form"] == "structured", row["official_marc_field"]
            ours = CROSSWALK.to_marc([from_plain(row["pica_field"])], SITE, Journal())
            # A name may be the main entry of one title and an added entry of the other.
            tags = [official[:3]] if official[0] not in "17" else [b + official[1:3] for b in "17"]
            found = [heading_of(text, is_structured) for tag in tags for text in ours.texts(tag)]
            tried[is_structured] += 1
            agreed[is_structured] += (
                heading_of(official.replace("$", "\x1f"), is_structured) in found
            )
    print("link pairs, by whether they are structured:", agreed, "of", tried)
    assert (tried[True], tried[False]) == (54, 154)
    assert agreed[True] >= 53
    assert agreed[False] >= 116


def as_terms(field):
    """Older exports have subdivisions in 653, whose codes only the local field brings back."""
    is_653 = field[:4] in ("044A", "044C") and "\x1fN" not in field
    return re.sub("\x1f[a-z]", "\x1fa", field) if is_653 else field


def test_exported_records_come_back_with_nearly_all_fields_equal():
    equal = total = 0
    for path in sorted((K10PLUS / "marc").glob("k10plus-202*.xml")):
        for official in exported(path):
            pica = CROSSWALK.from_marc(official, SITE)
            ours = CROSSWALK.to_marc(pica, SITE, Journal())
            assert CROSSWALK.from_marc(ours, SITE) == list(map(as_terms, pica))
            fields = Counter(field for field in official.fields() if is_the_exports_own(*field))
            equal += (fields & Counter(ours.fields())).total()
            total += fields.total()
    print("exported fields that come back equal:", equal, "of", total)
    assert equal / total >= 0.95
