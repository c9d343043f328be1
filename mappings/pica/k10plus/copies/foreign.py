"""A holdings record that another system made or renumbered, put as the way back reads it."""

from ....marc21.record import Record, data_field, subfield
from ...record import is_ppn
from ...subfields import Pairs, only, pairs_of, text_of
from .loans import code_for
from .marks import is_pica_copy, without_library_in_b


def as_pica_copy(holdings: Record, agency: str, local_field: str) -> Record:
    record = holdings.copy()
    if is_pica_copy(record, local_field):
        _restore_number(record, agency)
        return without_library_in_b(record)
    _move_library(record)
    _gather_pieces(record)
    return record


def _restore_number(record: Record, agency: str) -> None:
    """The EPN, which is in an 035 by now, changes places with the new number."""
    source, prefix = record.first("003"), f"({agency})"
    if not record.has("001") or (source == agency and is_ppn(record.id)):
        return
    for index in record.indexes("035"):
        number = subfield(record.text(index), "a")
        # A system that renumbers a record may leave its 003 as it was.
        if number.startswith(prefix) and (source != agency or is_ppn(number[len(prefix) :])):
            new_number = record.id if source in ("", agency) else f"({source}){record.id}"
            record.set(index, data_field("  ", [("a", new_number)]))
            record.set(record.indexes("001")[0], number.removeprefix(prefix))
            for at in reversed(record.indexes("003")):
                record.remove(at)
            return


def _move_library(record: Record) -> None:
    """Where no 852 has an $a, the first $b is the library, and a $c or another $b the location."""
    if any(subfield(text, "a") for text in record.texts("852")):
        return
    library = ""
    for index in record.indexes("852"):
        text = record.text(index)
        pairs: Pairs = []
        for code, value in pairs_of(text):
            if code == "b" and library in ("", value) and not only(pairs, "a"):
                library, code = value, "a"
            pairs.append(("b" if code == "c" else code, value))
        record.set(index, data_field(text[:2], pairs))


def _gather_pieces(record: Record) -> None:
    """PICA+ has notes and a loan code only for the whole copy, so all pieces must agree on that."""
    items = [pairs_of(text) for text in record.texts("876")]
    codes = set(map(code_for, items))
    loan = [("h", codes.pop())] if len(codes) == 1 else []
    for index, item in zip(record.indexes("876"), items, strict=True):
        record.set(index, "  " + text_of(only(item, "3p") + loan))
    notes = dict.fromkeys(note for item in items for note in only(item, "xz"))
    for index in record.indexes("852")[:1]:
        record.set(index, record.text(index) + text_of(notes))
