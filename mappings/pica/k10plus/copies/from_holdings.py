"""A holdings record as the fields of a copy: our own, the SWB's, or any other MARC 21."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import chain, takewhile, zip_longest

from ....marc21.dates import is_date
from ....marc21.record import DELIMITER, Record
from ...agencies import K10PLUS, SWB
from ...levels import COPY_NUMBER
from ...local_field import EDITION
from ...record import PicaField, PicaRecord, head_of
from ...stamps import stamp_for, write_005
from ...subfields import Pairs, first, only, pairs_of, pica_field, texts_on_one_line, values
from . import loans, runs
from .pieces import as_209g, pieces_of
from .tables import facts, plain_rows
from .to_holdings import DELETED, WORKED_OUT, is_made_up

_SWB_AGENCIES = (K10PLUS, SWB)
_CALL_NUMBER = "khijlm"  # its parts in 852


class Holdings:
    """A holdings record, parsed."""

    def __init__(self, record: Record, edition: int = EDITION) -> None:
        self._edition, self._is_deleted = edition, record.deleted
        self._controls: dict[str, str] = defaultdict(str)
        self._fields: dict[str, list[tuple[str, Pairs]]] = defaultdict(list)
        for tag, text in zip(record.tags, texts_on_one_line(record), strict=True):
            if tag < "010":
                self._controls.setdefault(tag, text.replace(DELIMITER, " "))
            else:
                self._fields[tag].append((text[:2].ljust(2), pairs_of(text)))
        self.ppn = self._controls["004"]
        self.library = next(iter(self._values("852", "a")), "")
        self.copy_number = next(iter(self._values("852", "t")), "")

    def _values(self, tag: str, code: str) -> list[str]:
        return [value for _, pairs in self._fields[tag] for value in values(pairs, code)]

    def is_swb(self) -> bool:
        """The SWB spreads a copy over several 852s, none with a call number where MARC has it."""
        codes = {code for _, pairs in self._fields["852"] for code, _ in pairs}
        is_marked = "9" in codes or self._controls["003"] in _SWB_AGENCIES
        return is_marked and not codes & {"h", "t"}

    def fields(self, agency: str) -> PicaRecord:
        """Without occurrences. The SWB's local subjects are level 1."""
        found = [
            *self._numbers_and_dates(agency),
            *self._plain_fields(),
            *(self._swb_fields() if self.is_swb() else self._locations()),
            *(pica_field("237A", [("a", note)]) for note in self._values("852", "z")),
            *self._barcodes(),
            *self._runs(),
        ]
        return sorted(filter(None, found), key=head_of)

    def _numbers_and_dates(self, agency: str) -> Iterator[PicaField]:
        number, source = self._controls["001"], self._controls["003"]
        if number and not is_made_up(number, self.ppn):
            if source in ("", agency):
                yield pica_field(COPY_NUMBER, [("0", number)])
            else:
                yield pica_field("206X", [("0", f"({source}){number}")])
        if is_date(entered := self._controls["008"][:6]):
            yield f"201A {stamp_for(entered, '')}"
        changed = self._controls["005"]
        if stamp := write_005(changed + ".0" if len(changed) == 14 else changed, ""):
            yield f"201B {stamp}"
        if self._is_deleted:
            yield f"{DELETED} {stamp or stamp_for('999999', '')}"

    def _plain_fields(self) -> PicaRecord:
        fields: PicaRecord = []
        for tag in sorted(filter(plain_rows, self._fields)):
            for _, pairs in self._fields[tag]:
                row = next(r for r in plain_rows(tag) if first(pairs, "a").startswith(r.prefix))
                codes = {to: code for code, to in reversed(list(row.subfields.items()))}
                own = [(codes[c], v.removeprefix(row.prefix)) for c, v in only(pairs, codes)]
                if not own:
                    continue
                last = pairs_of(fields[-1]) if fields and fields[-1][:4] == row.pica else []
                if row.joins and last and not only(last, row.subfields):
                    own = pairs_of(fields.pop()) + own
                fields.append(pica_field(row.pica, [*own, *(row.adds or {}).items()]))
        return fields

    def _locations(self) -> Iterator[PicaField]:
        locations = [pairs for _, pairs in self._fields["852"]] or [[]]
        item = self._fields["876"][0][1] if self._fields["876"] else []
        loan_codes = list(filter(None, map(loans.as_subfield, values(item, "h"))))
        for nth, (pairs, loan) in enumerate(zip_longest(locations, loan_codes[: len(locations)])):
            notes, comment = values(pairs, "x"), ""
            # An $x that stands before the copy's number is about the call number.
            if self.copy_number and first(list(takewhile(lambda p: p[0] != "t", pairs)), "x"):
                comment = notes.pop(0)
            own = [
                ("f", ", ".join(values(pairs, "b"))),
                ("g", ", ".join(values(pairs, "c"))),
                ("a", " ".join(value for _, value in only(pairs, _CALL_NUMBER))),
                ("c", comment),
                loan or ("d", ""),
            ]
            yield pica_field("209A", [*own, ("x", f"{nth:02}")])
            yield from (pica_field("220B", [("a", note)]) for note in notes)

    def _swb_fields(self) -> Iterator[PicaField]:
        """852 #1 is a call number and 852 #2 its location; $9 says which belong together."""
        shelved: dict[str, Pairs] = defaultdict(list)
        number = "00"
        for indicators, pairs in self._fields["852"]:
            number = first(pairs, "9") or number
            codes = {"b": "f", "c": "g" if indicators[1] == "2" else "a", "m": "D"}
            shelved[number] += [(codes[code], value) for code, value in only(pairs, codes)]
        for number, pairs in shelved.items():
            if pairs or len(shelved) == 1:
                pairs.sort(key=lambda pair: "fgaD".index(pair[0]))
                yield pica_field("209A", [*pairs, ("x", number)])
        yield from (pica_field("220B", [("a", note)]) for note in self._values("852", "x"))
        for tag, row in facts()["swb"].items():
            for value in self._values(tag, "a"):
                yield pica_field(row["pica"], [("a", value), *row.get("adds", {}).items()])

    def _barcodes(self) -> PicaRecord:
        by_field = [pieces_of(pairs) for _, pairs in self._fields["852"] + self._fields["876"]]
        if self._edition == 1:
            return list(map(as_209g, by_field))
        return [as_209g(list(dict.fromkeys(chain(*by_field))))]

    def _runs(self) -> Iterator[PicaField]:
        coded = [run for _, pairs in self._fields["863"] for run in runs.from_863(pairs)]
        yield runs.to_pica(runs.from_859(self._fields["859"]) + coded)
        for indicators, pairs in self._fields["866"]:
            statement = first(pairs, "a")
            held = runs.from_statement(statement) if indicators == WORKED_OUT else []
            yield runs.to_pica(held) or pica_field("231B", [("a", statement)])
            yield from (pica_field("231D", [("a", note)]) for note in values(pairs, "z"))
            yield from (pica_field("220B", [("a", note)]) for note in values(pairs, "x"))
