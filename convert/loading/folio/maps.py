"""The maps from the library's codes to the tenant's.

The tenant's are left empty, unless FOLIO's stock data has one that will do. The tools do not
start until all are filled in, so no code falls to a default unseen.
"""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from ....mappings.marc21.record import subfield
from ...formats import format_named
from ..codes import Codes
from ..records import records_of

Table = list[Sequence[str]]

OTHER_SCHEME = "Other scheme"
_ANY = "*"
# FOLIO's stock names for a copy's plain words.
_SCHEMES = {
    "lc": "Library of Congress classification",
    "dewey": "Dewey Decimal classification",
    "nlm": "National Library of Medicine classification",
    "sudoc": "Superintendent of Documents classification",
    "other": OTHER_SCHEME,
    _ANY: OTHER_SCHEME,
}
_STATUSES = {"missing": "Missing", "withdrawn": "Withdrawn", "on order": "On order"}


def _map(header: str, legacy: Iterable[Sequence[str]], stock: Mapping[str, str]) -> Table:
    columns = header.split()
    anything = (_ANY,) * (len(columns) - 1)
    distinct = {tuple(code or _ANY for code in codes) for codes in legacy} - {anything}
    rows = [(*codes, stock.get(codes[0], "")) for codes in (*sorted(distinct), anything)]
    return [columns, *rows]


def for_holdings(files: list[Path]) -> dict[str, Table]:
    """From the records themselves, since some holdings have no copy."""
    records = (record for file in files for record in records_of(file, format_named("marc")))
    libraries = {(subfield(record.first("852"), "b").strip(),) for record in records}
    return (
        {"holdings-locations.tsv": _map("legacy_code folio_code", libraries, {})} if files else {}
    )


def for_items(codes: Codes) -> dict[str, Table]:
    maps: dict[str, Table] = {
        "item-locations.tsv": _map(
            "LIBRARY LOCATION folio_code", codes.of("library", "location"), {}
        ),
        "material-types.tsv": _map("TYPE folio_name", codes.of("type"), {_ANY: "unspecified"}),
        "call-number-types.tsv": _map("SCHEME folio_name", codes.of("scheme"), _SCHEMES),
        "loan-types.tsv": [
            ("TYPE", "LOAN", "folio_name"),
            (_ANY, "no", "Reading room"),
            (_ANY, _ANY, "Can circulate"),
        ],
    }
    statuses = _map("legacy_code folio_name", codes.of("status"), _STATUSES)
    statuses.pop()  # the tools allow it no row of *
    if len(statuses) > 1:
        maps["item-statuses.tsv"] = statuses
    return maps
