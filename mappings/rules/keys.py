"""What the checks across records need to know of each."""

from ..marc21.record import ITEM_TAGS, Record, subfields

Key = tuple[str, int, str]  # a tag, which of its fields, and the value


KEY_TAGS = ("004", "852", *sorted(ITEM_TAGS))  # a record with none of these has no key


def keys_of(record: Record) -> list[Key]:
    """The link of a holdings record, and any barcodes."""
    keys = [key for tag in sorted(ITEM_TAGS) for key in _barcodes(record, tag)]
    # An 852 may repeat the barcode of its own item.
    keys += [key for key in _barcodes(record, "852") if all(key[2] != other[2] for other in keys)]
    if record.kind == "holdings" and (link := record.first("004").strip()):
        keys.append(("004", 0, link))
    return keys


def _barcodes(record: Record, tag: str) -> list[Key]:
    return [
        (tag, occurrence, value.strip())
        for occurrence, text in enumerate(record.texts(tag))
        for code, value in subfields(text)
        if code == "p" and value.strip()
    ]
