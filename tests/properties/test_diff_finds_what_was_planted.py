from pathlib import Path

from hypothesis import given
from hypothesis import strategies as st

from marcferry.convert import diff_files

from support import BOOK, BOOK_008, iso, put

TAGS = ["100", "245", "260", "300", "500", "500", "650", "650", "700"]
EDITS = ["none", "drop record", "code", "subfield", "indicator", "drop field", "add field", "move"]


def fields_of(number):
    return [f"{tag} 1#$a{'abcdefghi'[at] * 12} {number}$bRest{at}" for at, tag in enumerate(TAGS)]


def planted(number, edit, at):
    """A record after one edit, and the differences that stand for it."""
    fields, text_008 = fields_of(number), BOOK_008
    tag, text = TAGS[at], fields[at][4:].replace("#", " ").replace("$", "\x1f")
    expected = []
    if edit == "code":
        text_008, expected = put(BOOK_008, 28, "f"), [("changed", "008", "28", " ", "f")]
    elif edit == "subfield":
        fields[at] += "!"
        expected = [("changed", tag, "$b", f"Rest{at}", f"Rest{at}!")]
    elif edit == "indicator":
        fields[at], expected = put(fields[at], 5, "4"), [("changed", tag, "ind", "1 ", "14")]
    elif edit == "drop field":
        del fields[at]
        expected = [("removed", tag, "", text, "")]
    elif edit == "add field":
        fields.insert(at, "650 #0$aNew")
        expected = [("added", "650", "", "", " 0\x1faNew")]
    elif edit == "move":
        fields.insert((at + 4) % len(TAGS), fields.pop(at))
        expected = [("moved", tag, "", text, text)]
    elif edit == "drop record":
        return b"", [("missing record", "", "", "", "")]
    return iso(BOOK, f"001 r{number}", f"008 {text_008}", *fields), expected


@given(
    st.lists(
        st.tuples(st.sampled_from(EDITS), st.integers(0, len(TAGS) - 1)), min_size=1, max_size=8
    ),
    st.randoms(),
)
def test_diff_reports_exactly_the_planted_edits(edits, random):
    after = [planted(number, *edit) for number, edit in enumerate(edits)]
    expected = {(f"r{number}", *found) for number, (_, own) in enumerate(after) for found in own}
    random.shuffle(after)
    Path("before.mrc").write_bytes(b"".join(planted(n, "none", 0)[0] for n in range(len(edits))))
    Path("after.mrc").write_bytes(b"".join(record for record, _ in after))
    with diff_files("before.mrc", "after.mrc") as comparison:
        found = [(d.id, d.kind, d.field, d.position, d.before, d.after) for d in comparison]
        assert sorted(found) == sorted(expected)
        assert comparison.identical == sum(edit == "none" for edit, _ in edits)
