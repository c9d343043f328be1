"""Which records of a scan the cleaner would leave alone, judged by the cleaner's own results."""

from collections import defaultdict
from collections.abc import Callable
from itertools import compress
from operator import attrgetter

import numpy as np

from ...decisions import Policy
from ...marc21.record import ITEM_TAGS
from ...marc21.scan import KIND_NAMES, Column, Mask, Scan, as_texts, byte_table
from .biography import BIOGRAPHY
from .census import Census
from .cleaner import Cleaner, Plan
from .crosschecks import REPEATED
from .impossible_year import may_be_impossible
from .notation import ALWAYS_PLACEHOLDERS

_LONGEST_008 = 40
_BLANK = ord(" ")
_CENSUS, _CHANGES = attrgetter("census"), attrgetter("changes")


def untouched(
    cleaner: Cleaner, scan: Scan, policy_for: Callable[[str], Policy]
) -> tuple[Mask, list[tuple[Census, ...]]]:
    """The records in which it would write no row, and what each would add to the counts."""
    field = scan.first(8)
    lengths = (scan.end - scan.start).take(field)
    texts = scan.window(scan.start.take(field), _LONGEST_008)
    inside = np.arange(_LONGEST_008) < lengths[:, None]
    sound = (scan.count(scan.tagged("008")) == 1) & _passes_crosschecks(scan, texts)
    sound &= ~may_be_impossible(scan, texts)
    sound &= ~((texts - np.uint8(32) > 94) & inside).any(axis=1)
    # With no blank at all, other signs may stand for one.
    sound &= ((texts == _BLANK) & inside).any(axis=1) & (scan.leaders == _BLANK).any(axis=1)
    sound &= ~byte_table(BIOGRAPHY + BIOGRAPHY.upper()).take(texts[:, 24:28]).any(axis=1)
    policies = [policy_for(kind) for kind in KIND_NAMES]
    _sift_materials(cleaner, scan, policies, sound)

    censuses: list[tuple[Census, ...]] = [()] * scan.size
    for (plan, policy), records in _by_plan(cleaner, scan, policies, sound).items():
        sound[records] = False
        if records := list(compress(records, (lengths[records] == plan.layout.length).tolist())):
            own, stretches = texts[records], cleaner.plain_stretches(plan, policy)
            results = [
                list(map(each.__getitem__, as_texts(own[:, each.span]))) for each in stretches
            ]
            columns = [list(map(_CENSUS, column)) for column in results]
            for at, row in zip(records, zip(*columns, strict=True), strict=True):
                censuses[at] = row
            sound[records] = True
            for column in results:
                sound[list(compress(records, map(_CHANGES, column)))] = False
    return sound, censuses


def _passes_crosschecks(scan: Scan, texts: Column) -> Mask:
    passes = (texts[:, 39] != ord("c")) | scan.records_with(scan.tagged("040"))
    for start, tag, _ in REPEATED:
        field = scan.first(int(tag))
        records = np.flatnonzero(field >= 0)
        opening = scan.window(scan.start.take(field.take(records)) + 2, 5)
        code = texts[records, start : start + 3]
        repeats = (opening[:, :2] == (0x1F, ord("a"))).all(axis=1) & (opening[:, 2:] == code).all(
            axis=1
        )
        is_long_enough = (scan.end - scan.start).take(field.take(records)) >= 7
        is_plain = (code - np.uint8(ord("a")) < 26).all(axis=1)
        passes[records] &= repeats & is_long_enough & is_plain
    return np.asarray(passes)


def _sift_materials(cleaner: Cleaner, scan: Scan, policies: list[Policy], sound: Mask) -> None:
    fields = np.flatnonzero(scan.tagged("006", "007"))
    records = scan.record.take(fields)
    columns = records.tolist(), scan.tag.take(fields).tolist(), scan.kind.take(records).tolist()
    texts = scan.texts(scan.start.take(fields), scan.end.take(fields))
    for record, tag, kind, data in zip(*columns, texts, strict=True):
        text = data.decode("latin-1")
        is_plain = data.isascii() and not (tag == 6 and BIOGRAPHY in text.lower())
        if not is_plain or cleaner.material(f"{tag:03}", text, False, policies[kind])[1]:
            sound[record] = False


def _by_plan(
    cleaner: Cleaner, scan: Scan, policies: list[Policy], sound: Mask
) -> dict[tuple[Plan, Policy], list[int]]:
    """The records whose Leader is sound, by what follows from it. The others are marked."""
    has_items = scan.records_with(scan.tagged(*sorted(ITEM_TAGS))) & scan.is_family("holdings")
    codes = np.column_stack((scan.leaders[:, 5:12], scan.leaders[:, 17:], has_items, scan.kind))
    codes = np.ascontiguousarray(codes, np.uint8)
    keys = np.flatnonzero(sound)
    distinct, which = np.unique(codes[keys].view("V16").ravel(), return_inverse=True)
    groups: dict[tuple[Plan, Policy], list[int]] = defaultdict(list)
    for number, key in enumerate(map(bytes, distinct)):
        policy, records = policies[key[15]], keys[which == number]
        is_holdings = key[1:2] in b"uvxy"  # as the cleaner has it, in lower case only
        plan = cleaner.plan(
            key[:7].decode(),
            key[7:14].decode(),
            ALWAYS_PLACEHOLDERS,
            is_holdings and bool(key[14]),
            policy,
        )
        if plan.changes:
            sound[records] = False
        else:
            groups[plan._replace(leader="", changes=()), policy] += records.tolist()
    return groups
