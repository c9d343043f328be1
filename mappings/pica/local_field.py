"""What waits in the local field, so that the way back to GND or K10plus is exact.

It is the difference between a record and what its MARC fields alone give back:

    $2 gnd                                the profile
    $a 001D $09999:06-04-08               a field with no MARC home, in Plain notation
    $b 002@#q3Zk $0=Aan                   this field is to be written otherwise
    $b 001A#Pk2c $0~4=1250                ... with 1250 for its first 4 characters (or ~2-4)
    $b 044N#XBL1                          ... in the same way as the one before
    $b 037A#Lw0e 046X $a$f<b              ... under another tag; its $a; its $b as $f
    $c 041#x9Ab 010@ $ager                a field that has merged into this MARC field
    $d 001U#77aa                          this field was not in the record
    $o 0-4 7 5-6                          the order, where it is not that of the tags
    $x                                    the subfield before it goes on

A title with copies, and its holdings records, have these as well:

    $h 852#Qk3v 2                         852 $a as written; which 101@, if several are alike
    $l 101@ $a20                          a field of the copy's library, or of one with no copies
    $p 101@#0bXe 0-30 41 31-40            the order of the whole, if it is not title, then copies
    $e 924                                the embedded copies only repeat the holdings records

After # stands a checksum. If it no longer fits, someone has edited the record, and the edit wins.
Every field here is without the text that CBS copies in behind a link.
"""

import re
from base64 import b64encode
from collections import Counter, defaultdict, deque
from collections.abc import Iterable, Iterator
from typing import NamedTuple
from unicodedata import normalize
from zlib import crc32

from ..errors import RecordError
from ..marc21.record import DELIMITER, Record, data_field, subfields
from .crosswalk import Crosswalk
from .order import arranged, order_of
from .record import HEAD, PicaField, PicaRecord, from_plain, head_of, to_plain

HOMELESS, REWRITTEN, MERGED, UNWANTED, ORDER, _CONTINUED = "abcdox"
HOLDER, LOCAL_LEVEL, LAYOUT, EMBEDDED = "hlpe"

_LONGEST = 2400  # characters in one field; at four bytes each, ISO 2709 still has room
_CHECK = r"\S+#[\w+/]{4}"
_STEP = re.compile(
    r"\$([A-Za-z0-9])(?:<([A-Za-z0-9])|((?:~[0-9]{1,4}(?:-[0-9]{1,4})?)?=)((?:[^$]|\$\$)*))?"
)
_FIELD = rf"{HEAD} \$[A-Za-z0-9].*"
_ORDER = r"[0-9]{1,5}(?:[- ][0-9]{1,5})*"
_SHAPES = {
    HOMELESS: re.compile(_FIELD, re.S),
    REWRITTEN: re.compile(rf"{_CHECK} (?:{HEAD} )?(?:{_STEP.pattern})++"),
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
    fields: list[list[tuple[str, str]]] = []
    room = 0
    earlier = ""
    for code, text in notes:
        if code == REWRITTEN:
            check, _, steps = text.partition(" ")
            text, earlier = check if steps == earlier else text, steps
        for at in range(0, len(text), _LONGEST):
            piece = text[at : at + _LONGEST]
            if len(piece) > room:
                fields.append([("2", profile)])
                room = _LONGEST
            fields[-1].append((_CONTINUED if at else code, piece))
            room -= len(piece) + 2
    return [data_field("  ", pairs) for pairs in fields]


def notes_in(texts: Iterable[str]) -> list[Note]:
    """Raises RecordError if someone has damaged the local fields."""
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
    return notes


def checksum(name: str, text: str) -> str:
    """Systems compose and decompose letters as they please, which is no edit."""
    short = crc32(normalize("NFC", text).encode()) & 0xFFFFFF
    return f"{name}#{b64encode(short.to_bytes(3)).decode()}"


def _check_of(field: PicaField) -> str:
    return checksum(head_of(field), field)


def notes_for(
    original: PicaRecord, returned: PicaRecord, record: Record, crosswalk: Crosswalk
) -> list[Note]:
    """What must be kept of `original`, whose MARC `record` gives back only `returned`."""
    if original == returned:
        return []
    lacking, surplus = _without(original, returned), _without(returned, original)
    partners = _partners(lacking, surplus)
    notes = [
        Note(REWRITTEN, _recipe(field, surplus[partners[index]]))
        if index in partners
        else _whole(field, record, crosswalk)
        for index, field in enumerate(lacking)
    ]
    taken = set(partners.values())
    notes += [Note(UNWANTED, _check_of(f)) for index, f in enumerate(surplus) if index not in taken]
    restored = Restoration(returned, notes, record, crosswalk).fields
    if restored == original:
        return notes
    if sorted(restored) != sorted(original):  # two fields have one checksum
        notes = [Note(UNWANTED, _check_of(field)) for field in returned]
        notes += [Note(HOMELESS, to_plain(field)) for field in original]
        restored = sorted(original, key=head_of)
    return [*notes, Note(ORDER, _order(restored, original))]


def _without(fields: PicaRecord, others: PicaRecord) -> PicaRecord:
    known = set(others)
    if len(set(fields)) == len(fields):
        return [field for field in fields if field not in known]
    counts, left = Counter(others), []
    for field in fields:
        counts[field] -= 1
        if counts[field] < 0:
            left.append(field)
    return left


def _partners(lacking: PicaRecord, surplus: PicaRecord) -> dict[int, int]:
    """For each field, the one that it has turned into: that which shares most of its text."""
    holders: dict[str, list[int]] = defaultdict(list)
    for other, field in enumerate(surplus):
        for key in {head_of(field), *(DELIMITER + value for _, value in subfields(field))}:
            holders[key].append(other)
    scores: dict[tuple[int, int], int] = defaultdict(int)
    for index, field in enumerate(lacking):
        for other in holders.get(head_of(field), ()):
            scores[index, other] += 3
        for value in {value for _, value in subfields(field) if len(value) > 2}:
            for other in holders.get(DELIMITER + value, ()):
                scores[index, other] += len(value)
    partners: dict[int, int] = {}
    taken = set()
    for index, other in sorted(scores, key=lambda pair: (-scores[pair], pair)):
        if index not in partners and other not in taken:
            partners[index] = other
            taken.add(other)
    return partners


def _values_by_code(field: PicaField) -> dict[str, deque[str]]:
    values: dict[str, deque[str]] = defaultdict(deque)
    for code, value in subfields(field):
        values[code].append(value)
    return values


def _recipe(field: PicaField, returned: PicaField) -> str:
    values, steps = _values_by_code(returned), []
    for code, value in subfields(field):
        source = next((c for c in (code, *values) if values[c] and values[c][0] == value), None)
        if source is None:
            steps.append(f"${code}{_given(value, values[code]).replace('$', '$$')}")
        else:
            values[source].popleft()
            steps.append(f"${code}" if source == code else f"${code}<{source}")
    head = "" if head_of(field) == head_of(returned) else f"{head_of(field)} "
    return f"{_check_of(returned)} {head}{''.join(steps)}"


def _given(value: str, returned: deque[str]) -> str:
    """A value in full or, if only a stretch near the start differs, as a change to the next one."""
    if returned and len(value) > 8:
        other = returned[0]
        shared = _alike(value[::-1], other[::-1])
        value_end, end = len(value) - shared, len(other) - shared
        start = _alike(value[:value_end], other[:end])
        # Beyond ASCII, a count of characters would not survive a change of Unicode form.
        if start + shared > 6 and end < 1000 and other[: end + 1].isascii():
            returned.popleft()
            return f"~{f'{start}-' if start else ''}{end}={value[start:value_end]}"
    return f"={value}"


def _alike(text: str, other: str) -> int:
    """How many characters two texts begin with in common."""
    for at, (own, others) in enumerate(zip(text, other, strict=False)):
        if own != others:
            return at
    return min(len(text), len(other))


def _taken(sign: str, text: str, returned: deque[str]) -> str:
    """The reverse of `_given`."""
    if sign == "=" or not returned:
        return text
    start, _, end = sign[1:-1].rpartition("-")
    other = returned.popleft()
    return other[: int(start or 0)] + text + other[int(end) :]


def _whole(field: PicaField, record: Record, crosswalk: Crosswalk) -> Note:
    """A field that MARC holds in part must not come back once that part has been deleted."""
    head = head_of(field)
    mapped = [value for code, value in subfields(field) if crosswalk.fate(head, code) == "mapped"]
    if value := max(mapped, key=len, default=""):
        holders = [found for found in record.fields() if found[0] > "009" and value in found[1]]
        exact = (found for found in holders if value in (v for _, v in subfields(found[1])))
        if holders:
            fullest = max(holders, key=lambda found: sum(part in found[1] for part in mapped))
            return Note(MERGED, f"{checksum(*next(exact, fullest))} {to_plain(field)}")
    return Note(HOMELESS, to_plain(field))


def _order(fields: PicaRecord, wanted: PicaRecord) -> str:
    places: dict[PicaField, deque[int]] = defaultdict(deque)
    for index, field in enumerate(fields):
        places[field].append(index)
    return order_of(places[field].popleft() for field in wanted)


def literals_of(note: Note) -> Iterator[tuple[str, str, str]]:
    """The tag, code and value of each subfield that a note holds, or holds part of."""
    if note.code == REWRITTEN:
        _, head, steps = _parts_of_recipe(note.text)
        for code, _, is_literal, value in _STEP.findall(steps):
            if is_literal:
                yield head, code, value.replace("$$", "$")
    elif note.code in (HOMELESS, MERGED, LOCAL_LEVEL):
        field = from_plain(note.text.partition(" ")[2] if note.code == MERGED else note.text)
        yield from ((head_of(field), code, value) for code, value in subfields(field))


def _parts_of_recipe(recipe: str) -> tuple[str, str, str]:
    check, _, steps = recipe.partition(" ")
    if steps[0] == "$":
        return check, check.partition("#")[0], steps
    head, _, steps = steps.partition(" ")
    return check, head, steps


class Restoration:
    """The fields that a MARC record gives back, as the notes correct them.

    `overruled` lists the notes that an edit has put out of date.
    """

    def __init__(
        self, returned: PicaRecord, notes: list[Note], record: Record, crosswalk: Crosswalk
    ) -> None:
        self._crosswalk, self._record = crosswalk, record
        self._fields = list(returned)
        self._unclaimed: dict[str, list[int]] = defaultdict(list)
        for index, field in enumerate(returned):
            self._unclaimed[head_of(field)].append(index)
        self.overruled = [note for note in notes if not self._follow(note)]
        for note in self.overruled:
            self._salvage(note)
        self.fields = sorted(filter(None, self._fields), key=head_of)
        for note in notes:
            if note.code == ORDER:
                self.fields = arranged(self.fields, note.text)

    def _claim(self, check: str) -> int | None:
        indexes = self._unclaimed[check.partition("#")[0]]
        for index in indexes:
            if _check_of(self._crosswalk.bare(self._fields[index])) == check:
                indexes.remove(index)
                return index
        return None

    def _follow(self, note: Note) -> bool:
        if note.code == HOMELESS:
            self._fields.append(from_plain(note.text))
        elif note.code == MERGED:
            check, _, line = note.text.partition(" ")
            tag = check.partition("#")[0]
            if check not in (checksum(tag, text) for text in self._record.texts(tag)):
                return False
            self._fields.append(from_plain(line))
        elif note.code == UNWANTED and (index := self._claim(note.text)) is not None:
            self._fields[index] = ""
        elif note.code == REWRITTEN:
            check, head, steps = _parts_of_recipe(note.text)
            if (index := self._claim(check)) is None:
                return False
            self._fields[index] = self._rewritten(self._fields[index], head, steps)
        return True

    def _rewritten(self, expanded: PicaField, head: str, steps: str) -> PicaField:
        bare = self._crosswalk.bare(expanded)
        values, pairs = _values_by_code(bare), []
        for code, source, sign, text in _STEP.findall(steps):
            if sign:
                pairs.append((code, _taken(sign, text.replace("$$", "$"), values[code])))
            elif values[source or code]:
                pairs.append((code, values[source or code].popleft()))
        field = data_field(f"{head} ", pairs) if pairs else ""
        if bare == expanded or not (link := re.search("\x1f9[^\x1f]*", expanded)):
            return field
        expansion = expanded[link.end() : link.end() + len(expanded) - len(bare)]
        whole = field.replace(link[0], link[0] + expansion, 1)
        return whole if self._crosswalk.bare(whole) == field else field

    def _salvage(self, note: Note) -> None:
        """An edited field keeps the subfields that MARC never showed, if it is the only one."""
        head = note.text.partition("#")[0]
        indexes = self._unclaimed[head]
        rivals = [other for other in self.overruled if other.text.startswith(f"{head}#")]
        if note.code == REWRITTEN and len(indexes) == len(rivals) == 1:
            field = self._fields[indexes[0]]
            for own_head, code, value in literals_of(note):
                unseen = self._crosswalk.fate(own_head, code) != "mapped"
                if unseen and own_head == head and DELIMITER + code not in field:
                    self._fields[indexes[0]] += DELIMITER + code + value
