"""A subfield kept out of a target's sight: in its place, under another code, behind its own.

$0(DE-627)1234  ->  $90:(DE-627)1234
$916            ->  $89:16
"""

from .record import DELIMITER

PARKED_UNDER = {"0": "9", "9": "8"}


def parked(code: str, value: str) -> tuple[str, str]:
    return PARKED_UNDER[code], f"{code}:{value}"


def restored(text: str) -> str:
    """A field with its parked subfields under their own codes again."""
    for code in reversed(PARKED_UNDER):  # a parked $0 is a $9, and may have been parked again
        text = text.replace(DELIMITER + "".join(parked(code, "")), DELIMITER + code)
    return text
