"""Offering the changes that some rows of the table make to a record."""

import re
from collections import defaultdict
from collections.abc import Sequence

from ...changes import Journal, Place
from ...kinds import family_of
from ...marc21.record import DELIMITER, Field, Record
from ...marc21.rewriting import NEW, Step, rewrite
from .conversions import CONVERSIONS
from .elements import Element
from .linkage import LINK, UNPAIRED, paired, partners, relinked

BY_HAND = "obsolete.by-hand"
_REPLACEMENT = re.compile(b"(?i)\xef\xbf\xbd|&#xFFFD;")
_OTHER_FORMATS = "qw"  # Leader/06 of community information and classification


class Updater:
    def __init__(self, elements: Sequence[Element]) -> None:
        self._elements: dict[tuple[str, str], list[Element]] = defaultdict(list)
        for element in elements:
            for tag in element.tags:
                self._elements[element.family, tag].append(element)
        self._tags_in = re.compile("|".join({tag for _, tag in self._elements})).findall

    def run(self, record: Record, journal: Journal) -> None:
        if record.leader[6] in _OTHER_FORMATS:
            return
        family = family_of(record.kind)
        for tag in dict.fromkeys(self._tags_in(record.tagline)):
            for element in self._elements.get((family, tag), ()):
                _update_each(record, journal, element, tag)
        if "880" in record.tagline:
            for at in record.indexes("880"):  # new ones come after these
                link = b"-00" in record.data[at] and LINK.search(record.text(at))
                if link and link[2] == UNPAIRED:
                    for element in self._elements.get((family, link[1]), ()):
                        _update(record, journal, element, link[1], at)


def _update_each(record: Record, journal: Journal, element: Element, tag: str) -> None:
    indexes = record.indexes(tag)
    for remaining in range(len(indexes), 0, -1):  # counted from the end, as earlier ones may leave
        if _update(record, journal, element, tag, indexes[-remaining]):
            indexes = record.indexes(tag)


def _update(record: Record, journal: Journal, element: Element, tag: str, at: int) -> bool:
    text = record.text(at)
    if not element.matches(text) or (element.kinds and record.kind not in element.kinds):
        return False
    if element.only_reported:
        return _report(record, journal, element.rule, element, at)
    # A byte that could not be decoded would be lost in rewriting its field.
    damaged = "\ufffd" in text and not _REPLACEMENT.search(record.data[at])
    made = [] if damaged else _converted(element, tag, text, record)
    if made == [(tag, text)]:
        return False
    steps = made and _steps(record, element, tag, at, text, made)
    if steps:
        return rewrite(record, journal, element.rule, steps, element.label)
    ours = element.whole_field or text[2:3] == DELIMITER  # else the fault is one of structure
    if ours and journal.policy.status(element.rule, "", text):
        _report(record, journal, BY_HAND, element, at)
    return False


def _report(record: Record, journal: Journal, rule: str, element: Element, at: int) -> bool:
    place = Place(record.tag(at), "", element.label, record.occurrence(at))
    return journal.offer(rule, place, record.text(at))


def _converted(element: Element, tag: str, text: str, record: Record) -> list[Field]:
    if text[2:3] != DELIMITER:  # not two indicators and then subfields
        return []
    tag, text = element.converted(tag, text)
    return CONVERSIONS[element.then](tag, text, record) if element.then else [(tag, text)]


def _steps(
    record: Record, element: Element, tag: str, at: int, text: str, made: list[Field]
) -> list[Step]:
    """Empty if an 880 cannot follow its partner."""
    alone = DELIMITER + "6" not in text
    if not alone and record.tag(at) == "880":
        alone, made = True, [("880", relinked(*field)) for field in made]
    if alone:
        steps = []
        for new_tag, new in made:
            steps.append(Step(at, new_tag, new))
            at = NEW
        return steps
    others = {}
    for index in partners(record, tag, text):
        other = record.text(index)
        if element.whole_field or element.matches(other):
            fields = _converted(element, tag, other, record)
            if element.whole_field and not fields:
                return []
            if fields and fields != [(tag, other)]:
                others[index] = fields
    return paired(record, at, made, others)
