"""Hypothesis strategies for records, valid and otherwise."""

from hypothesis import strategies as st

from marcferry.mappings.kinds import KINDS
from marcferry.mappings.marc21.layout import layout_008, layout_of, leader_layout

from support import assemble

TYPES = {
    "books": ["am", "tm", "ac"],
    "continuing": ["as", "ai"],
    "maps": ["em", "fs"],
    "music": ["cm", "jm", "im"],
    "visual": ["gm", "kc", "rm"],
    "computer": ["mm"],
    "mixed": ["pc"],
    "authority": ["z "],
    "holdings": ["x ", "y ", "v ", "u "],
}
assert set(TYPES) == set(KINDS) - {"unknown"}

kinds = st.sampled_from(list(TYPES))
dates = st.dates().map(lambda date: f"{date.year % 100:02}{date.month:02}{min(date.day, 28):02}")
words = st.text("abcdefghij ÄéčЖ中,.$&<\"'", min_size=1, max_size=24).map(str.strip).filter(bool)
any_text = st.text(
    st.one_of(
        st.sampled_from("ab ,$|\\#{}%^&;/:()\n\t\x1b\x85\u2028\u0301"),
        st.characters(exclude_categories=["Cs"], exclude_characters="\x1d\x1e\x1f"),
    ),
    max_size=16,
)


def valid_value(element):
    if not element.defined:
        return st.just(" " * element.width)
    fill = st.just("|" * element.width)
    if element.type == "date":
        return dates
    if element.type == "codes":
        codes = st.lists(
            st.sampled_from(sorted(element.codes.keys() - {" "})), max_size=element.width
        )
        return fill | codes.map(lambda found: "".join(found).ljust(element.width))
    values = list(element.codes) + {
        "year": ["1987", "19uu", "9999", "    "],
        "number": ["012"],
        "yymm": ["9704"],
    }.get(element.type, [])
    return st.sampled_from(values) if element.tag == "LDR" else st.sampled_from(values) | fill


def any_value(element):
    junk = st.text("abcmqnuxA179 |?^-#", min_size=element.width, max_size=element.width)
    obsolete = [code.ljust(element.width) for code in element.obsolete]
    return st.one_of(valid_value(element), valid_value(element), junk, *map(st.just, obsolete))


def fixed_field(elements, value):
    return st.tuples(*map(value, elements)).map("".join)


@st.composite
def leaders(draw, kind, value=valid_value):
    leader = "00000n" + draw(st.sampled_from(TYPES[kind])) + " a2200000   4500"
    for element in leader_layout(kind).elements:
        if element.start in (5, 8, 17, 18, 19):
            leader = element.put(leader, draw(value(element)))
    return leader


@st.composite
def data_fields(
    draw,
    text=words,
    codes="abcdvx05",
    tags=("020", "100", "245", "500", "650", "700", "852", "999"),
):
    indicators = draw(st.text(" 0124", min_size=2, max_size=2))
    pairs = draw(st.lists(st.tuples(st.sampled_from(codes), text), min_size=1, max_size=4))
    return draw(st.sampled_from(tags)), indicators + "".join(f"\x1f{c}{v}" for c, v in pairs)


@st.composite
def valid_records(draw, kind=kinds):
    kind = draw(kind)
    fields = [
        ("001", "ABC1234"),
        ("008", draw(fixed_field(layout_008(kind).elements, valid_value))),
    ]
    fields += draw(st.lists(data_fields(), max_size=4))
    return assemble(draw(leaders(kind)), [(tag, text.encode()) for tag, text in fields])


@st.composite
def messy_records(draw):
    """Records of every kind, with faulty codes and fields that no scheme expects."""
    kind = draw(kinds)
    text_008 = draw(fixed_field(layout_008(kind).elements, any_value))
    lengths = st.sampled_from([text_008, text_008, text_008[:-2], text_008 + "  ", text_008 + "xy"])
    form = draw(st.sampled_from("amesc"))
    text_006 = fixed_field(layout_of("006", form, "").elements[1:], any_value).map(form.__add__)
    controls = {
        "001": st.sampled_from(["ABC1234", "n  79 ", "12#3"]),
        "003": st.just("DLC"),
        "004": st.just("ABC1234"),
        "005": st.sampled_from(["19960722140500.0", "20200101120033.7", "19500101000000.0", "x"]),
        "006": text_006,
        "007": st.sampled_from(
            ["ta", "cr |n|", "cr|uu|---uuuuu", "sd?fsngnnmmned", "x1", "aj canzn"]
        ),
        "008": lengths,
        "009": st.just("local"),
    }
    tags = draw(st.lists(st.sampled_from([*controls, "001", "008", "008"]), max_size=6))
    fields = [(tag, draw(controls[tag])) for tag in tags]
    odd_tags = ("010", "100", "245", "400", "500", "700", "880", "924", "988", "CAT")
    fields += draw(st.lists(data_fields(any_text, "acdv0689ASZ#", odd_tags), max_size=4))
    if draw(st.booleans()):
        fields = draw(st.permutations(fields))
    return assemble(draw(leaders(kind, any_value)), [(tag, text.encode()) for tag, text in fields])
