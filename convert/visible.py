"""Text as it is shown. A record's must not act on a terminal, a page or a spreadsheet."""

import re

# Control characters, and those that reverse the direction of the text around them.
_INVISIBLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_FORMULA = re.compile(r"'*(?:\s*[=+\-@]|[\t\r])")


def visible(text: str) -> str:
    """Text with its control characters spelled out, as in {1B}."""
    return text if text.isprintable() else _INVISIBLE.sub(lambda c: f"{{{ord(c[0]):02X}}}", text)


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def as_text(cell: str) -> str:
    """A CSV cell that no spreadsheet will take for a formula."""
    return "'" + cell if _FORMULA.match(cell) else cell


def from_text(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell
