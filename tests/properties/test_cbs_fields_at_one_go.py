"""A record's fields are mapped at one go, which must give what mapping each alone does."""

from hypothesis import given
from hypothesis import strategies as st

from marcferry.mappings.pica.cbs import variable
from marcferry.mappings.site import Site

VALUES = st.sampled_from(["", "x", "Li, Bo", "(Jr.)", "880-01/$1", "123456789", "a\tb", "é "])
CODES = st.sampled_from("aaabc06789ACSTUX!")
SUBFIELDS = st.lists(st.tuples(CODES, VALUES), max_size=3).map(
    lambda pairs: "".join(f"\x1f{code}{value}" for code, value in pairs)
)
TAGS = st.sampled_from(["100", "245", "600", "880"])
SITES = st.sampled_from([Site(), Site(organization="ZZU", cbs_ppn_links=True)])
NAMES = variable.PERSONAL_NAMES["bibliographic"]


def fields(indicators):
    return st.lists(st.tuples(TAGS, st.sampled_from(indicators), SUBFIELDS), max_size=6)


@given(fields(["  ", "10", " 4", "1 ", "a|", "#1", "1"]), SITES)
def test_writing(given_fields, site):
    tags, texts = [f[0] for f in given_fields], [f[1] + f[2] for f in given_fields]
    alone = [
        variable.write_subfields(text, tag in NAMES, site)
        for tag, text in zip(tags, texts, strict=True)
    ]
    together = variable.write_fields(tags, texts, "bibliographic", site, "0", "")
    assert [field[5:] or None for field in together] == alone


@given(fields(["\x1fS##", "\x1fS10", "\x1fS#4", "\x1fS1 ", "\x1fS1", "\x1fax"]), SITES)
def test_reading(given_fields, site):
    pica = [f"0{variable.PICA_TAGS[tag]} {start}{rest}" for tag, start, rest in given_fields]
    tags, texts, doubtful = variable.read_plainly(pica, "bibliographic", site)
    assert tags == [tag for tag, _, _ in given_fields]
    for index in set(range(len(pica))) - set(doubtful):
        alone = variable.read_subfields(pica[index][5:], tags[index] in NAMES, site)
        assert (texts[index], True) == alone
