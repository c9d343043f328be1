"""What waits in the local field, so that the way back to GND or K10plus is exact.

It is the difference between a record and what its MARC fields alone give back:

    $2 gnd                                the profile
    $v 2                                  the edition of the way back; without it, the first
    $a 001D $09999:06-04-08               a field with no MARC home, in Plain notation
    $b 002@#q3Zk $0=Aan                   this field is to be written otherwise
    $b 001A#Pk2c $0~4=1250                ... with 1250 for its first 4 characters (or ~2-4)
    $b 044N#XBL1                          ... in the same way as the one before
    $b 037A#Lw0e 046X $a$f<b              ... under another tag; its $a; its $b as $f
    $c 041#x9Ab 010@ $ager                a field that has merged into this MARC field
    $d 001U#77aa                          this field was not in the record
    $o 0-4 7 5-6                          the order, where it is not that of the tags
    $k q3ZPk2                             checksums of the values that end in punctuation
    $n Lw0x9A                             for each link, checksums of its number and its heading
    $x                                    the subfield before it goes on

A title with copies, and its holdings records, have these as well:

    $h 852#Qk3v 2                         852 $a as written; which 101@, if several are alike
    $l 101@ $a20                          a field of the copy's library, or of one with no copies
    $p 101@#0bXe 0-30 41 31-40            the order of the whole, if it is not title, then copies
    $e 924                                the embedded copies only repeat the holdings records

After # stands a checksum. If it no longer fits, someone has edited the record, and the edit wins.
Every field here is without the text that CBS copies in behind a link.

Users store these notes, and they mean nothing without the way back that they correct. So the way
to MARC 21 may change freely, but the way back of a released edition never: a change to it asks
which edition it is reading, and raises `EDITION` if that has been released.
"""

import re
from binascii import b2a_base64
from collections import Counter, defaultdict, deque
from collections.abc import Callable, Iterable, Iterator
from itertools import filterfalse
from typing import NamedTuple
from unicodedata import normalize
from zlib import crc32

from ..errors import RecordError
from ..marc21.record import DELIMITER, Record, subfields
from .crosswalk import Crosswalk, Fate
from .memory import remembered
from .order import arranged, order_of
from .recipes import STEP, followed, literals_in, steps_to
from .record import HEAD, PicaField, PicaRecord, from_plain, head_of, in_order, to_plain

HOMELESS, REWRITTEN, MERGED, UNWANTED, ORDER, _CONTINUED = "abcdox"
HOLDER, LOCAL_LEVEL, LAYOUT, EMBEDDED = "hlpe"
ENDINGS, LINKS, _EDITION = "knv"

EDITION = 2

SHORT = 3  # characters in a checksum of $k or $n
_LONGEST = 2400  # characters in one field; at four bytes each, ISO 2709 still has room
_CHECK = r"\S+#[\w+/]{4}"
_FIELD = rf"{HEAD} \$[A-Za-z0-9].*"
_ORDER = r"[0-9]{1,5}(?:[- ][0-9]{1,5})*"
_SHAPES = {
    _EDITION: re.compile("[1-9][0-9]{0,3}"),
    ENDINGS: re.compile(r"(?:[\w+/]{3})+"),
    LINKS: re.compile(r"(?:[\w+/]{6})+"),
    HOMELESS: re.compile(_FIELD, re.S),
    REWRITTEN: re.compile(rf"{_CHECK} (?:{HEAD} )?(?:{STEP.pattern})++"),
    MERGED: re.compile(rf"{_CHECK} {_FIELD}", re.S),
    UNWANTED: re.compile(_CHECK),
    ORDER: re.compile(_ORDER),
    HOLDER: re.compile(rf"{_CHECK}(?: [0-9]{{1,5}})?"),
    LOCAL_LEVEL: re.compile(rf"(?=1){_FIELD}", re.S),
    LAYOUT: re.compile(rf"{_CHECK} {_ORDER}"),
    EMBEDDED: re.compile("924|98X"),
}


class Note(NamedTuple):
    """One subfield of the local field."""

    code: str
    text: str


def mark_of(profile: str) -> str:
    return f"  {DELIMITER}2{profile}{DELIMITER}"


def as_fields(profile: str, notes: list[Note]) -> list[str]:
    fields: list[str] = []
    room = 0
    earlier = ""
    for code, text in [Note(_EDITION, str(EDITION)), *notes]:
        if code == REWRITTEN:
            check, _, steps = text.partition(" ")
            if steps == earlier:
                text = check
            earlier = steps
        while text:
            piece, text = text[:_LONGEST], text[_LONGEST:]
            if len(piece) > room:
                fields.append(f"  {DELIMITER}2{profile}")
                room = _LONGEST
            fields[-1] += f"{DELIMITER}{code}{piece}"
            code, room = _CONTINUED, room - len(piece) - 2
    return fields


def notes_in(texts: Iterable[str]) -> list[Note]:
    """Raises RecordError if someone has damaged the local fields, or they are too new."""
    notes: list[Note] = []
    for text in texts:
        for code, value in list(subfields(text))[1:]:
            if code == _CONTINUED and notes:
                code, start = notes.pop()
                value = start + value
            notes.append(Note(code, value))
    earlier = ""
    for index, (code, text) in enumerate(notes):
        if code == REWRITTEN:
            check, _, steps = text.partition(" ")
            earlier = steps or earlier
            notes[index] = Note(code, f"{check} {earlier}")
    for code, text in notes:
        if code not in _SHAPES or not _SHAPES[code].fullmatch(text):
            raise RecordError(
                f'its local field has been damaged at "${code}{text[:40]}". Mend or remove that'
            )
        if code == _EDITION and int(text) > EDITION:
            raise RecordError(
                f"its local field is of edition {text}, and this marcferry reads up to {EDITION}. "
                "Use the release that wrote it, or a later one"
            )
    return notes


def edition_of(notes: list[Note]) -> int:
    """A record with no local field is read in the newest way."""
    return int(dict(notes).get(_EDITION, 1)) if notes else EDITION


def checksum(name: str, text: str) -> str:
    return f"{name}#{_digest(text)}"


def short_checksum(text: str) -> str:
    return _digest(text)[:SHORT]


def _digest(text: str) -> str:
    """Systems compose and decompose letters as they please, which is no edit."""
    number = crc32(normalize("NFC", text).encode()) & 0xFFFFFF
    return b2a_base64(number.to_bytes(3), newline=False).decode()


def marks_in(text: str, length: int = SHORT) -> list[str]:
    return [text[at : at + length] for at in range(0, len(text), length)]


@remembered
def _check_of(field: PicaField) -> str:
    return checksum(head_of(field), field)


def notes_for(
    original: PicaRecord, returned: PicaRecord, record: Record, crosswalk: Crosswalk
) -> list[Note]:
    """What must be kept of `original`, whose MARC `record` gives back only `returned`."""
    if original == returned:
        return []
    lacking, surplus = _differences(original, returned)
    partners = _partners(lacking, surplus)
    notes = [
        _recipe(field, surplus[partners[index]])
        if index in partners
        else _whole(field, record, crosswalk)
        for index, field in enumerate(lacking)
    ]
    if len(partners) < len(surplus):
        taken = set(partners.values())
        notes += [Note(UNWANTED, _check_of(f)) for at, f in enumerate(surplus) if at not in taken]
    restored = Restoration(returned, notes, record, crosswalk).fields
    if restored == original:
        return notes
    if sorted(restored) != sorted(original):  # two fields have one checksum
        notes = [Note(UNWANTED, _check_of(field)) for field in returned]
        notes += [Note(HOMELESS, to_plain(field)) for field in original]
        restored = sorted(original, key=head_of)
    return [*notes, Note(ORDER, _order(restored, original))]


def _differences(original: PicaRecord, returned: PicaRecord) -> tuple[PicaRecord, PicaRecord]:
    """The fields that each has and the other lacks."""
    own, others = set(original), set(returned)
    if len(own) < len(original) or len(others) < len(returned):
        return _without(original, returned), _without(returned, original)
    lacking = list(filterfalse(others.__contains__, original))
    return lacking, list(filterfalse(own.__contains__, returned))


def _without(fields: PicaRecord, others: PicaRecord) -> PicaRecord:
    counts, left = Counter(others), []
    for field in fields:
        counts[field] -= 1
        if counts[field] < 0:
            left.append(field)
    return left


def _partners(lacking: PicaRecord, surplus: PicaRecord) -> dict[int, int]:
    """For each field, the one that it has turned into: that which shares most of its text."""
    if not (lacking and surplus):
        return {}
    holders: dict[str, list[int]] = {}
    for other, field in enumerate(surplus):
        for clue in _clues(field):
            holders.setdefault(clue, []).append(other)
    scores: dict[tuple[int, int], int] = {}
    for index, field in enumerate(lacking):
        for clue, weight in _clues(field).items():
            for other in holders.get(clue, ()):
                scores[index, other] = scores.get((index, other), 0) + weight
    partners: dict[int, int] = {}
    taken = set()
    for index, other in sorted(sorted(scores), key=scores.__getitem__, reverse=True):
        if index not in partners and other not in taken:
            partners[index] = other
            taken.add(other)
    return partners


@remembered
def _clues(field: PicaField) -> dict[str, int]:
    """Its tag and its values, each with what it counts for if another field has it too."""
    clues = {head_of(field): 3}
    for part in field.split(DELIMITER)[1:]:
        if len(part) > 3:
            clues[DELIMITER + part[1:]] = len(part) - 1
    return clues


@remembered
def _recipe(field: PicaField, returned: PicaField) -> Note:
    head = "" if head_of(field) == head_of(returned) else f"{head_of(field)} "
    return Note(REWRITTEN, f"{_check_of(returned)} {head}{steps_to(field, returned)}")


def _whole(field: PicaField, record: Record, crosswalk: Crosswalk) -> Note:
    """A field that MARC holds in part must not come back once that part has been deleted."""
    homeless, mapped = _homeless(field, crosswalk.fate)
    if mapped and (value := max(mapped, key=len)) and value in record.whole_text():
        holders = [found for found in record.fields() if value in found[1] and found[0] > "009"]
        exact = (found for found in holders if value in (v for _, v in subfields(found[1])))
        if holders:
            fullest = max(holders, key=lambda found: sum(part in found[1] for part in mapped))
            return Note(MERGED, f"{checksum(*next(exact, fullest))} {homeless.text}")
    return homeless


@remembered
def _homeless(field: PicaField, fate: Callable[[str, str], Fate]) -> tuple[Note, list[str]]:
    """The note that holds a whole field, and those of its values that the tables map."""
    head, parts = head_of(field), field.split(DELIMITER)[1:]
    mapped = [part[1:] for part in parts if fate(head, part[:1]) == "mapped"]
    return Note(HOMELESS, to_plain(field)), mapped


@remembered
def field_in(line: str) -> PicaField:
    """The field that a note holds in Plain notation."""
    return from_plain(line)


def _order(fields: PicaRecord, wanted: PicaRecord) -> str:
    places: dict[PicaField, deque[int]] = defaultdict(deque)
    for index, field in enumerate(fields):
        places[field].append(index)
    return order_of(places[field].popleft() for field in wanted)


def literals_of(note: Note) -> Iterator[tuple[str, str, str]]:
    """The tag, code and value of each subfield that a note holds, or holds part of."""
    if note.code == REWRITTEN:
        _, head, steps = _parts_of_recipe(note.text)
        yield from ((head, code, value) for code, value in literals_in(steps))
    elif note.code in (HOMELESS, MERGED, LOCAL_LEVEL):
        field = from_plain(note.text.partition(" ")[2] if note.code == MERGED else note.text)
        yield from ((head_of(field), code, value) for code, value in subfields(field))


def _parts_of_recipe(recipe: str) -> tuple[str, str, str]:
    check, _, steps = recipe.partition(" ")
    if steps[0] == "$":
        return check, check.partition("#")[0], steps
    head, _, steps = steps.partition(" ")
    return check, head, steps


@remembered
def _rewritten(
    expanded: PicaField, recipe: str, bare: Callable[[PicaField], PicaField]
) -> PicaField:
    """The field that a recipe makes, with the text behind its link put back."""
    _, head, steps = _parts_of_recipe(recipe)
    own = bare(expanded)
    field = followed(steps, own, head)
    if own == expanded or not (link := re.search("\x1f9[^\x1f]*", expanded)):
        return field
    expansion = expanded[link.end() : link.end() + len(expanded) - len(own)]
    whole = field.replace(link[0], link[0] + expansion, 1)
    return whole if bare(whole) == field else field


class Restoration:
    """The fields that a MARC record gives back, as the notes correct them.

    `overruled` lists the notes that an edit has put out of date.
    """

    def __init__(
        self, returned: PicaRecord, notes: list[Note], record: Record, crosswalk: Crosswalk
    ) -> None:
        self._crosswalk, self._record = crosswalk, record
        self._fields = list(returned)
        # The tag of each field that no note has claimed yet.
        self._unclaimed = [field.partition(" ")[0] for field in returned]
        self.overruled = [note for note in notes if not self._follow(note)]
        for note in self.overruled:
            self._salvage(note)
        self.fields = in_order(list(filter(None, self._fields)))
        for note in notes:
            if note.code == ORDER:
                self.fields = arranged(self.fields, note.text)

    def _claim(self, check: str) -> int | None:
        head, index = check.partition("#")[0], -1
        for _ in range(self._unclaimed.count(head)):
            index = self._unclaimed.index(head, index + 1)
            if _check_of(self._crosswalk.bare(self._fields[index])) == check:
                self._unclaimed[index] = ""
                return index
        return None

    def _follow(self, note: Note) -> bool:
        code, text = note
        if code == HOMELESS:
            self._fields.append(field_in(text))
        elif code == REWRITTEN:
            if (index := self._claim(text.partition(" ")[0])) is None:
                return False
            self._fields[index] = _rewritten(self._fields[index], text, self._crosswalk.bare)
        elif code == MERGED:
            check, _, line = text.partition(" ")
            tag = check.partition("#")[0]
            if check not in (checksum(tag, held) for held in self._record.texts(tag)):
                return False
            self._fields.append(field_in(line))
        elif code == UNWANTED and (index := self._claim(text)) is not None:
            self._fields[index] = ""
        return True

    def _salvage(self, note: Note) -> None:
        """An edited field keeps the subfields that MARC never showed, if it is the only one."""
        head = note.text.partition("#")[0]
        indexes = [index for index, own in enumerate(self._unclaimed) if own == head]
        rivals = [other for other in self.overruled if other.text.startswith(f"{head}#")]
        if note.code == REWRITTEN and len(indexes) == len(rivals) == 1:
            field = self._fields[indexes[0]]
            for own_head, code, value in literals_of(note):
                unseen = self._crosswalk.fate(own_head, code) != "mapped"
                if unseen and own_head == head and DELIMITER + code not in field:
                    self._fields[indexes[0]] += DELIMITER + code + value
