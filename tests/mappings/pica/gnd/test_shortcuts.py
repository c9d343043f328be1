"""Shortcuts and remembered results give just what the rules give."""

import re
from contextlib import contextmanager

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from marcferry.mappings.changes import Journal
from marcferry.mappings.marc21.record import Record
from marcferry.mappings.pica.gnd import crosswalk, shortcuts
from marcferry.mappings.pica.record import head_of, in_order

from gnd_support import back, pica_records, there
from support import CORPUS, needs_shared

FORMS = [form[:2] for form in shortcuts.forms("DE-101")]
USUAL = ["12", "4-X", "a", "Mira"]
ODD = [
    *"@{}, ()/:é\x98\x9c",
    "",
    ", ",
    " \x98de\x9c",
    "gnd",
    "$Vkio",
    "$v1",
    "$9v:1",
    "$9g:1",
    "$d1",
    "$z1",
]
BEHIND = ["", "", "$d{dates}", "$4https://x$wr$i{label}", "$4{code}"]
OTHERS = [
    "004B $apif",
    "060R $a1901$4datl",
    "060R $c1901$4none",
    "028R $91$7Tp1$aTidewell$4aut1",
    "041R $92$4berc",
    "041R $92$8Pilot ; ID: gnd/2-2$4obal",
]


@contextmanager
def rules_alone():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(shortcuts, "there", lambda _: {})
        patch.setattr(shortcuts, "back", lambda _: {})
        patch.setattr(crosswalk, "RECURRING", frozenset())
        patch.setattr(crosswalk, "_readers", crosswalk._readers.__wrapped__)
        yield


def filled(form, random):
    def piece(gap):
        if gap == "code" and random.random() < 0.9:
            return random.choice(["datl", "datb", "berc", "orta", "nach", "aut1", "ftae", "none"])
        if gap in ("start", "end", "idn", "number") and random.random() < 0.7:
            return random.choice(["1901", "12X"])
        pieces = USUAL if random.random() < 0.7 else USUAL + ODD
        return "".join(random.choices(pieces, k=random.randint(1, 2)))

    gaps = {gap: piece(gap) for gap in re.findall(r"\{(\w+)}", form)}
    return form.replace("#", " ").format_map(gaps).replace("$", "\x1f")


def there_and_back(pica):
    journal = Journal()
    record = there(pica, journal)
    return record.leader, record.fields(), journal.changes, back(record)


@settings(max_examples=150, derandomize=True, deadline=None)
@given(st.randoms(use_true_random=True), st.sampled_from(["Tp1", "Tu1", "Tpv3", "Tb"]))
def test_from_pica(random, type_):
    forms = random.choices([pica for pica, _ in FORMS if pica], k=30) + random.sample(OTHERS, 3)
    pica = [f"002@ \x1f0{type_}", *(filled(form, random) for form in forms)]
    with rules_alone():
        expected = there_and_back(pica)
    assert there_and_back(pica) == expected


@settings(max_examples=150, derandomize=True, deadline=None)
@given(st.randoms(use_true_random=True), st.sampled_from(["DE-101", "DE-627"]))
def test_from_marc(random, owner):
    lines = [
        filled(marc + random.choice(BEHIND), random) for _, marc in random.choices(FORMS, k=30)
    ]
    fields = [("003", owner), *((line[:3], line[4:]) for line in lines)]
    record = Record.of("00000nz  a2200000n  4500", fields)
    with rules_alone():
        expected = back(record)
    assert back(record) == expected


@needs_shared
def test_real_records():
    records = list(pica_records(CORPUS / "gnd/pica/examples-2012.pica"))
    with rules_alone():
        expected = list(map(there_and_back, records))
    assert list(map(there_and_back, records)) == expected


@given(st.lists(st.tuples(st.sampled_from(["047A", "047A/01", "047A/03", "028@"]), st.integers())))
def test_the_quick_order_is_that_of_tag_and_occurrence(parts):
    fields = [f"{head} \x1fa{number}" for head, number in parts]
    assert in_order(fields) == sorted(fields, key=head_of)
