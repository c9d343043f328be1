"""The layouts with a site's own sources over them."""

import re
from collections.abc import Callable, Container, Mapping
from dataclasses import replace
from functools import cache

from ..site import ITEM_SOURCE, CopyPlan, Site
from .layout import Layout, Source, column_key, layout_named, layouts, sources_of
from .recognition import Form, form_of, prevailing

OWN_LAYOUT = "site"  # one that only [copies.from] describes

_OF_HOLDINGS = ("85", "87")
_ONLY_AS_SUBFIELDS = ("scheme", "number")  # [target.items] has Koha's codes for these, not ours


def _is_of_table(key: str) -> bool:
    return key.startswith(":")


class SiteLayouts:
    """A source bears on the copies whose form it has: `$a` on a title's, `852$b` on those of
    holdings records, a column on a table's."""

    def __init__(self, site: Site) -> None:
        self._sources = sources_of(site.copies.sources)
        self._item_sources: dict[str, tuple[Source, ...]] = {}
        self.item_subfields: dict[
            str, str
        ] = {}  # further ones for Koha: a value, or "" for a source
        defaults = self._take_koha_items(site.target_items if site.target == "koha" else {})
        self.plan: CopyPlan = replace(site.copies, defaults={**defaults, **site.copies.defaults})
        self.in_titles = cache(self._in_titles)
        self.in_holdings = cache(self._in_holdings)
        self.in_table = cache(self._in_table)

    def _take_koha_items(self, items: Mapping[str, str]) -> dict[str, str]:
        """[target.items] speaks of Koha's subfields, most of which are parts. Returns defaults."""
        parts = {
            sources[0][0]: part
            for part, sources in layout_named("koha").sources.items()
            if part not in _ONLY_AS_SUBFIELDS
        }
        defaults = {}
        for code, text in ({"b": "852$b", **items} if "a" in items else items).items():
            found = re.fullmatch(ITEM_SOURCE, text)
            source = tuple(f"{found[1]}${each}" for each in found[2]) if found else ()
            self._item_sources[parts.get(code, code)] = (source,)
            if code not in parts:
                self.item_subfields[code] = "" if found else text
            elif not found:
                defaults[parts[code]] = text
        return defaults

    def _those(self, bears: Callable[[str], bool]) -> dict[str, tuple[Source, ...]]:
        """An empty source, which says that a part is not to be read, bears on all."""
        found = {
            part: tuple(source for source in sources if all(map(bears, source)))
            for part, sources in self._sources.items()
        }
        return {part: sources for part, sources in found.items() if sources}

    def _in_titles(self, form: Form) -> Layout:
        key, tag = form
        usual = next((each for each in layouts() if each.key == key), None)
        layout = replace(usual or Layout(key, key, "The site's own layout", {}), tag=tag)
        own_tags = (tag, layout.facts.get("linked", {}).get("tag"))

        def bears(key: str) -> bool:
            is_elsewhere = key[:2] in _OF_HOLDINGS and key[:3] not in own_tags
            return not (_is_of_table(key) or is_elsewhere)

        return layout.over(_shortened(self._those(bears), tag))

    def _in_holdings(self, key: str) -> Layout:
        own = self._those(lambda key: key[:3].isdigit())
        return layout_named(key).over(_shortened(self._item_sources | own, "876"))

    def form_among(self, counts: Mapping[Form, int], tags: Container[str]) -> Form | None:
        """The form of some titles' copies, given what was recognised and their tags."""
        plan = self.plan
        name = "" if plan.layout == "auto" else plan.layout
        if not name and plan.tag and plan.sources.keys() & {"barcode", "call_number"}:
            return OWN_LAYOUT, plan.tag
        found = prevailing({f: n for f, n in counts.items() if plan.tag in ("", f[1])}, name)
        named = [layout for layout in layouts() if layout.name == name and layout.tag]
        if found or not (named or plan.tag):
            return found
        if plan.tag:
            usual = [layout for layout in named if layout.tag == plan.tag or layout.key == name]
            return (usual or named)[0].key if named else OWN_LAYOUT, plan.tag
        return next((form_of(layout) for layout in named if layout.tag in tags), None)

    def _in_table(self, header: tuple[str, ...]) -> Layout:
        layout = replace(layout_named("table"), columns={column_key(h): h for h in header})
        return layout.over(self._those(_is_of_table))


def _shortened(
    sources: Mapping[str, tuple[Source, ...]], tag: str
) -> dict[str, tuple[Source, ...]]:
    """In the copy's own field, a key is the code alone."""
    return {
        part: tuple(tuple(key.removeprefix(f"{tag}$") for key in source) for source in options)
        for part, options in sources.items()
    }
