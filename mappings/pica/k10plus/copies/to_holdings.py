"""One copy as a MARC 21 holdings record."""

from collections.abc import Iterator
from operator import itemgetter
from typing import NamedTuple

from ....marc21.dates import NO_DATE_ENTERED, is_date
from ....marc21.record import DELIMITER, Field, Record, data_field, subfield
from ...levels import COPY_NUMBER
from ...record import PicaField, PicaRecord, first_field, tags_of, value_of
from ...stamps import date_in, read_005
from ...subfields import Pairs, only, pairs_of, text_of, values
from ..titles.tables import codes
from . import loans, runs
from .pieces import Piece, pieces_in, rejoined
from .tables import CopyRow, plain_rows

STATED, WORKED_OUT = "30", " 0"  # the indicators of an 866 from 231B, and of one from 231@
SELECTION, DELETED = "208@", "201E"

_ENTERED = (("201A", "0"), ("201D", "0"), ("202D", "0"), ("208@", "a"), ("201B", "0"))
_REST_OF_008 = "|" * 16 + "ger" + "|" * 7  # as the SWB writes it


class Setting(NamedTuple):
    """What a holdings record needs to know from outside its copy."""

    agency: str
    ppn: str = ""
    entered: str = ""  # the title's date, for a copy that has none
    serial_number: int = 1  # among the title's copies, for one that has no EPN
    library: str = ""
    occurrence: str = ""
    is_deleted: bool = False  # with its title

    def id_for(self, copy: PicaRecord) -> str:
        epn = value_of(copy, COPY_NUMBER, "0")
        return epn if epn.strip() else f"{self.ppn or 'copy'}-{self.serial_number}"


def is_made_up(number: str, ppn: str) -> bool:
    """Whether a number only stands in for an EPN."""
    title, _, serial_number = number.rpartition("-")
    return title == (ppn or "copy") and serial_number.isascii() and serial_number.isdigit()


def hides(field: PicaField) -> bool:
    """Whether it is a selection key that keeps the copy from the public. Libraries add to its d."""
    return field[:4] == SELECTION and subfield(field, "b").startswith("d")


def holdings_of(setting: Setting, copy: PicaRecord) -> Record:
    number, changed = setting.id_for(copy), read_005(first_field(copy, "201B"))
    entered = _date_entered(copy) or setting.entered
    entered = entered if is_date(entered) else NO_DATE_ENTERED
    shelved = shelfmarks(copy)
    items = list(_items(number, shelved, copy))
    fields = [
        ("001", number),
        ("003", setting.agency),
        ("004", setting.ppn),
        ("005", changed),
        ("008", entered + _REST_OF_008),
        *_plain_fields(copy),
        *_locations(setting, shelved, copy),
        *_statements(copy),
        *items,
    ]
    status = "c" if changed and changed[2:8] != entered else "n"
    if setting.is_deleted or first_field(copy, DELETED):
        status = "d"
    kind, level = "y3" if tags_of(copy) & {"231@", "231B"} else "xz"
    leader = f"00000{status}{kind}  a2200000{level}{'i' if items else 'n'} 4500"
    return Record.of(leader, sorted(filter(itemgetter(1), fields), key=itemgetter(0)))


def shelfmarks(copy: PicaRecord) -> PicaRecord:
    """The 209As, with the one in use first."""
    fields = [field for field in copy if field[:4] == "209A"]
    return sorted(fields, key=lambda field: subfield(field, "x") not in ("00", ""))


def all_values(fields: PicaRecord, tag: str, code: str) -> list[str]:
    return [v for field in fields if field[:4] == tag for v in values(pairs_of(field), code)]


def first_value(fields: PicaRecord, tag: str, code: str) -> str:
    """From whichever field with this tag has one."""
    return next(iter(all_values(fields, tag, code)), "")


def _date_entered(copy: PicaRecord) -> str:
    dates = (date_in(f"{DELIMITER}0{value_of(copy, tag, code)}") for tag, code in _ENTERED)
    return next(filter(is_date, dates), "")


def _plain_fields(copy: PicaRecord) -> Iterator[Field]:
    for field in copy:
        for row in plain_rows(field[:4]):
            own = only(pairs_of(rejoined(field) if row.has_dollar else field), row.subfields)
            pairs = [(row.subfields[code], _exported(row, code, value)) for code, value in own]
            if pairs:
                yield row.marc, data_field(row.indicators, pairs)


def _exported(row: CopyRow, code: str, value: str) -> str:
    if row.spells and code in row.spells:
        short, separator, remark = value.partition(";")
        value = codes(row.spells[code]).get(short, short) + separator + remark
    return row.prefix + value


def _locations(setting: Setting, shelved: PicaRecord, copy: PicaRecord) -> Iterator[Field]:
    """Loaders read only the first 852. So it has the location, whichever 209A gives that."""
    location = first_value(shelved, "209A", "f")
    about_copy: Pairs = [
        ("t", setting.occurrence),
        *(("x", note) for note in all_values(copy, "220B", "a")),
        *(("z", note) for note in all_values(copy, "237A", "a")),
    ]
    for field in shelved or [""]:
        pairs = [("a", setting.library), ("b", subfield(field, "f") or location)]
        pairs += [(to, subfield(field, code)) for code, to in zip("gac", "chx", strict=True)]
        if text := text_of(pairs + about_copy):
            yield "852", ("8 " if subfield(field, "a") else "  ") + text
        location, about_copy = "", []


def _statements(copy: PicaRecord) -> Iterator[Field]:
    found = [(STATED, [("a", text)]) for text in all_values(copy, "231B", "a")]
    if not found:
        held = (runs.from_pica(field) for field in copy if field[:4] == "231@")
        found = [(WORKED_OUT, [("a", runs.statement_of(run))]) for run in held if run]
    if notes := [("z", n) for tag in ("231C", "231D", "231E") for n in all_values(copy, tag, "a")]:
        found = found or [(WORKED_OUT, [])]
        found[0][1].extend(notes)
    for indicators, pairs in found:
        yield "866", data_field(indicators, [("8", "0"), *pairs])


def _items(number: str, shelved: PicaRecord, copy: PicaRecord) -> Iterator[Field]:
    """An 876 for each barcode. Each has the loan codes, in the order of the 852s."""
    loan_codes = [("h", code) for code in map(loans.code_in, shelved) if code]
    for piece in pieces_in(copy) or [Piece("")]:
        if loan_codes or piece.barcode:
            pairs = [("3", piece.label), ("a", number), *loan_codes, ("p", piece.barcode)]
            yield "876", "  " + text_of(pairs)
