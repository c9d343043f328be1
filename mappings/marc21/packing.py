"""A record as bytes that keep all of it, whatever its size or state, for a store of our own."""

from .record import Record


def packed(record: Record) -> bytes:
    head = f"{record.encoding}\x1d{record.leader}{record.tagline}\x1d"
    return head.encode() + b"\x1e".join(record.data)


def unpacked(content: bytes) -> Record:
    encoding, head, body = content.split(b"\x1d", 2)
    leader, tagline = head.decode()[:24], head.decode()[24:]
    fields = body.split(b"\x1e") if tagline else []
    return Record(leader, tagline, fields, "utf-8" if encoding == b"utf-8" else "marc-8")
