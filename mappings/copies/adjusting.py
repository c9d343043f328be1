"""What a title or a holdings record itself needs because of its copies."""

from functools import lru_cache

from ..changes import Place
from ..marc21 import marc8
from ..marc21.entry import Entry
from ..marc21.record import data_field, subfield
from ..marc21.rewriting import NEW, Step, rewrite
from .copy import Copy
from .writing import overlaid

_LONGEST_TYPE = 10  # in Koha
_KOHA_S_CODES = Place("942", "", "Koha's codes")


def add_field(entry: Entry, rule: str, tag: str, text: str, element: str) -> None:
    """Unless the record has that very field."""
    record = entry.record
    text = marc8.decode(marc8.encode(text)) if record.encoding == "marc-8" else text
    if text not in record.texts(tag):
        rewrite(record, entry.journal, rule, [Step(NEW, tag, text)], element)


def _put(entry: Entry, rule: str, tag: str, text: str, element: str) -> None:
    """In place of the first field with this tag, if there is one."""
    record = entry.record
    if not record.has(tag):
        add_field(entry, rule, tag, text, element)
    elif record.first(tag) != text:
        text = marc8.decode(marc8.encode(text)) if record.encoding == "marc-8" else text
        rewrite(record, entry.journal, rule, [Step(record.indexes(tag)[0], tag, text)], element)


def give_number(entry: Entry, number: str) -> None:
    _put(entry, "target.number", "001", number, "Control number")


def link_holdings(holdings: Entry, number: str, title_number: str) -> None:
    """Give a holdings record an 001 of its own, and an 004 that is its title's 001."""
    record = holdings.record
    if record.id != number:
        _put(holdings, "copy.holdings-link", "001", number, "Control number")
    if record.first("004").strip() != title_number:
        _put(holdings, "copy.holdings-link", "004", title_number, "Control number of the title")


def relocate(holdings: Entry, read: Copy, plain: Copy, *, needs_library: bool) -> None:
    """Put the library and location in the first 852's $b and $c, if they are not there."""
    old = holdings.record.first("852")
    stated = [subfield(old, code).strip() for code in "bc"]
    is_recoded = (read.library, read.location) != (plain.library, plain.location)
    if not (is_recoded or (needs_library and stated[0] != plain.library)):
        return
    spent = {read.library, read.location, ""}
    others = [part[1:] for part in old.split("\x1f")[1:] if part[:1] in "bc"]
    further = [value for value in others if value.strip() not in spent]
    values = {"b": [plain.library], "c": [plain.location, *further]}
    new = overlaid(old or "  ", {code: list(filter(None, own)) for code, own in values.items()})
    _put(holdings, "copy.holdings-location", "852", new, "Location")


@lru_cache(maxsize=256)
def _title_codes(item_type: str, is_hidden: bool) -> tuple[list[tuple[str, str]], str]:
    """As subfields, and as a field."""
    pairs = [("c", item_type)] if 0 < len(item_type) <= _LONGEST_TYPE else []
    pairs += [("n", "1")] if is_hidden else []
    return pairs, data_field("  ", pairs)


def code_for_koha(title: Entry) -> None:
    """942 $c is the commonest type of the title's copies, and $n hides it."""
    types = [listed.copy.type for listed in title.copies if listed.outcome == "carried"]
    commonest = max(filter(None, dict.fromkeys(types)), key=types.count, default="")
    wanted, text = _title_codes(commonest, title.hidden)
    record, journal = title.record, title.journal
    for index in record.indexes("942") if wanted else ():
        old = record.text(index)
        codes = "".join(subfield(old, code).strip() for code in "cn2")
        if codes and " " not in codes:  # other systems have notes in a 942
            lacking = {code: [v] for code, v in wanted if subfield(old, code).strip() in ("", "0")}
            if (new := overlaid(old, lacking)) != old:
                rewrite(
                    record, journal, "target.title-codes", [Step(index, "942", new)], "Koha's codes"
                )
            return
    # With no index in the row, the many titles that get the same field share one edit.
    if wanted and journal.offer("target.title-codes", _KOHA_S_CODES, "", text):
        record.add("942", text)
