"""What a finished run has to say about encodings."""

from collections.abc import Collection

from ...ledger.queries import Ledger

_ADVISES = "%--encoding%"  # a row does so only where the file as a whole bears it out


def _records_with(ledger: Ledger, rule: str, column: str = "reason", like: str = "%") -> int:
    edits = f"SELECT edit FROM edits WHERE rule = ? AND {column} LIKE ?"
    if not any(ledger.rows("SELECT 1 FROM wordings WHERE rule = ?", rule)):  # spares reading all
        return 0
    query = f"SELECT count(DISTINCT record) FROM steps WHERE edit IN ({edits})"
    return int(next(ledger.rows(query, rule, like))[0])


def _share(count: int, read: int) -> str:
    return f"{count:,} of {read:,} {'record' if read == 1 else 'records'}"


def _against_stated(ledger: Ledger, stated: str, read: int) -> list[str]:
    notes = [
        f"--encoding {stated} was applied to {_share(count, read)} that would read well as "
        f"{name}, and may have spoilt the text. Run again without it"
        for name in ("MARC-8", "UTF-8")
        if (count := _records_with(ledger, "encoding.overruled", "before", name))
    ]
    if count := _records_with(ledger, "encoding.already-utf8"):
        notes.append(f"--encoding {stated} was not applied to the UTF-8 in {_share(count, read)}")
    if stated not in ("utf-8", "marc-8") and (count := _records_with(ledger, "encoding.garbled")):
        notes.append(
            f"Read as {stated}, the text of {_share(count, read)} looks like garbled UTF-8. "
            "Try without --encoding"
        )
    return notes


def encoding_notes(ledger: Ledger, stated: str | None, read: int) -> list[str]:
    notes = _against_stated(ledger, stated, read) if stated else []
    for rule, finding, advice in (
        (
            "encoding.iso5426",
            "looks like ISO 5426, not MARC-8",
            "Run again with --encoding iso5426",
        ),
        (
            "encoding.doubtful",
            "is doubtful",
            "If the file is Latin-1, cp1251 or the like, run again with --encoding",
        ),
    ):
        if count := _records_with(ledger, rule):
            if not _records_with(ledger, rule, like=_ADVISES):
                advice = f"See the rows of {rule}"
            notes.append(f"The encoding of {_share(count, read)} {finding}. {advice}")
    return notes


def mixture_notes(encodings: Collection[str]) -> list[str]:
    """`encodings` are those in which the ISO 2709 output has text beyond ASCII."""
    if len(encodings) < 2:
        return []
    return ["The output mixes MARC-8 and UTF-8 records. --to-encoding utf-8 makes them all alike"]
