"""Subfields that a target would take for the number of one of its own authorities."""

import re
from typing import TYPE_CHECKING

from ...changes import Journal
from ...marc21.parked import PARKED_UNDER, parked
from ...marc21.record import DELIMITER, Record, data_field, subfields
from ...marc21.rewriting import Step, rewrite
from ...site import Site
from ..check import Check
from .screens import of_kinds, tagged
from .target import Facts, Target, kinds_in

if TYPE_CHECKING:
    from ...marc21.scan import Mask, Scan

_RULE = "target.false-link"


def false_links(target: Target, row: Facts, site: Site) -> Check:
    kinds, tags, code = kinds_in(row), row["tags"].split(), row["code"]
    pattern, mark = re.compile(row.get("pattern", "")), (DELIMITER + code).encode()
    why = (
        f"{target.title} would take this ${code} for the number of one of its own authorities, "
        f"so it is kept in ${PARKED_UNDER[code]}."
    )

    def safe(own_code: str, value: str) -> tuple[str, str]:
        is_link = own_code == code and pattern.search(value)
        return parked(code, value) if is_link else (own_code, value)

    def run(record: Record, journal: Journal) -> None:
        for index in tagged(record, tags) if record.kind in kinds else ():
            if mark not in record.data[index] or record.tag(index) == site.local_field:
                continue
            before = record.text(index)
            indicators = before.partition(DELIMITER)[0]
            after = data_field(indicators, [safe(*pair) for pair in subfields(before)])
            if after != before:
                steps = [Step(index, record.tag(index), after)]
                rewrite(record, journal, _RULE, steps, f"Subfield ${code}", why)

    def suspects(scan: "Scan") -> "Mask":
        def is_link(value: bytes) -> bool:
            return bool(pattern.search(value.decode(errors="replace")))

        return scan.records_where(scan.subfields(tags, code, of_kinds(scan, kinds)), is_link)

    return Check((_RULE,), run, suspects)
