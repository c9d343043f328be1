"""Finding the records of a JSON file: in an array, a record a line, or one after another."""

import json
import re
from collections.abc import Iterator
from itertools import accumulate
from typing import Any

from ....mappings.changes import Journal
from ....mappings.errors import RecordError
from ..base import Frame, Reading
from .framing import note_passed_over, pieces
from .limits import NESTING, RECORD_BYTES, too_deep
from .source import Source
from .text import decode_text

_STRING = re.compile(rb'"[^"\\\n]*(?:\\.[^"\\\n]*)*"')
_BETWEEN = re.compile(r'(?:[\s,\[\]}\x1a]|\xef\xbb\xbf|\{\s*"records?"\s*:)*+')
_KEY = re.compile(r'[\s,]*"([^"\\]*)"\s*:\s*')
_RECORDS_FOLLOW = re.compile(r"[\s\[]*")
_RECORD_KEY = re.compile(r'"(?:leader|fields|subfields|ind[12])"\s*:')
_REMAINS = re.compile(rb'"(?:subfields|ind[12])\\*"\s*:')
# FOLIO sends a record twice: as it was loaded, and as it is now under parsedRecord.
_TWIN = re.compile(rb'"rawRecord"\s*:\s*\{[^{}]*+\Z')
_PREAMBLE = re.compile(rb'(\s*[\w#/][^"\[{]*\n)([\[\s]*)')
_BRACKETS = bytes.maketrans(b"[{]}", b"\x02\x02\x00\x00")
_OTHER_BYTES = bytes(set(range(256)) - set(b"[]{}"))
_DECODER = json.JSONDecoder(parse_int=str)


def _check_depth(data: bytes) -> None:
    if data.count(b"[") + data.count(b"{") > NESTING:
        brackets = _STRING.sub(b"", data).translate(_BRACKETS, _OTHER_BYTES)
        if any(depth > NESTING for depth in accumulate(step - 1 for step in brackets)):
            raise too_deep("JSON")


def _past_envelope(text: str, start: int) -> int:
    """Pass over what an object around the records has before or after them, such as a total."""
    is_opening = text[start] == "{"
    at = start + is_opening
    while key := _KEY.match(text, at):
        at = key.end()
        if key[1] in ("record", "records") or _RECORDS_FOLLOW.fullmatch(text, at):
            break
        try:
            at = _DECODER.raw_decode(text, at)[1]
        except ValueError:
            if text[at] != "{":
                return start
            at += 1  # the records are in an object further in
    else:
        if is_opening:
            return start
    return start if _RECORD_KEY.search(text, start, at) else at


def frames_from(source: Source, start: re.Pattern[bytes]) -> Iterator[Frame]:
    """`start` matches where a record begins, so that reading resumes after a damaged one."""
    unclosed = 0
    for line, data in pieces(source, start):
        if len(data) > RECORD_BYTES:
            unclosed -= data.rstrip(b"} \t\r\n").endswith(b"]")  # it may close the array too
            yield line, data + b"\n"
            continue
        _check_depth(data)
        if line == 1 and (preamble := _PREAMBLE.fullmatch(data)):
            note_passed_over(source, line, preamble[1])
            line, data = line + preamble[1].count(b"\n"), preamble[2]
        text, at = data.decode("latin-1"), 0  # a character a byte, so that offsets carry over
        while at < len(text):
            between = "" if at == 0 and start.match(data) else _BETWEEN.match(text, at)[0]  # type: ignore[index]
            unclosed += between.count("[") - between.count("]")
            at += len(between)
            if at == len(text):
                break
            begins_record = at == 0 and start.match(data)
            if not begins_record and (end := _past_envelope(text, at)) > at:
                note_passed_over(source, line + data.count(b"\n", 0, at), data[at:end])
                at = end
                continue
            try:
                end = _DECODER.raw_decode(text, at)[1] if text[at] in "[{" else len(text)
            except ValueError:
                end = len(text)
            yield line + data.count(b"\n", 0, at), data[at:end].rstrip(b", \t\r\n") + b"\n"
            at = end
    if unclosed > 0:
        source.note("the JSON array is never closed, so records may be missing")


def is_nested(head: bytes, start: re.Pattern[bytes]) -> bool:
    """Whether the first record is a string, or a member of some object that describes it."""
    first = start.search(head)
    before = head[: first.start()].decode("latin-1") if first else ""
    is_member = before.rstrip().endswith(":") and not _BETWEEN.fullmatch(before)
    return bool(first and (first[0].startswith(b'"') or (is_member and "{" in before)))


def nested_frames(source: Source, start: re.Pattern[bytes]) -> Iterator[Frame]:
    """The records in a system's export or search result, whatever stands around them."""
    source.note("the records are nested in other JSON, which was passed over")
    has_twins, is_twin = b'"parsedRecord"' in source.head, False
    unclosed = twins = found = 0
    for line, data in pieces(source, start):
        if len(data) > RECORD_BYTES:
            yield line, data + b"\n"
            continue
        _check_depth(data)
        end = 0
        if start.match(data):
            try:
                end = _DECODER.raw_decode(data.decode("latin-1"))[1]
            except ValueError:
                end = len(data)
            if not is_twin:
                found += 1
                yield line, data[:end] + b"\n"
        around = data[end:]
        if _REMAINS.search(around):  # of a damaged record, which is rejected and so counted
            yield line + data.count(b"\n", 0, end), around + b"\n"
        is_twin = has_twins and bool(_TWIN.search(around))
        twins += around.count(b'"rawRecord"')
        brackets = _STRING.sub(b"", around).translate(_BRACKETS, _OTHER_BYTES)
        unclosed += sum(brackets) - len(brackets)
    if twins > found:
        source.note(
            f"it has {twins:,} of rawRecord but {found:,} of parsedRecord, which alone is read"
        )
    if unclosed > 0:
        source.note("the JSON is never closed, so records may be missing")


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    if len(found) != len(pairs):
        raise RecordError("an object has the same key twice, and one value would be lost")
    return found


def parse_value(data: bytes, reading: Reading, journal: Journal) -> Any:
    value = _loaded(decode_text(data, reading, journal))
    if isinstance(value, str):  # a search index stores a record as one string
        _check_depth(value.encode(errors="replace"))
        return _loaded(value)
    return value


def _loaded(text: str) -> Any:
    try:
        return json.loads(text, object_pairs_hook=_without_repeats, parse_int=str, parse_float=str)
    except ValueError as error:
        raise RecordError(f"its JSON is not well formed: {error}") from None


def dump(value: Any) -> bytes:
    return json.dumps(value, ensure_ascii=False, separators=(",", ":")).encode()
