"""What a finished run has to say about encodings."""

from ..ledger.queries import Ledger


def encoding_notes(ledger: Ledger, stated: str | None, read: int) -> list[str]:
    return []
