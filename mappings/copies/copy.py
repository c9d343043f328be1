"""The one model of a copy, whichever system it came from."""

from operator import attrgetter
from typing import NamedTuple


class Copy(NamedTuple):
    """As read, each part is the old system's text. `Codes.plain` gives the forms noted here."""

    library: str = ""
    location: str = ""
    call_number: str = ""
    scheme: str = ""  # one of WORDS
    volume: str = ""
    copy_number: str = ""
    barcode: str = ""
    type: str = ""
    loan: str = ""  # "no" if it is not lent
    status: str = ""  # one of WORDS, or the old system's code; empty if it is on its shelf
    hidden: str = ""  # "yes" if the public does not see it
    acquired: str = ""  # YYYY-MM-DD
    price: str = ""  # with a point
    loans: str = ""
    public_note: str = ""
    staff_note: str = ""
    url: str = ""
    number: str = ""  # the old system's


PARTS = Copy._fields
PART_TITLES = {part: part.replace("_", " ").capitalize() for part in PARTS} | {
    "scheme": "Call number scheme",
    "type": "Item type",
    "loan": "May be lent",
    "acquired": "Date acquired",
    "loans": "Times lent",
    "url": "URL",
    "number": "Number in the old system",
}
CODED_PARTS = ("library", "location", "scheme", "type", "loan", "status", "hidden")
codes_in = attrgetter(*CODED_PARTS)
# The parts that several values may make, and what joins them. No code is ever joined to another.
JOINTS = {"call_number": " ", "volume": " ", "public_note": "; ", "staff_note": "; "}
# What a look-up table or a default may give for these parts, and the plain form of each word.
WORDS = {
    "scheme": {word: word for word in ("lc", "dewey", "nlm", "sudoc", "other")},
    "loan": {"yes": "", "no": "no"},
    "hidden": {"yes": "yes", "no": ""},
    "status": {"available": ""}
    | {word: word for word in ("lent", "missing", "lost", "withdrawn", "damaged", "on order")},
}
