"""The indicator that says how many characters at the start of a title to skip in filing."""

import re
import unicodedata
from string import ascii_letters, digits

import numpy as np

from ...changes import Journal
from ...marc21.record import DELIMITER, Record, subfield
from ...marc21.rewriting import Step, rewrite
from ...marc21.scan import Mask, Scan, byte_table
from ...tables import table
from ..check import Check
from .deferring import is_left_to_obsolete
from .reading import INDICATORS, Verdicts, columns, format_of, governing_tag, plain, standard

_RULE = "field.nonfiling"
_LETTER = "0-9A-Za-z\u00c0-\u024f\u0300-\u036f\u1e00-\u1eff"  # with the marks that go on one
_TWO_LETTERS = re.compile(f"[{_LETTER}]{{2}}")
_WORD = re.compile(f"[{_LETTER}]+")
_PRINTABLE = "".join(map(chr, range(32, 127))).replace("&", "")  # & may open a character reference


def _counter(family: str, tag: str) -> int | None:
    defined = standard(family, tag)
    return defined.nonfiling if defined else None


def _is_no_count(family: str, tag: str, at: int, value: str) -> bool:
    return value in ascii_letters + " " and not is_left_to_obsolete(family, tag, at, value)


def _splits_a_word(title: str, count: int) -> bool:
    """A diacritic is counted as a character, but not everyone does so: either way will do."""
    forms = (unicodedata.normalize(form, title) for form in ("NFD", "NFC"))
    return all(_TWO_LETTERS.match(form, count - 1) for form in forms)


def _better_count(title: str, count: int, language: str) -> int:
    """Up to the word after an article, or in other languages to the word that is split."""
    title = unicodedata.normalize("NFD", title)
    articles = table("rules/obsolete/elements")["articles"].get(language)
    starts = [word.start() for word in _WORD.finditer(title)]
    if len(starts) > 1 and starts[1] <= 9:
        opening = title[starts[0] :].lower().replace("\u2019", "'")
        if opening.startswith(("the ", *(articles or ()))):
            return starts[1]
    return 0 if articles else max((start for start in starts[1:] if start < count), default=0)


def _recount(record: Record, journal: Journal) -> None:
    family = format_of(record)
    for index, own_tag in enumerate(record.tags):
        if own_tag != "880" and _counter(family, own_tag) is None:
            continue
        seen = plain(record, index)
        tag = governing_tag(own_tag, seen)
        at = _counter(family, tag)
        if at is None or seen.find(DELIMITER) != 2 or not seen[:2].isascii() or seen[at] == "0":
            continue
        text = record.text(index)
        title, count = subfield(text, "a"), int(seen[at]) if seen[at] in digits else 0
        if _is_no_count(family, tag, at, seen[at]):
            why = "The count of characters to skip in filing must be a digit."
        elif count and own_tag != "880" and _splits_a_word(title, count):
            why = f"Skipping {count} characters would file the title from the middle of a word."
        else:
            continue
        better = _better_count(title, count, record.first("008")[35:38])
        steps = [Step(index, own_tag, f"{text[:at]}{better}{text[at + 1 :]}")]
        rewrite(record, journal, _RULE, steps, INDICATORS[at], why)


_COUNTER = Verdicts(lambda family, tag, _: {None: 0, 0: 1, 1: 2}[_counter(family, tag)])


def _suspects(scan: Scan) -> Mask:
    counter = _COUNTER(columns(scan).governing_slot)
    fields = np.flatnonzero(counter > 0)
    counts = scan.data[scan.start[fields] + counter[fields] - 1] - np.uint8(ord("0"))
    suspects = scan.records_with(fields[counts > 9])

    skipping = (counts > 0) & (counts <= 9) & (scan.tag[fields] != 880)
    fields, counts = fields[skipping], counts[skipping]
    titles = scan.subfields_of(fields, "a")
    count, start = counts[fields.searchsorted(scan.field[titles])], scan.delimiter[titles] + 2
    is_skipped = np.arange(9) < count[:, None]
    doubtful = (is_skipped & ~byte_table(_PRINTABLE).take(scan.window(start, 9))).any(axis=1)
    doubtful |= byte_table(ascii_letters + digits)[scan.data[start + count - 1]]
    return suspects | scan.records_with(scan.field[titles[doubtful]])


CHECK = Check((_RULE,), _recount, _suspects)
