#!/usr/bin/env python3
"""Build the table of towns from the imprints and country codes of catalogued books.

    python3 scripts/build_places.py BooksAll.2016.part01.utf8

The file is the first part of the Library of Congress's "Books All" of 2016. Its first 100,000
records are left out, so that the derivation can be measured on books that taught it nothing.
"""

import sys
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path

from marcferry.mappings.marc21.record import subfield
from marcferry.mappings.rules.derive.gazetteer import (
    NOWHERE,
    TOWNS,
    key_of,
    lies_in,
    names_in,
    regions,
)
from marcferry.mappings.tables import table

RESERVED = 100_000
SURE_ALONE = 0.9  # of the books that give the name alone
SURE_OVERALL = 0.8  # of all that give it, also with a state or country after it
HEAD = """\
# Towns and districts, and the MARC country codes of the places where they lie. xx: or elsewhere.
# Written by scripts/build_places.py from the imprints and codes in records 100,001 to 250,000 of
# the Library of Congress's "Books All" (2016, part 1), and the MARC Code List for Countries.
"""


def imprints(path: Path) -> Iterator[tuple[str, str]]:
    """The first place and the code of each book."""
    for raw in islice(path.read_bytes().split(b"\x1d")[:-1], RESERVED, None):
        fields = dict(reversed(list(fields_of(raw, (b"008", b"260", b"264")))))
        imprint = fields.get(b"260") or fields.get(b"264", "")
        yield subfield(imprint, "a"), fields.get(b"008", "")[15:18].strip()


def fields_of(raw: bytes, tags: tuple[bytes, ...]) -> Iterator[tuple[bytes, str]]:
    base = int(raw[12:17])
    for at in range(24, base - 1, 12):
        if raw[at : at + 3] in tags:
            start = base + int(raw[at + 7 : at + 12])
            yield raw[at : at + 3], raw[start : raw.index(b"\x1e", start)].decode()


def towns(books: Iterable[tuple[str, str]]) -> dict[str, list[str]]:
    current = table("marc21/tables/countries")["code"].keys() - NOWHERE
    unknown = set(map(key_of, table("rules/derive/imprint_words")["place"]["unknown"]))
    alone, overall, named = defaultdict(Counter), defaultdict(Counter), defaultdict(set)
    for (statement, code), count in Counter(books).items():
        names = names_in(statement)
        if not names or names[0] in unknown or code not in current:
            continue
        stated = {region for name in names[1:] for region in regions().get(name, ())}
        # Cataloguers who code only the country still name the state: Sydney, N.S.W.
        narrower = [region for region in stated if region != code and lies_in(region, code)]
        code = narrower[0] if len(narrower) == 1 else code
        if len(names) == 1:
            alone[names[0]][code] += count
        if code in stated:
            named[names[0]].add(code)
        for name in {names[0], *(name for name in names[1:] if name not in regions())}:
            overall[name][code] += count
    found = {name: places(alone[name], codes, named[name]) for name, codes in overall.items()}
    return {name: codes for name, codes in found.items() if len(name) > 2}


def places(alone: Counter[str], overall: Counter[str], named: set[str]) -> list[str]:
    """One code if the name speaks for itself; otherwise all that are likely, and xx."""
    alone, overall = narrowed(alone, overall), narrowed(overall, overall)
    [(code, count)] = overall.most_common(1)
    usual = count > 1 and count >= SURE_OVERALL * overall.total()
    if usual and alone[code] >= SURE_ALONE * alone.total():
        return [code]
    likely = {code for code, count in overall.items() if count >= overall.total() / 10}
    return sorted(likely | named | {"xx"})


def narrowed(codes: Counter[str], overall: Counter[str]) -> Counter[str]:
    """Count a country as that part of it where the town is most often said to lie."""
    result = Counter()
    for code, count in codes.items():
        parts = [part for part in overall if part != code and lies_in(part, code)]
        result[max(parts, key=overall.get, default=code)] += count
    return result


def write(found: dict[str, list[str]]) -> None:
    rows = (f"{name}\t{' '.join(codes)}\n" for name, codes in sorted(found.items()))
    TOWNS.write_text(HEAD + "".join(rows), encoding="utf-8")


if __name__ == "__main__":
    write(towns(imprints(Path(sys.argv[1]))))
