"""Any bytes end in records or clear rejections. MARCFERRY_EXAMPLES asks for a longer run."""

import json
import os
import random
import re

import pytest

from marcferry.convert.formats import WRITABLE
from marcferry.mappings import MarcferryError

from support import FIXTURES, book, through

ROUNDS = int(os.environ.get("MARCFERRY_EXAMPLES", "25"))
RECORD = book("ABC1001", "100 1#$aName, Émile", "245 10$aTitle :$bmore.")
LEADER = "00000nam a2200000 a 4500"
IN_JSON = {
    "leader": LEADER,
    "fields": [{"245": {"ind1": "0", "ind2": "0", "subfields": [{"a": "T"}]}}],
}
IN_CATMANDU = [["LDR", None, None, "_", LEADER], ["245", "0", "0", "a", "T"]]
TYPED = {
    "catmandu": ("json", json.dumps({"_id": "1", "record": IN_CATMANDU})),
    "nested": ("json", json.dumps({"hits": [{"a": IN_JSON}, {"a": json.dumps(IN_JSON)}]})),
    "oai": (
        "marcxml",
        f'<record><header status="deleted"/><metadata><record><leader>{LEADER}</leader><id>1</id>'
        '<datafield tag="245"><subfield code="a">T<i>x</i></subfield></datafield></record>'
        "</metadata></record>",
    ),
    "mnemonics": ("mrk", f"=LDR  {LEADER} \n# c\n=245  00$a{{acute}}e{{esc}}p0{{esc}}s{{x}}\n z\n"),
    "split": ("aleph", f"000000001 LDR   L {LEADER}\n" + "000000001 5050  L $$9^^$$aT\n" * 2),
    "lines": ("marc-line", f"{LEADER}\n001 1\n245 10 $a Té / $c A.\n\n"),
    "patch": ("pica", "  003@ $01\n- 021A $aA\n+ 021A $aB\n# 021A $aC\n\n"),
    "json_patch": ("pica-json", '[["003@",null,"0","1"," "],["021A","01","a","B","+"]]\n'),
    "winibw": ("winibw", "SET: S2\n\n003@ ƒ01\n002@ ƒ0Aau\n021A ƒaT\n"),
    "ppxml": (
        "ppxml",
        '<record><global><tag id="003@" occ=""><subf id="0">1</subf></tag></global></record>',
    ),
    "table": ("notis-table", 'ID,RT,DT,ROM,100\nABC1001,z,12/25/83,n,"Name, A"\n'),
}
FILES = {"screens": ("notis", "notis-catalogue.txt"), "gnd": ("pica", "gnd-authorities.pica")}
JUNK = [
    *(
        bytes([byte])
        for byte in b'\x1b\x1d\x1e\x1f\n\r\f\t\x00\x85\xa0\xff\xc3"<>&{}[]$|\\ 09a=:,#^/'
    ),
    *b"null [] {} 1e999 \\ud800 \\u001e &#0; &#xD800; <!-- <![CDATA[ <a/> {us} {FF} $$ LDR".split(),
    *(character.encode() for character in "²\xa0\u2028\ufeff\u0663ß"),
]


def sample(name):
    if name in FILES:
        return FILES[name][0], (FIXTURES / FILES[name][1]).read_bytes()[:1500]
    if name in TYPED:
        return TYPED[name][0], TYPED[name][1].encode() * 2
    return name, through(RECORD * 2, name).output


def mutated(data, chance):
    parts = re.findall(rb"\w+|\W", data) if chance.random() < 0.5 else re.findall(rb"(?s).", data)
    for _ in range(chance.randint(1, 5)):
        at = chance.randrange(len(parts) + 1)
        other = chance.randrange(len(parts) + 1)
        new = chance.choice([[], [chance.choice(JUNK)], [chance.choice(JUNK)], parts[other:][:9]])
        parts[at : at + chance.choice([0, 1, 1, 3, 20])] = new
    return b"".join(parts)


@pytest.mark.parametrize("name", [*WRITABLE, *TYPED, *FILES])
def test_no_input_is_an_unexpected_fault(name):
    (form, data), chance = sample(name), random.Random(name)
    assert through(data, "pica", source=form).written
    for _ in range(ROUNDS):
        damaged, target = mutated(data, chance), chance.choice(["marc", "marcxml", "aleph", "pica"])
        try:
            # This fails on an unexpected fault, or if a record is neither written nor rejected.
            through(damaged, target, source=chance.choice([form, form, None]))
        except MarcferryError:
            continue  # the whole file is refused, with a message
        except Exception as error:
            error.add_note(f"to {target}: {damaged!r}")
            raise
