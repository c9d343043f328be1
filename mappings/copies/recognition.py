"""Telling from the records which layout their copies have."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from functools import cache

import numpy as np

from ..marc21.record import Record, subfields
from ..marc21.scan import Mask, Scan
from .layout import Layout, layouts

Form = tuple[str, str]  # a layout's key, and its tag

_WEAK = 0.25  # what a field of a weak layout counts for
_BARCODE = re.compile(r"[A-Za-z$]{0,4}[0-9][0-9 $-]{2,}[0-9A-Za-z]{1,2}")
_DATE = re.compile(r"(19|20)[0-9]{2}-?[01][0-9]-?[0-3][0-9].*|[0-9]{2}-?[01][0-9]-?[0-3][0-9]")


def form_of(layout: Layout) -> Form:
    return layout.key, layout.tag


@cache
def sign_of(key: str) -> re.Pattern[bytes]:
    """Matches from the start of a field that is recognised as being of this layout."""
    facts = next(layout.facts for layout in layouts() if layout.key == key)

    def has(code: str, times: int) -> str:
        pattern = facts.get("patterns", {}).get(code, "").replace(r"\S", r"[^\s\x1f]")
        value = f"(?:{pattern}) *(?:\x1f|$)" if pattern else ""
        return "(?=" + f".*\x1f{code}" * times + value + ")"

    signs = ("".join(has(*each) for each in Counter(sign).items()) for sign in facts["signs"])
    lacks = f"(?!.*\x1f[{facts['lacks']}])" if facts.get("lacks") else ""
    return re.compile(f"(?={facts.get('indicators', '')}){lacks}(?:{'|'.join(signs)})".encode())


@cache
def _layouts_by_tag() -> dict[str, list[Layout]]:
    by_tag = defaultdict(list)
    for layout in layouts():
        if layout.tag:
            by_tag[layout.tag].append(layout)
    return by_tag


@cache
def telling_tags() -> frozenset[str]:
    """Those that recognition looks at. The Leader says what is a title."""
    beside = (layout.facts.get("beside", "LDR") for layout in layouts())
    return frozenset({*_layouts_by_tag(), *beside})


def _tagged(scan: Scan, tag: str) -> Mask:
    if tag.isdigit():
        return scan.tagged(tag)
    first, second, third = (scan.tag_bytes[:, at] == byte for at, byte in enumerate(tag.encode()))
    return np.asarray(first & second & third)


def forms_in(scan: Scan, among: Mask) -> Counter[Form]:
    """How many fields of each form these records' titles have."""
    counts = Counter[Form]()
    is_asked = (among & scan.is_family("bibliographic"))[scan.record]
    for tag, candidates in _layouts_by_tag().items():
        fields = np.flatnonzero(_tagged(scan, tag) & is_asked)
        for layout in candidates:
            if not len(fields):
                break
            texts = scan.texts(scan.start[fields], scan.end[fields])
            fits = np.fromiter(map(bool, map(sign_of(layout.key).match, texts)), np.bool_)
            if beside := layout.facts.get("beside"):
                fits &= scan.records_with(scan.tagged(beside))[scan.record[fields]]
            counts[form_of(layout)] += int(fits.sum())
            fields = fields[~fits]
    return +counts


def prevailing(counts: Mapping[Form, int], name: str = "") -> Form | None:
    """The form with the most fields, of any layout or of a named one."""
    scores = {
        form_of(layout): counts[form_of(layout)] * (_WEAK if layout.facts.get("weak") else 1)
        for layout in layouts()
        if counts.get(form_of(layout)) and name in ("", layout.name)
    }
    return max(scores, key=scores.__getitem__, default=None)


def tags_like_copies(titles: Iterable[Record]) -> set[str]:
    """Local tags whose fields have a few subfields, one of them nearly always like a barcode."""
    fields, values = Counter[str](), defaultdict(set)
    for title in titles:
        for index, tag in enumerate(title.tags):
            if (tag >= "900" or tag[:2] in ("85", "87")) and title.data[index].count(0x1F) > 2:
                fields[tag] += 1
                for code, value in subfields(title.text(index)):
                    if _BARCODE.fullmatch(value.strip()) and not _DATE.fullmatch(value.strip()):
                        values[tag, code].add(value)
    return {tag for (tag, _), seen in values.items() if len(seen) > 0.8 * fields[tag]} - {"856"}
