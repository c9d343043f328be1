"""The project's tables against the published ones."""

import csv
import html
import json
import re

import pytest

from marcferry.mappings.catalogue import rules
from marcferry.mappings.kinds import KINDS
from marcferry.mappings.marc21.layout import layout_008, leader_layout
from marcferry.mappings.notis.labels import labels_for
from marcferry.mappings.site import DEFAULT_SITE

from published import NOTIS_AUTHORITY, NOTIS_HOLDINGS, NOTIS_MAPS
from support import ROOT, SHARED, needs_shared

MATERIALS = {
    "BK": "books",
    "CF": "computer",
    "MP": "maps",
    "MU": "music",
    "CR": "continuing",
    "VM": "visual",
    "MX": "mixed",
}


@pytest.mark.parametrize("kind", KINDS)
def test_layouts_have_no_gaps_or_overlaps(kind):
    for layout, length in (
        (leader_layout(kind), 24),
        (layout_008(kind), 32 if kind == "holdings" else 40),
    ):
        positions = [at for e in layout.elements for at in range(e.start, e.end)]
        assert positions == list(range(length))


def test_every_rule_is_used_and_has_a_reason():
    source = "".join(
        path.read_text("utf-8")
        for folder in ("convert", "mappings")
        for path in (ROOT / folder).rglob("*")
        if path.suffix in (".py", ".toml") and path.parent.name != "catalogue"
    )
    for name, rule in rules().items():
        group, _, last = name.partition(".")
        composed = (
            name.startswith("blank.clear") or f'}}.{last}"' in source or f'"{group}.{{' in source
        )
        assert name in source or composed, name
        assert rule.reason.endswith(".")


def published_elements():
    def load(name):
        return json.loads((SHARED / "spec/marc21" / f"{name}.json").read_text("utf-8"))

    bibliographic = load("bibliographic")
    for code, kind in MATERIALS.items():
        yield layout_008(kind), bibliographic["008"]["ALL"] + bibliographic["008"][code]
    yield leader_layout("books"), bibliographic["leader"]
    for kind in ("authority", "holdings"):
        yield layout_008(kind), load(kind)["008"]
        yield leader_layout(kind), load(kind)["leader"]


@needs_shared
def test_every_marc_code_is_known_as_current_or_obsolete():
    checked = 0
    for layout, entries in published_elements():
        for entry in entries:
            element = layout.at(entry["start"])
            for code in entry.get("codes", ()):
                value = code.ljust(element.width, "|" if code == "|" else " ")
                assert element.position == entry["pos"]
                assert element.allows(value), (layout.kind, entry["pos"], code)
                checked += 1
            for code, former in entry.get("obsolete", {}).items():
                if not former.get("reused"):
                    assert element.state(code.ljust(element.width)) == "obsolete"
            assert element.defined == (entry["type"] != "undefined")
    assert checked > 1000


@needs_shared
@pytest.mark.parametrize(("name", "start"), [("countries", 15), ("languages", 35)])
def test_code_lists_are_complete(name, start):
    with (SHARED / "spec/marc21" / f"{name}.tsv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    element = layout_008("books").at(start)
    current = {
        r["code"].ljust(3): html.unescape(r["name"]) for r in rows if r["status"] == "current"
    }
    gone = {
        r["code"].ljust(3): r["successor"].ljust(3).strip()
        for r in rows
        if r["code"].ljust(3) not in current
    }
    assert element.codes == current
    assert {
        code: (former.successor or "").strip() for code, former in element.obsolete.items()
    } == gone


@needs_shared
@pytest.mark.parametrize(
    ("source", "kind", "expected"),
    [
        ("authority-008", "authority", NOTIS_AUTHORITY),
        ("maps-008", "maps", NOTIS_MAPS),
        ("holdings-leader", "holdings", NOTIS_HOLDINGS),
    ],
)
def test_the_tests_cover_every_notis_code_and_the_defaults_are_the_starred_ones(
    source, kind, expected
):
    text = (SHARED / "spec/sources" / f"notis-{source}.txt").read_text("utf-8")
    found = {}
    for section in text.split("Heading = ")[1:]:
        label = section.split()[0]
        codes = re.findall(r"^\|\n\|\n\|\n(\*?)(blank|\S) \|$", section, re.M)
        if codes:
            found[label] = {code.replace("blank", "#") for _, code in codes}
            starred = next((code.replace("blank", "#") for star, code in codes if star), None)
            assert label == "STAT" or labels_for(kind, DEFAULT_SITE)[label].default == starred
    assert found == {label: set(codes) for label, (_, codes) in expected.items()}
