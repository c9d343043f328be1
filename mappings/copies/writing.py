"""A copy as a field of a target's layout."""

from collections.abc import Mapping
from functools import lru_cache
from itertools import compress
from operator import add, attrgetter

from ..marc21.record import DELIMITER, data_field, subfields
from .copy import WORDS, Copy
from .layout import Layout


class Writer:
    def __init__(self, layout: Layout) -> None:
        self.layout, facts = layout, layout.facts["writing"]
        self._indicators: str = facts["indicators"]
        self._otherwise: Mapping[str, str] = facts.get("otherwise", {})
        self._codes = {
            part: [source[0][0] for source in sources if source[0][1:] in ("", "#2")]
            for part, sources in layout.sources.items()
            if part not in facts.get("unwritten", ())
        }
        verbatim = [
            (DELIMITER + code, part)
            for part, codes in self._codes.items()
            if part not in WORDS
            for code in codes
        ]
        self._leads = [lead for lead, _ in verbatim]
        self._values_of = attrgetter(*(part for _, part in verbatim))
        self._coded = lru_cache(maxsize=1024)(self._coded_subfields)
        flags = {case.part for case in layout.cases if case.written}
        self.parts = {part for part, codes in self._codes.items() if codes} | flags

    def text(self, copy: Copy) -> str:
        coded, has_status = self._coded(copy.scheme, copy.loan, copy.status, copy.hidden)
        if not has_status:
            notes = filter(None, (copy.staff_note, f"Status: {copy.status}"))
            copy = copy._replace(staff_note="; ".join(notes))
        if not copy.library:
            copy = copy._replace(library=self._otherwise.get("library", ""))
        values = self._values_of(copy)
        verbatim = map(add, compress(self._leads, values), filter(None, values))
        return self._indicators + "".join(verbatim) + coded

    def _coded_subfields(self, *words: str) -> tuple[str, bool]:
        """Those of the scheme, loan, status and hidden flag, and whether they show the status."""
        pairs, has_status = [], False
        for part, word in zip(("scheme", "loan", "status", "hidden"), words, strict=True):
            found = [
                (case.code, case.written)
                for case in self.layout.cases
                if (case.part, case.means) == (part, word) and case.written
            ]
            if code := self._code_for(part, word):
                found += [(own, code) for own in self._codes.get(part, ())]
            has_status |= part == "status" and (bool(found) or not word)
            pairs += found
        return data_field("", pairs), has_status

    def _code_for(self, part: str, word: str) -> str:
        meanings = self.layout.meanings.get(part, {})
        codes = (code for code, meant in meanings.items() if meant == word)
        return next(codes, self._otherwise.get(part, word) if word else "")


def overlaid(text: str, values: Mapping[str, list[str]]) -> str:
    """A field in which these codes have these values, each in its old place or else at the end."""
    waiting, pairs = dict(values), []
    for code, value in subfields(text):
        pairs += [(code, new) for new in waiting.pop(code, [] if code in values else [value])]
    pairs += [(code, value) for code, own in waiting.items() for value in own]
    return data_field(text.partition(DELIMITER)[0], pairs)


def differing(old: str, new: str) -> dict[str, list[str]]:
    """The values that `new` has for each code in which the two fields differ."""
    before, after = list(subfields(old)), list(subfields(new))
    found = {}
    for code in dict.fromkeys(code for code, _ in before + after):
        values = [value for own, value in after if own == code]
        if values != [value for own, value in before if own == code]:
            found[code] = values
    return found
