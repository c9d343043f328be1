"""A whole field that a cataloguer has typed for one record: checking its form, and writing it."""

import re
from unicodedata import normalize

from ..changes import Journal, Place
from ..decisions import CORRECTION, Decision, as_shown
from ..errors import MarcferryError
from ..kinds import REAL_KINDS
from ..marc21.layout import layout_008, leader_layout, unshow
from ..marc21.record import CONTROL_TAGS, DELIMITER, FIXED_TAGS, LONGEST_FIELD, Record, display

DOLLAR = "{dollar}"  # as MARCMaker has it
_TAG = re.compile("[0-9A-Z]{3}")
_CONTROL_CHARACTER = re.compile("[\x00-\x1f\x7f]")
_BLANK_SIGNS = str.maketrans("#\\_^", "    ")
_INDICATORS = re.compile(r"([0-9a-z#\\_^ ]{2}) ?(?=\$)")
_CODE = re.compile("[0-9a-z]")
_AMOUNT = re.compile(r"[0-79][0-9]*[.,][0-9]{2}\b")  # $8 1.10 is a link, and no price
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
    if not (indicators := _INDICATORS.match(after)):
        raise MarcferryError(
            f'"{after[:40]}" must begin with two indicators and a subfield, as in 10$aTitle. '
            f"Write # for a blank indicator, and leave out the tag {tag}."
        )
    body = after[indicators.end() :]
    for at in _dollars(body):
        if at and _stands_in(before, body, at):  # the record will tell what it is
            continue
        subfield = body[at + 1 :].partition("$")[0]
        if not _CODE.match(subfield) or _AMOUNT.match(subfield):
            raise MarcferryError(
                f'"${subfield[:12]}" does not begin a subfield, whose code is a small letter or a '
                f"digit. For a dollar sign, write {DOLLAR}."
            )
        if not subfield[1:].strip():
            raise MarcferryError(
                f"subfield ${subfield[0]} is empty. If a dollar sign follows it, write {DOLLAR}."
            )


def _dollars(text: str) -> list[int]:
    return [at for at, character in enumerate(text) if character == "$"]


def _stands_in(other: str, text: str, at: int) -> bool:
    """Whether the dollar sign at this place is in another text too, by what is on either side."""
    sides = text[max(at - _CONTEXT, 0) : at + 1], text[at : at + _CONTEXT + 1]
    return any(len(side) > _CONTEXT and side in other for side in sides)


def _field_text(tag: str, typed: str, old: str) -> str:
    """A dollar sign that was text in the old field stays text."""
    if tag in FIXED_TAGS:
        return unshow(typed)
    if tag in CONTROL_TAGS or not (indicators := _INDICATORS.match(typed)):
        return typed
    body, shown = typed[indicators.end() :], old.replace(DELIMITER, "$")
    signs = "\n".join(shown[max(at - _CONTEXT, 0) : at + _CONTEXT + 1] for at in _dollars(old))
    characters = list(body)
    for at in _dollars(body):
        if _CODE.match(body, at + 1) and not (at and _is_known_sign(signs, body, at)):
            characters[at] = DELIMITER
    return indicators[1].translate(_BLANK_SIGNS) + "".join(characters).replace(DOLLAR, "$")


def _is_known_sign(signs: str, body: str, at: int) -> bool:
    leading, following = body[max(at - _CONTEXT, 0) : at], body[at + 1 : at + _CONTEXT + 1]
    return any(
        (len(leading) == _CONTEXT and around.startswith(f"{leading}$"))
        or (len(following) == _CONTEXT and around.endswith(f"${following}"))
        for around in signs.split("\n")
    )


def _comparable(text: str) -> str:
    """Without what a spreadsheet or a keyboard changes unseen."""
    text = as_shown(normalize("NFC", text).replace(DOLLAR, "$").replace("\xa0", " "))
    return text.replace("\\", "#").strip("#").replace("#$", "$")


def correct(record: Record, journal: Journal) -> None:
    """Make the record's corrections, in the order of their rows."""
    for correction in journal.policy.corrections:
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
