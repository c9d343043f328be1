"""The statement of publication, and its words in a form that tables can be searched by."""

import re
import unicodedata

from ...marc21.record import DELIMITER, Record

# Letters that Unicode does not decompose, and the marks of romanization.
_PLAIN = str.maketrans("øłđðı–—‐", "olddi---", "ʹʺʻʼʾʿ'’`") | str.maketrans(
    {"æ": "ae", "œ": "oe", "þ": "th"}
)
_MARKS = re.compile("[\u0300-\u036f\ufe20-\ufe2f\u200e\u200f\x98\x9c]")
PUBLICATION, COPYRIGHT = "1", "4"  # second indicators of the 264


def stated(record: Record, code: str, function: str = PUBLICATION) -> tuple[str, str]:
    """The tag and text of the first such subfield of the 260, or else of a 264; or two blanks."""
    start = DELIMITER + code
    tag, text = "260", record.first("260") if function == PUBLICATION else ""
    if start not in text:
        tag = "264"
        text = next((t for t in record.texts(tag) if t[1:2] == function and start in t), "")
    value = text.partition(start)[2].partition(DELIMITER)[0].strip(" :;,")
    return (tag, value) if value else ("", "")


def folded(text: str) -> str:
    """In lower case and without diacritics."""
    if text.isascii():
        return text.lower().replace("'", "")
    return _MARKS.sub("", unicodedata.normalize("NFKD", text).casefold()).translate(_PLAIN)


def any_of(words: list[str]) -> str:
    """A pattern for any of a table's words in folded text, the longest first."""
    choices = "|".join(re.escape(folded(word)) for word in sorted(words, key=len, reverse=True))
    return f"(?<![a-z])(?:{choices})(?![a-z])"
