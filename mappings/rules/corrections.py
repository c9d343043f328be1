"""A whole field that a cataloguer has typed for one record: checking its form, and writing it."""

import re
from itertools import pairwise
from unicodedata import normalize

from ..changes import Journal, Place
from ..decisions import CORRECTION, Decision, as_shown
from ..errors import MarcferryError
from ..kinds import REAL_KINDS
from ..marc21.layout import layout_008, leader_layout, unshow
from ..marc21.record import CONTROL_TAGS, DELIMITER, FIXED_TAGS, LONGEST_FIELD, Record, display

DOLLAR = "{dollar}"  # as MARCMaker has it
_TAG = re.compile("[0-9A-Z]{3}")
_CONTROL_CHARACTER = re.compile("[\x00-\x1f\x7f-\x97]")
_BLANK_SIGNS = str.maketrans("#\\_^", "    ")
_INDICATORS = re.compile(r"([0-9a-z#\\_^ ]{2}) ?(?=\$)")
_CODE = re.compile("[0-9a-z]")
_PRICE = re.compile(r"\$[0-9][0-9,]*[.,][0-9]{2}\b|(?<=\$[a-z])\$[0-9]")
_LINKED_BY_8 = ("85", "86", "87")  # in these tags $81.10 is a subfield, and no price
_PADDED = re.compile(r"(\$[0-9a-z] [^$]*)+")  # as most systems display a field
_WITH_PRICES = "059"  # the first digits of the tags in which "$5 each" may be text
_CONTEXT = 3  # characters by which a dollar sign is known again
_SET_BY_THE_WRITER = (*range(5), *range(9, 17))  # in the Leader


def as_typed(tag: str, text: str) -> str:
    """A field as a correction gives it. Unlike the report, this tells a dollar from a delimiter."""
    return text if tag in CONTROL_TAGS - FIXED_TAGS else display(tag, text.replace("$", DOLLAR))


def check_correction(tag: str, before: str, after: str) -> None:
    """Raises MarcferryError if this could be no field."""
    if not _TAG.fullmatch(tag) and not (len(tag) == 3 and not after):
        given = f'"{tag}" is not a tag' if tag else "the column field is empty"
        raise MarcferryError(f"a correction needs a tag such as 245, but {given}.")
    if not (before or after):
        raise MarcferryError("a correction needs the field as it is (before) or should be (after).")
    if tag == "LDR" and not (before and after):
        raise MarcferryError("the Leader cannot be added or deleted. Give both before and after.")
    if found := _CONTROL_CHARACTER.search(after):
        raise MarcferryError(
            f"after holds a line break or other control character (hex {ord(found[0]):02X})."
        )
    if len(after.encode()) >= LONGEST_FIELD:
        raise MarcferryError(f"after is longer than the {LONGEST_FIELD:,} bytes of a field.")
    if after and tag in FIXED_TAGS:
        _check_fixed(tag, after)
    elif after and tag not in CONTROL_TAGS:
        _check_subfields(tag, before, after)


def _check_fixed(tag: str, after: str) -> None:
    if not after.isascii():
        raise MarcferryError(f"{tag} takes only codes, and after has other characters.")
    lengths = {
        "LDR": [24],
        "006": [18],
        "008": sorted({layout_008(kind).length for kind in REAL_KINDS}, reverse=True),
    }.get(tag)
    if lengths and len(after) not in lengths:
        raise MarcferryError(
            f"after has {len(after)} characters, but {tag} takes {' or '.join(map(str, lengths))}. "
            "Write # for each blank."
        )


def _check_subfields(tag: str, before: str, after: str) -> None:
    if not _INDICATORS.match(after):
        raise MarcferryError(
            f'"{after[:40]}" must begin with two indicators and a subfield, as in 10$aTitle. '
            f"Write # for a blank indicator, and leave out the tag {tag}."
        )
    # A fault that the field had already is not this correction's.
    for earlier, subfield in pairwise(_field_text(tag, after, "").split(DELIMITER)):
        is_in_a_sentence = earlier[2:].endswith((" ", "(", "US")) and subfield[:1].isdigit()
        if is_in_a_sentence and f"{earlier[-2:]}${subfield[:2]}" not in before:
            raise MarcferryError(
                f'"${subfield[:12]}" may be a price or a subfield. For a price, write {DOLLAR}. '
                "For a subfield, leave out any space before it."
            )
        if not _CODE.match(subfield) and not (subfield and f"${subfield[:3]}" in before):
            raise MarcferryError(
                f'"${subfield[:12]}" does not begin a subfield, whose code is a small letter or a '
                f"digit. For a dollar sign, write {DOLLAR}."
            )
        if not subfield[1:].strip() and f"${subfield}$" not in f"{before}$":
            raise MarcferryError(
                f"subfield ${subfield[0]} is empty. For a dollar sign, write {DOLLAR}."
            )


def _field_text(tag: str, typed: str, old: str) -> str:
    """A $ is a delimiter, unless it begins a price or was a dollar sign in the old field."""
    if tag in FIXED_TAGS:
        return unshow(typed)
    if tag in CONTROL_TAGS or not (indicators := _INDICATORS.match(typed)):
        return typed
    body = typed[indicators.end() :]
    may_have_a_price = tag[0] in _WITH_PRICES and re.search(r"\$[0-9]", body)
    blanks_matter = tag == "010" or old[4:5] == " "
    if _PADDED.fullmatch(body) and not (may_have_a_price or blanks_matter):
        body = re.sub(r" ?(\$[0-9a-z]) ", r"\1", body)
    signs = {side for found in re.finditer(r"\$", old) for side in _sides(old, found.start())}

    def reading(found: re.Match[str]) -> str:
        at = found.start()
        is_price = _PRICE.match(body, at) and not (tag[:2] in _LINKED_BY_8 and body[at + 1] == "8")
        is_sign = is_price or signs & _sides(body, at)
        return "$" if at and is_sign else DELIMITER

    text = re.sub(r"\$", reading, body).replace(DOLLAR, "$")
    return indicators[1].translate(_BLANK_SIGNS) + text


def _sides(text: str, at: int) -> set[tuple[str, str]]:
    """What stands before a $, and what after, where that is enough to know it again."""
    text = text.replace(DELIMITER, "$")
    sides = ("before", text[max(at - _CONTEXT, 0) : at]), ("after", text[at + 1 :][:_CONTEXT])
    return {(side, near) for side, near in sides if len(near) == _CONTEXT}


def _comparable(text: str) -> str:
    """Without what a spreadsheet or a keyboard changes unseen."""
    text = as_shown(normalize("NFC", text).replace(DOLLAR, "$").replace("\xa0", " "))
    return text.replace("\\", "#").strip("#").replace("#$", "$")


def correct(record: Record, journal: Journal, *, is_copy: bool = False) -> None:
    """Make the record's corrections, in the order of their rows."""
    for correction in journal.policy.corrections:
        if is_copy and not correction.id:  # a PICA+ title shares its number with its copies
            continue
        if correction.field == "LDR":
            _correct_leader(record, journal, correction)
        elif not correction.before:
            _add(record, journal, correction)
        else:
            _replace(record, journal, correction)


def _add(record: Record, journal: Journal, correction: Decision) -> None:
    tag, text = correction.field, _field_text(correction.field, correction.after, "")
    if all(normalize("NFC", text) != normalize("NFC", other) for other in record.texts(tag)):
        index = record.add(tag, text)
        place = Place(tag, "", "Field", record.occurrence(index), index)
        _log(journal, correction, place, "", record.text(index))


def _replace(record: Record, journal: Journal, correction: Decision) -> None:
    wanted = _comparable(correction.before)
    fields = [at for at, tag in enumerate(record.tags) if tag.upper() == correction.field]
    index = next((at for at in fields if _comparable(record.text(at)) == wanted), None)
    if index is None:
        _not_found(journal, correction, list(map(record.text, fields)))
        return
    tag, old = record.tag(index), record.text(index)
    place = Place(tag, "", "Field", record.occurrence(index))
    if not correction.after:
        record.remove(index)
        _log(journal, correction, place._replace(field_index=index), old, "")
    elif (new := _field_text(tag, correction.after, old)) != old:
        record.set(index, new)
        _log(journal, correction, place, old, record.text(index))


def _correct_leader(record: Record, journal: Journal, correction: Decision) -> None:
    """Position by position, since its lengths change with every other change."""
    before, after = unshow(correction.before).ljust(24), unshow(correction.after)
    own = [at for at in range(24) if at not in _SET_BY_THE_WRITER]
    if any(before[at] != record.leader[at] for at in own):
        _not_found(journal, correction, [record.leader])
        return
    for element in leader_layout(record.kind).elements:
        old, new = element.of(record.leader), element.of(after)
        if element.start in own and old != new:
            record.leader = element.put(record.leader, new)
            _log(journal, correction, element.place(), old, new)


def _log(journal: Journal, correction: Decision, place: Place, before: str, after: str) -> None:
    journal.record(CORRECTION, "applied", place, before, after, f"Typed in {correction.where}.")
    journal.changes[-1] = journal.changes[-1]._replace(typed=correction.where)


def _not_found(journal: Journal, correction: Decision, present: list[str]) -> None:
    tag = correction.field
    has = "; ".join(display(tag, text) for text in present[:3])
    why = f"{correction.where} was not used. The record has " + (
        f"this {tag} instead: {has}" if present else f"no {tag}."
    )
    journal.offer("correction.not-found", Place(tag, "", "Field"), correction.before, "", why)
