"""Changing a file of records behind the back of an audit, without the code under test."""

import json
import re

from support import assemble

CHANGES = ["value"] + [
    f"{verb} {what}" for what in ("field", "record") for verb in ("add", "drop", "swap")
]


def _iso(data):
    leaders, records = [], []
    for raw in data.split(b"\x1d")[:-1]:
        directory, *fields, _ = raw[24:].split(b"\x1e")
        tags = [directory[at : at + 3] for at in range(0, len(directory), 12)]
        leaders.append(raw[:24])
        records.append([raw[:24], *(tag + field for tag, field in zip(tags, fields, strict=False))])

    def joined(records):
        return b"".join(
            assemble(leader.decode(), [(field[:3].decode(), field[3:]) for field in fields])
            for leader, *fields in records
        )

    return records, joined


def _xml(data):
    head = data.partition(b"<record")[0]
    element = re.compile(
        rb"<leader.*?</leader>|<controlfield.*?field>|<datafield.*?datafield>", re.S
    )
    records = [element.findall(raw) for raw in data.split(b"</record>")[:-1]]

    def joined(records):
        body = b"".join(b"<record>%s</record>" % b"".join(fields) for fields in records)
        return head + body + b"</collection>"

    return records, joined


def _json(data):
    records = [
        [json.dumps(part, ensure_ascii=False).encode() for part in (raw["leader"], *raw["fields"])]
        for raw in json.loads(data)
    ]

    def joined(records):
        shape = b'{"leader": %s, "fields": [%s]}'
        return b"[%s]" % b",".join(shape % (first, b",".join(rest)) for first, *rest in records)

    return records, joined


def _lines(data):
    records = [raw.splitlines() for raw in re.split(rb"\r?\n\r?\n", data.strip())]
    return records, lambda records: b"\n".join(b"\n".join(lines) + b"\n" for lines in records)


_READERS = {".mrc": _iso, ".xml": _xml, ".json": _json}
# The last letter or digit of a field's text, before any markup that closes it.
_LAST = {
    ".xml": re.compile(rb"[A-Za-z0-9](?=[^<>A-Za-z0-9]*</)(?!.*[A-Za-z0-9][^<>]*</)", re.S),
    ".json": re.compile(rb'[A-Za-z0-9](?=[^"A-Za-z0-9]*"\}+\])|[A-Za-z0-9](?=[ |]*"\}$)'),
}


def tampered(path, change, random):
    """The file's bytes with one change of this kind. None if it has no room for one."""
    records, joined = _READERS.get(path.suffix, _lines)(path.read_bytes())
    untouched = joined(records)
    verb, _, what = change.partition(" ")
    items = records if what == "record" else random.choice(records)
    places = range(what != "record", len(items))  # a record's first line is no field
    if len(places) < (2 if verb == "swap" else 1):
        return None
    at = random.choice(places)
    if verb == "add":
        items.insert(random.choice(places), items[at])
    elif verb == "drop":
        del items[at]
    elif verb == "swap":
        other = random.choice([place for place in places if place != at])
        items[at], items[other] = items[other], items[at]
    else:
        last = _LAST.get(path.suffix, re.compile(rb"(?<=...)[A-Za-z0-9](?=[^A-Za-z0-9]*$)"))
        items[at] = last.sub(lambda old: b"8" if old[0] == b"7" else b"7", items[at], count=1)
    return joined(records) if joined(records) != untouched else None
